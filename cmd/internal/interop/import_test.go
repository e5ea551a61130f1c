//go:build interop

package interop

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

func result(t *testing.T, name string) *page.Page {
	t.Helper()
	p, err := format.Read(read(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// delivery moves to a new folder, with the first page of each folder of data/dev in "scans".
func delivery(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range glob(t, shared, "data/dev/*/001.jpg") {
		write(t, "scans/"+filepath.Base(filepath.Dir(name))+".jpg", read(t, name))
	}
}

// krakenCuts has kraken read each result and cut its lines from the picture that it names.
func krakenCuts(t *testing.T, names []string) {
	t.Helper()
	var want strings.Builder
	for _, name := range names {
		p := result(t, name)
		tree := p.Tree()
		for _, l := range p.Lines {
			zone := ""
			if r := tree[l.Region]; r != nil {
				zone = r.Type
			}
			fmt.Fprintln(&want, name, l.ID, cmp.Or(l.Type, page.DefaultLine), cmp.Or(zone, "text"))
		}
	}
	got := run(t, append([]string{tool("python"), script("kraken_cut.py")}, names...)...)
	for line := range strings.Lines(want.String()) {
		if !strings.HasPrefix(got, line) {
			t.Fatalf("want %q, got %.200q", line, got)
		}
		got = got[len(line):]
	}
	t.Logf("kraken cut %d lines from %d files", strings.Count(want.String(), "\n"), len(names))
}

func TestKrakenCutsEveryLine(t *testing.T) {
	delivery(t)
	run(t, mistara, "segment", "--format", "page,alto", "--out", "scans", "scans")
	krakenCuts(t, glob(t, "scans/*.xml"))
}

func TestKrakenOpensPagesOfDocumentsAndTurnedPhotos(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, tool("python"), script("documents.py"), filepath.Join(shared, "data/dev/nubis/001.jpg"), filepath.Join(shared, "data/dev/peraire/001.jpg"))
	run(t, mistara, "segment", "--format", "page,alto,image", "--out", "out", "book.pdf", "book.tif", "turned.jpg")
	run(t, mistara, "segment", "--out", ".", "turned.jpg") // This version of kraken applies the tag, as we do.
	krakenCuts(t, append(glob(t, "out/*.xml"), "turned.xml"))
}

func TestKetosTrainsOnResults(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.jpg", read(t, filepath.Join(shared, "data/dev/nubis/001.jpg")))
	run(t, mistara, "segment", "--format", "page,alto", "--out", ".", "a.jpg")
	run(t, tool("ketos"), "--workers", "0", "compile", "--format-type", "xml", "--keep-empty-lines", "--output", "lines.arrow", "a.xml", "a.alto.xml")
	rows := run(t, tool("python"), "-c", "import pyarrow as a; print(a.ipc.open_file('lines.arrow').read_all().num_rows)")
	if want := fmt.Sprintln(2 * len(result(t, "a.xml").Lines)); rows != want {
		t.Errorf("the data set has %s lines, want %s", rows, want)
	}
	// A small network, since only the reading of the data is in question.
	run(t, tool("ketos"), "--workers", "0", "--device", "cpu", "segtrain", "--format-type", "xml", "--spec", "[1,600,0,3 Cr3,3,8,2,2]",
		"--quit", "fixed", "--epochs", "1", "--partition", "0.5", "--output", "model", "a.xml", "a.alto.xml")
	glob(t, "model*")
}

func TestOCRDValidatesTheWorkspace(t *testing.T) {
	delivery(t)
	ocrd := func(args ...string) string {
		return run(t, append([]string{tool("ocrd"), "--log-level", "ERROR", "workspace"}, args...)...)
	}
	ocrd("init")
	ocrd("set-id", "book")
	ocrd("bulk-add", "--regex", `.*/(?P<name>[^/]+)\.jpg`, "--file-grp", "OCR-D-IMG", "--file-id", "OCR-D-IMG_{{ name }}", "--page-id", "PHYS_{{ name }}",
		"--mimetype", "image/jpeg", "--local-filename", "scans/{{ name }}.jpg", "scans/*.jpg")
	run(t, mistara, "segment", "--output-file-grp", "OCR-D-SEG-LINE", "mets.xml")
	if found := ocrd("find", "--file-grp", "OCR-D-SEG-LINE"); strings.Count(found, ".xml") != len(glob(t, "scans/*.jpg")) {
		t.Errorf("the group has\n%s", found)
	}
	// The scans do not state their resolution.
	if report := ocrd("validate", "--page-coordinate-consistency", "both", "--skip", "pixel_density"); !strings.Contains(report, `valid="true"`) || strings.Contains(report, "<warning>") {
		t.Error(report)
	}
}
