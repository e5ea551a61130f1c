package evaluate

import (
	"archive/zip"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

func put(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

// pageXML writes shapes as they are, where package format would mend them.
func pageXML(lines []page.Line) string {
	var out strings.Builder
	shape := func(tag string, points []geom.Point) {
		fmt.Fprintf(&out, `<%s points="`, tag)
		for _, p := range points {
			fmt.Fprintf(&out, "%.1f,%.1f ", p.X, p.Y)
		}
		out.WriteString(`"/>`)
	}
	out.WriteString(`<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"><Page><TextRegion>`)
	for _, l := range lines {
		out.WriteString("<TextLine>")
		shape("Coords", l.Polygon)
		shape("Baseline", l.Baseline)
		out.WriteString("</TextLine>")
	}
	return out.String() + "</TextRegion></Page></PcGts>"
}

func levelLines(ys ...float64) string {
	var lines []page.Line
	for _, y := range ys {
		a, b := geom.Pt(10, y), geom.Pt(190, y)
		lines = append(lines, page.Line{Baseline: geom.Polyline{a, b}, Polygon: geom.Polygon{geom.Pt(10, y-20), geom.Pt(190, y-20), b, a}})
	}
	return pageXML(lines)
}

// book has a perfect page, one with a line missed, one without a result, one
// with a broken result, and a METS file.
func book(t *testing.T, options Options) *Evaluation {
	truth, found := t.TempDir(), t.TempDir()
	var black strings.Builder
	if err := png.Encode(&black, image.NewGray(image.Rect(0, 0, 200, 150))); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"a/good", "a/half & 'half'", "b/absent", "b/broken"} {
		put(t, filepath.Join(truth, name+".xml"), levelLines(50, 100))
		put(t, filepath.Join(truth, name+".png"), black.String())
	}
	put(t, filepath.Join(truth, "mets.xml"), "<mets/>")
	put(t, filepath.Join(found, "a/good.alto.xml"), levelLines(50, 100))
	put(t, filepath.Join(found, "a/half & 'half'.xml"), levelLines(50))
	put(t, filepath.Join(found, "b/broken.xml"), "<PcGts><Page")
	e, err := Run(t.Context(), truth, found, options)
	if err != nil {
		t.Fatal(err)
	}
	if len(e.Failures) != 1 || !strings.Contains(e.Failures[0].Error(), "broken.xml") {
		t.Errorf("the failures are %v", e.Failures)
	}
	return e
}

func TestTable(t *testing.T) {
	var out strings.Builder
	if err := book(t, Options{Threshold: 0.9, Curve: true}).WriteTable(&out, false); err != nil {
		t.Fatal(err)
	}
	const want = `folder   pages  missing  cbad_p  cbad_r  cbad_f  line_iu  pixel_iu  icdar_dr  icdar_ra  icdar_fm  line_f  clean   order  line_zone_f  line_type_f  zone_f
a        2      0        1.0000  0.7500  0.8571  0.7500   0.7500    0.7500    1.0000    0.8571    0.8571  0.5000  -      -            -            -
b        2      2        0.0000  0.0000  0.0000  0.0000   0.0000    0.0000    0.0000    0.0000    0.0000  0.0000  -      -            -            -
overall  4      2        0.5000  0.3750  0.4286  0.3750   0.3750    0.3750    1.0000    0.5455    0.5455  0.2500  -      -            -            -

lines: 3 right, 0 partial, 0 split, 0 merged, 5 missed, 0 false

threshold  icdar_fm
0.50       0.5455
`
	if !strings.HasPrefix(out.String(), want) {
		t.Errorf("got\n%s\nwant it to start with\n%s", &out, want)
	}
}

func TestComparisonListsTheWorsenedPagesFirst(t *testing.T) {
	truth, before, after := t.TempDir(), t.TempDir(), t.TempDir()
	both, one := levelLines(50, 100), levelLines(50)
	for name, runs := range map[string][2]string{"better.xml": {one, both}, "same.xml": {one, one}, "worse.xml": {both, one}} {
		put(t, filepath.Join(truth, name), both)
		put(t, filepath.Join(before, name), runs[0])
		put(t, filepath.Join(after, name), runs[1])
	}
	run := func(prediction string) *Evaluation {
		e, err := Run(t.Context(), truth, prediction, Options{})
		if err != nil {
			t.Fatal(err)
		}
		return e
	}
	var table, document strings.Builder
	if err := errors.Join(run(after).WriteComparison(&table, run(before)), run(after).WriteComparisonJSON(&document, run(before))); err != nil {
		t.Fatal(err)
	}
	const want = `page        wrong_before  wrong_after  change  cbad_f_before  cbad_f_after
worse.xml   0             1            +1      1.0000         0.6667
better.xml  1             0            -1      0.6667         1.0000

pages: 1 better, 1 worse, 1 with as many wrong lines
`
	if !strings.HasPrefix(table.String(), want) {
		t.Errorf("got\n%s\nwant it to start with\n%s", &table, want)
	}
	if got := flatten(t, []byte(document.String())); got["/pages/worse.xml/before/clean"] != 1 || got["/pages/worse.xml/after/lines/missed"] != 1 {
		t.Errorf("the JSON is %s", &document)
	}
}

func TestReportDrawsTheWorstPagesFirst(t *testing.T) {
	var out strings.Builder
	if err := book(t, Options{NoInk: true}).WriteReport(t.Context(), &out, 3); err != nil {
		t.Fatal(err)
	}
	rest := out.String()
	for _, want := range []string{
		"<h3>b/absent.xml", "<h3>b/broken.xml", "<h3>a/half &amp; &#39;half&#39;.xml", "data:image/jpeg;base64,",
		`<polyline class="right" points="10,50 190,50 "`, `<polyline class="missed" points="10,100 190,100 "`,
	} {
		var ok bool
		if _, rest, ok = strings.Cut(rest, want); !ok {
			t.Fatalf("no %s in its place", want)
		}
	}
	if strings.Contains(rest, "<h3>") {
		t.Error("a fourth page is drawn")
	}
}

func TestPagesOfAnotherSize(t *testing.T) {
	truth, found := filepath.Join(t.TempDir(), "t.xml"), filepath.Join(t.TempDir(), "f.xml")
	sized := func(xml string, height int) string {
		return strings.Replace(xml, "<Page>", fmt.Sprintf(`<Page imageWidth="%d" imageHeight="%[1]d">`, height), 1)
	}
	put(t, truth, sized(pageXML([]page.Line{{Baseline: geom.Polyline{geom.Pt(100, 1000), geom.Pt(1900, 1000)}}}), 2000))
	put(t, found, sized(levelLines(100), 200))
	for resize, want := range map[bool]string{false: "F 0, 1 warnings", true: "F 1, 0 warnings"} {
		e, err := Run(t.Context(), truth, found, Options{Resize: resize})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("F %v, %d warnings", *e.overall().F, len(e.Warnings)); got != want {
			t.Errorf("resize %v: got %s, want %s", resize, got, want)
		}
	}
}

func TestZipsAreReadAndLeftoversNamed(t *testing.T) {
	truth, found := filepath.Join(t.TempDir(), "truth.zip"), t.TempDir()
	var archive strings.Builder
	w := zip.NewWriter(&archive)
	if err := errors.Join(w.AddFS(fstest.MapFS{"a.xml": {Data: []byte(levelLines(50))}}), w.Close()); err != nil {
		t.Fatal(err)
	}
	put(t, truth, archive.String())
	for _, name := range []string{"a.xml", "a.alto.xml", "stray.xml"} {
		put(t, filepath.Join(found, name), levelLines(50))
	}
	put(t, filepath.Join(found, "report.json"), "{}")
	e, err := Run(t.Context(), truth, found, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if *e.overall().F != 1 || len(e.Warnings) != 1 || !strings.Contains(e.Warnings[0], "stray.xml") {
		t.Errorf("F is %v, with the warnings %q", *e.overall().F, e.Warnings)
	}
}

func TestOneFileFindsItsPicture(t *testing.T) {
	dir := t.TempDir()
	var black strings.Builder
	if err := png.Encode(&black, image.NewGray(image.Rect(0, 0, 200, 150))); err != nil {
		t.Fatal(err)
	}
	put(t, filepath.Join(dir, "a.png"), black.String())
	put(t, filepath.Join(dir, "found.xml"), levelLines(50))
	for _, truth := range []string{"a.xml", "page/a.xml"} {
		put(t, filepath.Join(dir, truth), levelLines(50))
		e, err := Run(t.Context(), filepath.Join(dir, truth), filepath.Join(dir, "found.xml"), Options{})
		if err != nil || e.overall().InkPages != 1 {
			t.Errorf("%s was not scored by its ink: %v", truth, err)
		}
	}
}

func TestNothingToScore(t *testing.T) {
	dir := t.TempDir()
	put(t, filepath.Join(dir, "mets.xml"), "<mets/>")
	for prediction, want := range map[string]string{dir: "no PAGE", filepath.Join(dir, "mets.xml"): "both be", dir + "x": dir + "x"} {
		if _, err := Run(t.Context(), dir, prediction, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
