//go:build interop

// Package interop checks Mistara's results with the programs that they are written
// for, and scores it beside kraken. make interop installs them and runs these tests.
package interop

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Absolute paths, which TestMain sets.
var root, shared, mistara string

func TestMain(m *testing.M) {
	var err error
	if root, err = filepath.Abs("../../.."); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	shared, mistara = filepath.Join(root, "../shared"), filepath.Join(root, "bin/mistara")
	os.Exit(m.Run())
}

// tool returns the path of a program that make interop installed.
func tool(name string) string { return filepath.Join(root, ".cache/interop/bin", name) }

func script(name string) string { return filepath.Join(root, "cmd/internal/interop/peers", name) }

// run runs a program on one thread, and returns what it prints to standard output.
func run(t *testing.T, line ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), line[0], line[1:]...)
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1")
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", strings.Join(line, " "), err, out[max(0, len(out)-2000):], &stderr)
	}
	return string(out)
}

func read(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func write(t *testing.T, name string, data []byte) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

// glob fails if nothing matches.
func glob(t *testing.T, pattern ...string) []string {
	t.Helper()
	names, _ := filepath.Glob(filepath.Join(pattern...))
	if len(names) == 0 {
		t.Fatalf("there is no %s", filepath.Join(pattern...))
	}
	return names
}

func TestKubernetesSample(t *testing.T) {
	_, sample, _ := strings.Cut(string(read(t, filepath.Join(root, "docs/batches.md"))), "```yaml\n")
	sample, _, _ = strings.Cut(sample, "```")
	name := filepath.Join(t.TempDir(), "job.yaml")
	write(t, name, []byte(sample))
	if out := run(t, tool("kubernetes-validate"), "--strict", name); !strings.Contains(out, "passed for resource job") {
		t.Error(out)
	}
}
