package main

import (
	"bytes"
	"image"
	"image/png"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// static/test/gpu.test.js runs the built program, which has the library beside it.
func TestBenchWithoutAGPU(t *testing.T) {
	t.Setenv("MISTARA_WGPU", "")
	t.Setenv("CONDA_PREFIX", "")
	var file bytes.Buffer
	if err := png.Encode(&file, image.NewGray(image.Rect(0, 0, 640, 20))); err != nil {
		t.Fatal(err)
	}
	strip := filepath.Join(t.TempDir(), "strip.png")
	store(t, strip, file.Bytes())
	out := succeed(t, nil, "bench "+strip)
	if !regexp.MustCompile(`640×20\n\nDevice.*\nCPU \(.*\) +\d+ ms +\d+ ms +0\n\nNo GPU: .*'make gpu'`).MatchString(out) {
		t.Errorf("got %q", out)
	}
	if code, _, stderr := invoke(t, nil, "segment --backend gpu "+strip); code != exitFailed || !strings.Contains(stderr, "'make gpu'") {
		t.Errorf("--backend gpu gave exit code %d and %q", code, stderr)
	}
	if code, _, stderr := invoke(t, nil, "bench bench_test.go"); code != exitFailed || !strings.Contains(stderr, "bench_test.go: ") {
		t.Errorf("a file that is no picture gave exit code %d and %q", code, stderr)
	}
}
