//go:build !js

package backend

import (
	"os"
	"path/filepath"
)

func outcomeFile() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "mistara", "gpu-trial"), err
}

func readOutcome() string {
	name, err := outcomeFile()
	if err != nil {
		return ""
	}
	text, _ := os.ReadFile(name) // It is mostly just absent.
	return string(text)
}

func writeOutcome(text string) {
	if name, err := outcomeFile(); err == nil && os.MkdirAll(filepath.Dir(name), 0o700) == nil {
		_ = os.WriteFile(name, []byte(text), 0o600) // A part of it matches no key.
	}
}
