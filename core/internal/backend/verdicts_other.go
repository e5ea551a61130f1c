//go:build !js

package backend

import (
	"os"
	"path/filepath"
)

func verdictFile() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "mistara", "gpu-trial"), err
}

func readVerdict() string {
	name, err := verdictFile()
	if err != nil {
		return ""
	}
	text, _ := os.ReadFile(name) // It is mostly just absent.
	return string(text)
}

func writeVerdict(text string) {
	if name, err := verdictFile(); err == nil && os.MkdirAll(filepath.Dir(name), 0o700) == nil {
		_ = os.WriteFile(name, []byte(text), 0o600) // A part of it matches no key.
	}
}
