package core_test

import (
	"context"
	"errors"
	"image"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
)

func generate(t testing.TB, kind synth.Kind, seed uint64) (*image.Gray, *page.Page) {
	t.Helper()
	g, err := synth.New(synth.Options{Kind: kind})
	if err != nil {
		t.Fatal(err)
	}
	return g.Page(seed)
}

func valid(t testing.TB) func(*page.Page, error) *page.Page {
	return func(p *page.Page, err error) *page.Page {
		t.Helper()
		if err == nil {
			err = pagetest.Check(p)
		}
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
}

// withLines returns a copy of p whose lines change has altered.
func withLines(p *page.Page, change func([]page.Line) []page.Line) *page.Page {
	q := *p
	q.Lines = change(slices.Clone(p.Lines))
	return &q
}

func mustHold(t *testing.T, l page.Line, ink []page.Run) {
	t.Helper()
	if inside, all := pagetest.Within(l.Polygon, ink); inside*100 < all*95 {
		t.Errorf("line %s holds %d of %d pixels", l.ID, inside, all)
	}
}

func TestRefitKeepsAllButPolygons(t *testing.T) {
	picture, truth := generate(t, synth.Curved, 1)
	given := withLines(truth, func(lines []page.Line) []page.Line {
		for i, l := range lines {
			lines[i] = page.Line{ID: "old-" + l.ID, Region: l.Region, Type: "Heading", Text: "<" + l.ID, Confidence: 0.5, Baseline: l.Baseline}
		}
		lines[2].Baseline, lines[2].Polygon = nil, truth.Lines[2].Polygon
		lines[3], lines[4] = lines[4], lines[3]
		return lines
	})
	given.Regions = append(slices.Clone(truth.Regions), page.Region{ID: "figure", Kind: "Image", Polygon: geom.Polygon{{X: 1, Y: 1}, {X: 9, Y: 1}, {X: 9, Y: 9}}})
	given.Regions[0].Polygon = geom.Polygon{{X: 200, Y: 200}, {X: 300, Y: 200}, {X: 300, Y: 300}}
	got := valid(t)(core.Refit(t.Context(), picture, given))
	for i, l := range got.Lines {
		mustHold(t, l, truth.Lines[slices.IndexFunc(truth.Lines, func(m page.Line) bool { return "old-"+m.ID == l.ID })].Ink)
		if l.Polygon, l.BlobLine, l.Ink = given.Lines[i].Polygon, nil, nil; i == 2 {
			l.Baseline = nil
		}
		if !reflect.DeepEqual(l, given.Lines[i]) {
			t.Errorf("got %+v, want %+v", l, given.Lines[i])
		}
	}
	if !reflect.DeepEqual(got.Regions[len(got.Regions)-1], given.Regions[len(given.Regions)-1]) || len(given.Regions[0].Polygon) != 3 {
		t.Errorf("regions %v came from %v", got.Regions, given.Regions)
	}

	given.Width *= 2
	if _, err := core.Refit(t.Context(), picture, given); err == nil || !strings.Contains(err.Error(), "pixels") {
		t.Errorf("lines of another picture give %v", err)
	}
}

func TestPolygonsFollowEdits(t *testing.T) {
	picture, truth := generate(t, synth.Plain, 2)
	start := valid(t)(core.Refit(t.Context(), picture, truth))
	editor, err := core.NewEditor(t.Context(), picture, start)
	if err != nil {
		t.Fatal(err)
	}
	now := start
	edit := func(change func([]page.Line) []page.Line) {
		t.Helper()
		now = valid(t)(editor.Apply(t.Context(), withLines(now, change)))
		if last := len(now.Lines) - 1; !reflect.DeepEqual(now.Lines[last], start.Lines[len(start.Lines)-1]) {
			t.Error("a far line has changed")
		}
	}

	edit(func(lines []page.Line) []page.Line { return slices.Delete(lines, 3, 4) })
	edit(func(lines []page.Line) []page.Line {
		return append(lines, page.Line{Baseline: truth.Lines[3].Baseline})
	})
	if l := now.Lines[3]; l.Region != start.Lines[3].Region || !slices.Equal(l.Baseline, start.Lines[3].Baseline) {
		t.Errorf("the line drawn anew is not back in its place: %+v", l)
	}
	mustHold(t, now.Lines[3], truth.Lines[3].Ink)

	edit(func(lines []page.Line) []page.Line { // split, with the ID and the polygon left on both halves
		points := lines[5].Baseline.Resample(10)
		lines = slices.Insert(lines, 5, lines[5])
		lines[5].Baseline, lines[6].Baseline = points[:len(points)/2], points[len(points)/2:]
		return lines
	})
	for _, half := range now.Lines[5:7] {
		if inside, all := pagetest.Within(half.Polygon, truth.Lines[5].Ink); inside*10 < all*3 || inside*10 > all*7 {
			t.Errorf("half a line holds %d of %d pixels", inside, all)
		}
	}

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := editor.Apply(cancelled, start); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled edit gives %v", err)
	}
	edit(func([]page.Line) []page.Line { return slices.Clone(start.Lines) })
	for i, l := range now.Lines {
		mustHold(t, l, truth.Lines[i].Ink)
	}
}

func TestEditorKeepsTheRestOfAFile(t *testing.T) {
	picture, truth := generate(t, synth.Plain, 2)
	editor, err := core.NewEditor(t.Context(), picture, truth)
	if err != nil {
		t.Fatal(err)
	}
	got, err := editor.Apply(t.Context(), withLines(truth, func(lines []page.Line) []page.Line { return lines[1:] }))
	if err != nil || !reflect.DeepEqual(got.Lines[3:], truth.Lines[4:]) {
		t.Errorf("lines far from the edit have changed (%v)", err)
	}
}

func TestLinesDrawnOnAnEmptyPage(t *testing.T) {
	picture, truth := generate(t, synth.Plain, 3)
	now := &page.Page{Width: truth.Width, Height: truth.Height}
	editor, err := core.NewEditor(t.Context(), picture, now)
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range append(truth.Lines[:4:4], page.Line{Baseline: geom.Polyline{{X: -40, Y: float64(truth.Height - 3)}, {X: 90, Y: float64(truth.Height - 3)}}}) {
		now = valid(t)(editor.Apply(t.Context(), withLines(now, func(lines []page.Line) []page.Line { return append(lines, page.Line{Baseline: l.Baseline}) })))
	}
	if len(now.Lines) != 5 || len(now.Regions) != 2 {
		t.Fatalf("%d lines in %d regions, want 5 in 2", len(now.Lines), len(now.Regions))
	}
	for i, l := range now.Lines[:4] {
		mustHold(t, l, truth.Lines[i].Ink)
	}
	now = valid(t)(editor.Apply(t.Context(), withLines(now, func(lines []page.Line) []page.Line { return lines[:4] })))
	if len(now.Regions) != 1 {
		t.Errorf("%d regions after the second lost its line", len(now.Regions))
	}
}

func TestRefitGivesADummyBlockNoOutline(t *testing.T) {
	p := must(format.Read([]byte(`<alto><Layout><Page WIDTH="600" HEIGHT="450"><TextBlock ID="dummy">
		<TextLine ID="l" BASELINE="60 100 540 100"/></TextBlock></Page></Layout></alto>`)))
	if p = must(core.Refit(t.Context(), leaf(), p)); p.Regions[0].Polygon != nil || !p.Lines[0].Polygon.Contains(geom.Pt(300, 90)) {
		t.Errorf("the region is %v, and the line %v", p.Regions[0].Polygon, p.Lines[0].Polygon)
	}
}
