package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// GPU has the test use the wgpu-native that "make gpu" puts in bin, unless
// MISTARA_WGPU names another. In a browser it does nothing.
func GPU(t testing.TB) {
	t.Helper()
	if runtime.GOOS == "js" || os.Getenv("MISTARA_WGPU") != "" {
		return
	}
	found, _ := filepath.Glob(filepath.Join(root(t), "bin", "*wgpu_native.*"))
	if len(found) == 0 {
		missing(t, "wgpu-native is not installed: run make gpu")
	}
	t.Setenv("MISTARA_WGPU", found[0])
}
