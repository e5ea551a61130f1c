package batch

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

func blank(width, height int) string {
	var out bytes.Buffer
	_ = png.Encode(&out, image.NewGray(image.Rect(0, 0, width, height)))
	return out.String()
}

// tiff returns a file of n pages that are alike.
func tiff(n int) string { return tiffOf(make([]byte, n)...) }

// tiffOf returns a file with a page of 8×1 pixels in each of tones.
func tiffOf(tones ...byte) string {
	data := []byte("II*\x00")
	for _, tone := range tones {
		data = binary.LittleEndian.AppendUint32(data, uint32(len(data)+12))
		pixels := uint16(len(data))
		data = append(append(data, bytes.Repeat([]byte{tone}, 8)...), 7, 0)
		for _, field := range [][2]uint16{{256, 8}, {257, 1}, {258, 8}, {259, 1}, {262, 1}, {273, pixels}, {279, 8}} {
			data, _ = binary.Append(data, binary.LittleEndian, [6]uint16{field[0], 3, 1, 0, field[1], 0})
		}
	}
	return string(data) + "\x00\x00\x00\x00"
}

// oneLine stands in for a method.
func oneLine(_ context.Context, t Task) (*page.Page, error) {
	return &page.Page{Width: t.Picture.Rect.Dx(), Height: t.Picture.Rect.Dy(), Direction: t.Picture.Direction, Lines: []page.Line{{
		ID: "l1", Confidence: 0.5, Baseline: geom.Polyline{{X: 1, Y: 6}, {X: 7, Y: 6}},
		Polygon: geom.Polygon{{X: 1, Y: 1}, {X: 7, Y: 1}, {X: 7, Y: 7}, {X: 1, Y: 7}},
	}}}, nil
}

func put(t *testing.T, name, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func get(name string) string {
	data, _ := os.ReadFile(name)
	return string(data)
}

func results() string {
	var names []string
	_ = fs.WalkDir(os.DirFS("out"), ".", func(name string, e fs.DirEntry, _ error) error {
		if e != nil && !e.IsDir() && (!strings.Contains(name, recordFolder) || strings.Contains(name, ".partial")) {
			names = append(names, name)
		}
		return nil
	})
	return strings.Join(names, " ")
}

// setUp moves to a new folder with the named pages in "in", and returns options
// for them.
func setUp(t *testing.T, formats string, names ...string) Options {
	t.Chdir(t.TempDir())
	for _, name := range names {
		put(t, "in/"+name, blank(8, 8))
	}
	return Options{Segment: oneLine, Jobs: 3, Out: "out", Formats: formatsOf(formats)}
}

func formatsOf(names string) []format.Format {
	return slices.DeleteFunc(append(format.All(), Image), func(f format.Format) bool { return !slices.Contains(strings.Fields(names), f.Name) })
}

// run returns what is printed, and then the error.
func run(ctx context.Context, opts Options, args ...string) string {
	var stderr bytes.Buffer
	opts.Stderr = &stderr
	items, err := input.List(ctx, args, input.Options{Pages: opts.Pages, Earlier: opts.Out})
	if err == nil && opts.Given != nil {
		opts.Given, err = MatchGiven(ctx, opts.Given.path, items)
	}
	if err == nil {
		err = Run(ctx, items, opts)
	}
	return fmt.Sprint(stderr.String(), "error: ", err)
}

func contains(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}

func wrote(t *testing.T, want string) {
	t.Helper()
	if got := results(); got != want {
		t.Errorf("the results are %s, want %s", got, want)
	}
}

func TestBadFilesAreReportedAndTheRestGoOn(t *testing.T) {
	opts := setUp(t, "page alto", "a.png", "panic.png", "sub/z.png")
	put(t, "in/cut\x1b.png", blank(8, 8)[:50])
	opts.Report, opts.Device = "report.jsonl", func() string { return "an abacus" }
	opts.Segment = func(ctx context.Context, task Task) (*page.Page, error) {
		if task.Picture.Name == "panic.png" {
			panic("a bug")
		}
		return oneLine(ctx, task)
	}
	contains(t, run(t.Context(), opts, "in"), "mistara: in/cut?.png: ", "mistara: in/panic.png: internal error: a bug\n", "in/a.png: 1 line in", " on an abacus, 2 failed")
	wrote(t, "a.alto.xml a.xml sub/z.alto.xml sub/z.xml")
	run(t.Context(), opts, "in")

	var rows []string
	for line := range strings.Lines(get("report.jsonl")) {
		var r row
		if err := json.Unmarshal([]byte(line), &r); err != nil || (r.Error != "") != (r.Status == "failed") {
			t.Errorf("%s: %v", line, err)
		}
		rows = append(rows, r.Status)
	}
	if slices.Sort(rows); strings.Join(rows, " ") != "done done failed failed failed failed skipped skipped" {
		t.Errorf("the rows of two runs are %v", rows)
	}
}

func TestReportKeepsItsForm(t *testing.T) {
	want := get("testdata/report1.jsonl")
	opts := setUp(t, "page")
	r, err := openReport("report.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	p, _ := opts.Segment(t.Context(), Task{Picture: input.Picture{Gray: &image.Gray{}}})
	err = errors.Join(r.add(outcome{source: "a.pdf", number: 2, outputs: []string{"a.p0002.xml"}, page: p, took: time.Second / 4}),
		r.add(outcome{source: "b.jpg", page: &page.Page{}}), r.add(outcome{source: "c.jpg"}),
		r.add(outcome{source: "d.jpg", err: errors.New("the file is empty")}), r.close())
	if got := get("report.jsonl"); err != nil || got != want {
		t.Errorf("%v; got\n%s", err, got)
	}
}

func TestPagesOfADocument(t *testing.T) {
	opts := setUp(t, "json")
	put(t, "in/book.tif", tiff(5))
	if err := opts.Pages.Set("2,4-"); err != nil {
		t.Fatal(err)
	}
	contains(t, run(t.Context(), opts, "in"), "in/book.tif, page 4: 1 line", "[3/3]")
	wrote(t, "book.p0002.json book.p0004.json book.p0005.json")
	contains(t, get("out/book.p0004.json"), `"book.tif#page=4"`)
	opts.Pages = input.Pages{}
	contains(t, run(t.Context(), opts, "in"), "2 pages done", "3 skipped")
	opts.Out = ""
	contains(t, run(t.Context(), opts, "in"), "has 5 pages, and standard output takes one page")
}

func TestCoresAreShared(t *testing.T) {
	for pages, want := range map[int]int{1: 4, 2: 2, 9: 1} {
		opts := setUp(t, "json")
		put(t, "in/book.tif", tiff(pages))
		var busy atomic.Int32
		opts.Jobs, opts.Segment = 4, func(ctx context.Context, task Task) (*page.Page, error) {
			defer busy.Add(-1)
			if n := busy.Add(1); task.Threads != want || n > 4 {
				t.Errorf("%d pages: %d at once, with %d threads each", pages, n, task.Threads)
			}
			return oneLine(ctx, task)
		}
		contains(t, run(t.Context(), opts, "in"), "error: <nil>")
	}
}

func TestStopping(t *testing.T) {
	for _, cause := range []error{context.Canceled, syscall.ENOSPC} {
		opts := setUp(t, "page", "1.png", "2.png", "3.png", "4.png")
		ctx, cancel := context.WithCancel(t.Context())
		var first string // Any page may be the first to be decoded.
		opts.Jobs, opts.Segment = 1, func(ctx context.Context, task Task) (*page.Page, error) {
			if first == "" {
				first = task.Picture.Name
				return oneLine(ctx, task)
			}
			if errors.Is(cause, context.Canceled) {
				cancel()
			}
			return nil, cause
		}
		contains(t, run(ctx, opts, "in"), "error: "+cause.Error()+"; 1 page done")
		wrote(t, strings.Replace(first, ".png", ".xml", 1))
		cancel()
	}
}

// The server gives only a half-size copy of the second canvas.
func TestManifest(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/b/manifest.json":
			fmt.Fprintf(w, `{"type":"Manifest","viewingDirection":"right-to-left","items":[{"id":"missing leaf"},
				{"id":"http://%s/c2","width":400,"height":400,"items":[{"items":[{"body":{"type":"Image","service":[{"id":"http://%[1]s/i"}]}}]}]},
				{"items":[{"items":[{"body":{"id":"http://%[1]s/gone.jpg"}}]}]}]}`, r.Host)
		case "/i/info.json":
			fmt.Fprint(w, `{"type":"ImageService3","profile":"level0","width":40,"height":40,"sizes":[{"width":20,"height":20}]}`)
		case "/i/full/20,20/0/default.jpg":
			fmt.Fprint(w, blank(20, 20))
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	opts := setUp(t, "json iiif overlay")
	contains(t, run(t.Context(), opts, server.URL+"/b/manifest.json"), "canvas 3: "+server.URL+"/gone.jpg: the server answered 404", "1 page done", "gave only 20×20 of its 40×40 pixels")
	stem := strings.ReplaceAll(server.Listener.Addr().String(), ":", "-") + "-b/0002"
	wrote(t, stem+".iiif.json "+stem+".json "+stem+".overlay.png")
	contains(t, get("out/"+stem+".json"), `/i/full/max/0/default.jpg","width":40`, `"rtl"`, `"baseline":[[2,12],[14,12]]`)
	opts.Out, opts.Formats = "pictures", formatsOf("json image")
	run(t.Context(), opts, server.URL+"/b/manifest.json")
	contains(t, get("pictures/"+stem+".json"), `"image":"0002.png","width":20`)
	contains(t, get("out/"+stem+".iiif.json"), `"source": "`+server.URL+`/c2"`, "xywh=20,20,120,120")
}

func TestBar(t *testing.T) {
	p := progress{total: 100, skipped: 40, done: 10}
	contains(t, p.barText(20*time.Second), strings.Repeat("█", 15)+"░", " 50/100  1m40s left")
	opts := setUp(t, "page", "a.png", "b.png")
	opts.Terminal = true
	if got := run(t.Context(), opts, "in"); !strings.Contains(got, "░ 0/2") || !strings.Contains(got, " \r2 pages done") || strings.Contains(got, "a.png") {
		t.Errorf("got %q", got)
	}
}
