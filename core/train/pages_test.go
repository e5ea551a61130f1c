package train

import (
	"archive/zip"
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/synth"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type example struct {
	picture *image.Gray
	truth   *page.Page
}

// examples are generated pages at half size, which is quicker.
var examples = sync.OnceValue(func() (all []example) {
	g := must(synth.New(synth.Options{Kind: synth.Plain, Script: synth.Latin}))
	for seed := range uint64(3) {
		picture, truth := g.Page(seed)
		w, h := truth.Width/2, truth.Height/2
		all = append(all, example{raster.Resize(picture, w, h), must(truth.Resize(w, h))})
	}
	return all
})

func (e example) jpeg() *fstest.MapFile {
	var data bytes.Buffer
	must(0, jpeg.Encode(&data, e.picture, nil))
	return &fstest.MapFile{Data: data.Bytes()}
}

func (e example) xml(name, picture string) *fstest.MapFile {
	truth := *e.truth
	truth.Image = picture
	var data bytes.Buffer
	must(0, format.Write(&data, name, &truth, format.Options{}))
	return &fstest.MapFile{Data: data.Bytes()}
}

// exampleFolder writes the examples, and a page that is damaged.
func exampleFolder(t *testing.T) string {
	files := fstest.MapFS{"<b>broken.xml": examples()[0].xml("page", ""), "<b>broken.jpg": {Data: []byte("text")}}
	for i, e := range examples() {
		files[fmt.Sprint(i, ".jpg")], files[fmt.Sprint(i, ".xml")] = e.jpeg(), e.xml("page", "")
	}
	dir := t.TempDir()
	must(0, os.CopyFS(dir, files))
	return dir
}

func TestFindPairsWhatToolsExport(t *testing.T) {
	e := examples()[0]
	picture := &fstest.MapFile{}
	found, skipped := find(fstest.MapFS{
		"transkribus/a.JPG": picture, "transkribus/page/a.xml": e.xml("page2013", "old name.tif"),
		"transkribus/alto/a.xml": e.xml("alto", "a.JPG"), "transkribus/mets.xml": {Data: []byte("<mets/>")},
		"escriptorium/scan 7.png": picture, "escriptorium/0001.xml": e.xml("alto", `C:\scans\scan 7.png`),
		"viewer/b.tif": picture, "viewer/b.alto.xml": e.xml("alto", ""),
		"images/c.jpg": picture, "truth/c.xml": e.xml("page", ""),
		"lost.xml": e.xml("page", "lost.jpg"), "cut.xml": {Data: e.xml("page", "").Data[:900]},
		"__MACOSX/viewer/b.xml": picture, "viewer/._b.xml": picture,
	}, 0, "", false)
	pairs := map[string]string{}
	for _, s := range found {
		pairs[s.truth] = s.picture
	}
	want := map[string]string{
		"transkribus/page/a.xml": "transkribus/a.JPG", "escriptorium/0001.xml": "escriptorium/scan 7.png",
		"viewer/b.alto.xml": "viewer/b.tif", "truth/c.xml": "images/c.jpg",
	}
	if fmt.Sprint(pairs) != fmt.Sprint(want) {
		t.Errorf("paired %v, want %v", pairs, want)
	}
	if text := fmt.Sprint(skipped); len(skipped) != 3 || !strings.Contains(text, "lost.xml no picture") ||
		!strings.Contains(text, "already describes") || !strings.Contains(text, "cut.xml") {
		t.Errorf("skipped %v", skipped)
	}
}

func TestAZipLoadsLikeItsFolder(t *testing.T) {
	dir := exampleFolder(t)
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	must(0, w.AddFS(os.DirFS(dir)))
	must(0, w.Close())
	archive := filepath.Join(t.TempDir(), "export.zip")
	must(0, os.WriteFile(archive, data.Bytes(), 0o600))
	for _, input := range []string{dir, archive} {
		opts, d := Options{Inputs: []string{input}, Out: "unused"}, &dataset{}
		must(0, opts.complete())
		must(0, d.load(t.Context(), &opts))
		must(0, d.Close())
		if d.Pages != 2 || len(d.Aside) != 1 || len(d.Skipped) != 1 || !strings.Contains(d.Skipped[0].Reason, "broken.jpg") {
			t.Errorf("%s: %+v", input, d.Inventory)
		}
	}
}

func TestLabelsLieOnTheLetters(t *testing.T) {
	e := examples()[1]
	for name, strip := range map[string]func(*page.Line){
		"baselines": func(l *page.Line) { l.Polygon = nil },
		"polygons":  func(l *page.Line) { l.Baseline = nil },
	} {
		truth := *e.truth
		truth.Lines = append([]page.Line(nil), truth.Lines...)
		for i := range truth.Lines {
			strip(&truth.Lines[i])
		}
		labels, spacing := labelPage(e.picture, &truth)
		lines := e.truth.Lines
		want := lines[6].Baseline.Nearest(lines[5].Baseline[0]).Dist(lines[5].Baseline[0])
		if len(labels) != len(lines) || math.Abs(spacing/want-1) > 0.15 {
			t.Fatalf("%s: %d labels %.1f apart, want %d and %.1f", name, len(labels), spacing, len(lines), want)
		}
		for i, l := range labels {
			off := func(by float64, from geom.Polyline) float64 {
				p := l.shifted(by)[len(l.course)/2]
				return from.Nearest(p).Dist(p) / spacing
			}
			if blob, baseline := off(l.blob, lines[i].BlobLine), off(l.baseline, lines[i].Baseline); blob > 0.15 || baseline > 0.2 || !l.sided {
				t.Errorf("%s, line %d: the blob line is %.2f spacings off and the baseline %.2f", name, i, blob, baseline)
			}
		}
	}
}
