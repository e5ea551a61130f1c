package batch

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/page"
)

// correct moves the line of a PAGE result, as a person would a while later.
func correct(t *testing.T, name string) {
	t.Helper()
	put(t, name, strings.Replace(get(name), `points="1,6 7,6"`, `points="2,5 6,5"`, 1))
	contains(t, get(name), "2,5 6,5")
	touch(t, name, time.Now().Add(time.Minute))
}

func touch(t *testing.T, name string, when time.Time) {
	t.Helper()
	if err := os.Chtimes(name, when, when); err != nil {
		t.Fatal(err)
	}
}

func remove(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if err := os.RemoveAll(name); err != nil {
			t.Fatal(err)
		}
	}
}

func TestForceKeepsWhatAPersonChanged(t *testing.T) {
	opts := setUp(t, "page json crops", "a.png", "b.png", "c.png")
	put(t, "out/c.xml", "of an earlier release")
	put(t, "out/.mistara/b.crops.partial/1/0007.png", "of a run that was killed")
	contains(t, run(t.Context(), opts, "in"), "3 pages done", "error: <nil>")
	correct(t, "out/a.xml")
	put(t, "out/b.crops/0001.gt.txt", "a day's work")
	contains(t, run(t.Context(), opts, "in"), "3 skipped", "out/a.crops is older than the corrections in out/a.xml", "error: <nil>")

	opts.Force = true
	contains(t, run(t.Context(), opts, "in"), "out/a.xml may hold corrections, and is kept as a.xml.bak", "3 warnings", "error: <nil>")
	contains(t, get("out/a.xml.bak")+get("out/b.crops.bak/0001.gt.txt")+get("out/c.xml.bak"), "2,5 6,5", "a day's work", "earlier release")
	correct(t, "out/a.xml")
	contains(t, run(t.Context(), opts, "in"), "kept as a.xml.2.bak", "1 warning")
	if got := results(); strings.Contains(got, "partial") || strings.Contains(get("out/a.xml"), "2,5") {
		t.Errorf("the results are %s", got)
	}
}

func TestAReplacedScanIsStale(t *testing.T) {
	opts := setUp(t, "page json", "a.png", "b.png")
	run(t.Context(), opts, "in")
	put(t, "in/a.png", blank(9, 8))
	touch(t, "in/b.png", time.Now().Add(time.Hour))
	opts.Formats, opts.Report = formatsOf("page svg"), "report.jsonl"
	for range 2 {
		contains(t, run(t.Context(), opts, "in"), "in/a.png: out/a.xml is stale: it was made from another picture", "error: ", "1 stale")
		contains(t, get("report.jsonl"), `"status":"failed","stale":true`)
		wrote(t, "a.json a.xml b.json b.svg b.xml")
	}
	opts.Force = true
	contains(t, run(t.Context(), opts, "in"), "out/a.json is of another picture", "error: <nil>")
	wrote(t, "a.json.bak a.svg a.xml b.json b.svg b.xml")

	// A result names its picture by itself, if the records were left behind.
	opts.Force, opts.Formats = false, formatsOf("json")
	remove(t, "out")
	run(t.Context(), opts, "in")
	remove(t, "out/"+recordFolder)
	put(t, "in/b.png", blank(9, 8))
	contains(t, run(t.Context(), opts, "in"), "out/b.json is stale", "1 skipped")
}

func TestPagesInsertedAndRemoved(t *testing.T) {
	opts := setUp(t, "json")
	put(t, "in/book.tif", tiffOf(1, 2, 3))
	run(t.Context(), opts, "in")
	put(t, "in/book.tif", tiffOf(1, 9, 2, 3))
	contains(t, run(t.Context(), opts, "in"), "book.p0002.json is stale", "book.p0003.json is stale", "1 page done", "1 skipped", "2 stale")

	refit := opts
	refit.Out, refit.Given, refit.Segment = "again", &Given{path: "out"}, Refitter{KeepPolygons: true}.Segment
	contains(t, run(t.Context(), refit, "in"), "out/book.p0002.json: it was made from another picture", "2 pages done", "2 failed")

	put(t, "in/book.tif", tiffOf(1, 2, 3))
	contains(t, run(t.Context(), opts, "in"), "book.p0004.json is stale: the file had 4 pages then, and has 3 now", "3 skipped", "1 stale")
	contains(t, run(t.Context(), refit, "in"), "it describes page 4, and in/book.tif has 3")
	opts.Force = true
	contains(t, run(t.Context(), opts, "in"), "error: <nil>")
	wrote(t, "book.p0001.json book.p0002.json book.p0003.json book.p0004.json.bak")
}

func TestARerunReadsNoPixels(t *testing.T) {
	opts := setUp(t, "page", "a.png")
	put(t, "in/book.tif", tiff(3))
	opts.Sheet = "sheet.html"
	run(t.Context(), opts, "in")
	want := get(opts.Sheet)
	for _, name := range []string{"in/a.png", "in/book.tif"} { // Decoding these would fail.
		info, err := os.Stat(name)
		if err != nil {
			t.Fatal(err)
		}
		put(t, name, strings.Repeat("x", int(info.Size())))
		touch(t, name, info.ModTime())
	}
	contains(t, run(t.Context(), opts, "in"), "0 pages done, 4 skipped", "error: <nil>")
	if contains(t, want, `src="./out/book.p0003.overlay.jpg"`); get(opts.Sheet) != want {
		t.Errorf("the sheet has changed to\n%s", get(opts.Sheet))
	}
}

func TestResultsKeepTheirNames(t *testing.T) {
	opts := setUp(t, "page", "a.jpg", "old.jpg")
	put(t, "out/old.xml", `<PcGts><Page imageFilename="old.jpg" imageWidth="8" imageHeight="8"/></PcGts>`)
	run(t.Context(), opts, "in")
	put(t, "in/a.bmp", blank(9, 9))
	put(t, "in/old.bmp", blank(9, 9))
	contains(t, run(t.Context(), opts, "in"), "2 pages done", "2 skipped")
	wrote(t, "a.bmp.xml a.xml old.bmp.xml old.xml")
	remove(t, "in/a.jpg")
	contains(t, run(t.Context(), opts, "in"), "0 pages done, 3 skipped")
	put(t, "more/old.jpg", blank(7, 7))
	contains(t, run(t.Context(), opts, "in", "more"), "1 page done", "3 skipped")
	wrote(t, "a.bmp.xml a.xml more/old.xml old.bmp.xml old.xml")
}

func TestMoreFormatsHaveTheSameLines(t *testing.T) {
	opts := setUp(t, "page", "a.png")
	run(t.Context(), opts, "in")
	correct(t, "out/a.xml")
	opts.Formats = formatsOf("page json labels")
	contains(t, run(t.Context(), opts, "in"), "error: <nil>")
	contains(t, get("out/a.json"), `"baseline":[[2,5],[6,5]]`)

	opts = setUp(t, "alto", "a.png")
	run(t.Context(), opts, "in")
	opts.Formats, opts.Settings, opts.Segment = formatsOf("page alto"), "another model", nil
	contains(t, run(t.Context(), opts, "in"), "1 line from out/a.xml", "error: <nil>")
	wrote(t, "a.page.xml a.xml")
	contains(t, get("out/a.xml")+get("out/a.page.xml"), "<alto", `<Baseline points="1,6 7,6"`)
	contains(t, run(t.Context(), opts, "in"), "1 skipped")
}

func TestTwoRunsIntoOneFolder(t *testing.T) {
	for other, want := range map[string]string{"in": "error: <nil>error: <nil>", "other": "another run has taken the name"} {
		opts := setUp(t, "page crops", "a.png")
		put(t, "other/a.png", blank(9, 9))
		var both, runs sync.WaitGroup
		both.Add(2)
		opts.Quiet, opts.Segment = true, func(ctx context.Context, task Task) (*page.Page, error) {
			both.Done()
			both.Wait()
			return oneLine(ctx, task)
		}
		var printed [2]string
		for i, arg := range []string{"in", other} {
			runs.Go(func() { printed[i] = run(t.Context(), opts, arg) })
		}
		runs.Wait()
		contains(t, printed[0]+printed[1], want)
		if got := results(); !strings.HasPrefix(got, "a.crops/0001.png") || !strings.HasSuffix(got, " a.xml") {
			t.Errorf("the results are %s", got)
		}
	}
}

func TestImagesBesideTheScans(t *testing.T) {
	opts := setUp(t, "page image", "a.png", "b.jpg")
	put(t, "in/book.tif", tiff(2))
	opts.Out = "in"
	contains(t, run(t.Context(), opts, "in"), "4 pages done", "error: <nil>")
	contains(t, get("in/book.p0002.xml"), `imageFilename="book.p0002.png" imageWidth="8" imageHeight="1"`)
	contains(t, run(t.Context(), opts, "in"), "0 pages done, 4 skipped")
	opts.Force = true
	contains(t, run(t.Context(), opts, "in"), "4 pages done", "error: <nil>")
	if pictures, _ := filepath.Glob("in/*.png*"); len(pictures) != 4 || get("in/a.png") != blank(8, 8) {
		t.Errorf("the pictures are %v", pictures)
	}
}
