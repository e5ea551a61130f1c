package testenv

import (
	"bytes"
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Python runs the Python that has onnx and ONNX Runtime, and returns what it
// prints. It lies in the folder $MISTARA_PEERS, or else in .cache/peers.
func Python(t testing.TB, args ...string) []byte {
	t.Helper()
	python := filepath.Join(cmp.Or(os.Getenv("MISTARA_PEERS"), filepath.Join(root(t), ".cache", "peers")), "bin", "python")
	if _, err := os.Stat(python); err != nil {
		missing(t, python+" is not there; make test installs it")
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), python, append([]string{"-B"}, args...)...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("python: %v\n%s", err, &complaints)
	}
	return out
}
