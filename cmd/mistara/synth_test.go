package main

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/scan"
)

func runSynth(t *testing.T, args ...string) int {
	t.Helper()
	root := newRootCommand()
	root.SetArgs(append([]string{"synth"}, args...))
	root.SetErr(io.Discard)
	return execute(t.Context(), root)
}

func TestSynthWritesPicturesWithTheirTruth(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	if code := runSynth(t, "--count", "2", "--seed", "7", "--kind", "plain", "--tint", "--out", dir); code != exitDone {
		t.Fatalf("exit code %d", code)
	}
	for _, name := range []string{"page-00007.xml", "page-00008.xml"} {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		truth, err := format.Read(data)
		if err != nil {
			t.Fatal(err)
		}
		if data, err = os.ReadFile(filepath.Join(dir, truth.Image)); err != nil {
			t.Fatal(err)
		}
		picture, err := scan.Decode(data)
		if err != nil {
			t.Fatal(err)
		}
		if picture.Rect.Dx() != truth.Width || picture.Rect.Dy() != truth.Height || len(truth.Lines) < 10 {
			t.Errorf("%s: %d lines on %d×%d, for a picture of %v", name, len(truth.Lines), truth.Width, truth.Height, picture.Rect)
		}
	}
}

func TestSynthRefusesWrongUsage(t *testing.T) {
	dir := t.TempDir()
	for _, args := range [][]string{{}, {"--out", dir, "--count", "0"}, {"--out", dir, "--script", "arabic"}, {"--out", dir, "--kind", "scroll"}} {
		if code := runSynth(t, args...); code != exitUsage {
			t.Errorf("%v: exit code %d", args, code)
		}
	}
}
