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
