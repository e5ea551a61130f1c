//go:build interop

package interop

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// runCommandsOf runs each block of shell commands in a page of the manual.
func runCommandsOf(t *testing.T, name string) {
	t.Setenv("PATH", strings.Join([]string{filepath.Dir(mistara), os.Getenv("PATH"), tool("")}, string(filepath.ListSeparator)))
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(read(t, filepath.Join(root, "docs", name)), -1) {
		run(t, "bash", "-eo", "pipefail", "-c", string(block[1]))
	}
}

// The publishers' transcriptions stand in for the reader's corrections.
func TestWalkthrough(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, folder := range []string{"nubis", "tapuscorpus"} {
		write(t, "scans/"+folder+".jpg", read(t, filepath.Join(shared, "data/dev", folder, "001.jpg")))
		write(t, "export/"+folder+".xml", read(t, filepath.Join(shared, "data/dev", folder, "001.xml")))
	}
	run(t, tool("python"), "-m", "zipfile", "--create", "corrected.zip", "export")
	runCommandsOf(t, "walkthrough.md")
	if words := len(strings.Fields(string(read(t, "text.txt")))); words < 200 {
		t.Errorf("Tesseract read %d words", words)
	}
	glob(t, "lines/nubis*.txt")
	glob(t, "better/nubis.xml")
}

func TestSegmentCorrectTrainOnDocuments(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, append([]string{tool("python"), script("documents.py")}, glob(t, shared, "data/dev/[n-p]*/001.jpg")...)...)
	for _, book := range []string{"book.pdf", "book.tif"} {
		out := t.TempDir()
		first, corrected, model := filepath.Join(out, "first"), filepath.Join(out, "corrected"), filepath.Join(out, "ours.onnx")
		run(t, mistara, "segment", "--out", first, book)
		run(t, mistara, "convert", "--min-confidence", "0.3", "--out", corrected, first)
		run(t, mistara, "train", "--from", "default", "--steps", "4", "--out", model, corrected, book)
		run(t, mistara, "segment", "--model", model, "--out", out, book)
		for _, name := range glob(t, corrected, "*.xml") {
			before, after := result(t, name), result(t, filepath.Join(out, filepath.Base(name)))
			if after.Image != before.Image || 2*len(after.Lines) < len(before.Lines) {
				t.Errorf("%s had %d lines, and %s has %d", before.Image, len(before.Lines), after.Image, len(after.Lines))
			}
		}
	}
}
