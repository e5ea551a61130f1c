package extract_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
	"github.com/mistara-dev/mistara/core/page"
)

func paper(w, h int) *image.Gray {
	return &image.Gray{Pix: bytes.Repeat([]byte{255}, w*h), Stride: w, Rect: image.Rect(0, 0, w, h)}
}

func blot(picture *image.Gray, x0, y0, x1, y1 int, grey uint8) {
	r := image.Rect(x0, y0, x1, y1).Intersect(picture.Rect)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			picture.Pix[y*picture.Stride+x] = grey
		}
	}
}

// write puts a row of letters like n, 16 tall and 20 apart, on the baseline y
// from x = 100 to 400.
func write(picture *image.Gray, y int, grey uint8) detect.Guide {
	for x := 100; x < 400; x += 20 {
		blot(picture, x, y-16, x+4, y, grey)
		if x*x%7 < 2 {
			blot(picture, x+4, y-13, x+8, y, grey)
		}
		if x*x%11 != 3 {
			blot(picture, x+10-x*x%3, y-16, x+14-x*x%3, y, grey)
		}
		blot(picture, x, y-16, x+14, y-13, grey)
	}
	return detect.Guide{Baseline: geom.Polyline{{X: 100, Y: float64(y)}, {X: 394, Y: float64(y)}}, Spacing: 50, Confidence: float64(y) / 1000}
}

// threeLines has its baselines at y = 100, 150 and 200.
func threeLines() (*image.Gray, []detect.Guide) {
	picture := paper(500, 400)
	return picture, []detect.Guide{write(picture, 100, 0), write(picture, 150, 0), write(picture, 200, 0)}
}

func mustCut(t testing.TB, picture *image.Gray, guides []detect.Guide, opts extract.Options) []page.Line {
	t.Helper()
	lines, err := extract.Lines(t.Context(), picture, guides, opts)
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func TestWhoGetsTheInk(t *testing.T) {
	const none = -1
	type claim struct{ x, y, line int }
	for name, c := range map[string]struct {
		blots   [][4]int
		grey    uint8
		nearest bool
		claims  []claim
	}{
		"dots above and below": {blots: [][4]int{{200, 122, 205, 127}, {260, 105, 265, 110}}, claims: []claim{{202, 124, 1}, {262, 107, 0}}},
		"a full stop":          {blots: [][4]int{{408, 145, 413, 150}}, claims: []claim{{410, 147, 1}}},
		"a descender between the next line's letters": {
			blots: [][4]int{{210, 96, 218, 100}, {215, 96, 218, 138}}, claims: []claim{{216, 136, 0}, {212, 140, 1}, {221, 140, 1}},
		},
		"a stroke through two lines": {blots: [][4]int{{200, 100, 204, 134}}, claims: []claim{{202, 103, 0}, {202, 131, 1}}},
		"a stroke parts where it is thin": {
			blots: [][4]int{{200, 100, 206, 125}, {202, 125, 203, 128}, {200, 128, 206, 134}}, claims: []claim{{202, 122, 0}, {202, 132, 1}},
		},
		"by the nearest rule it parts midway": {
			blots: [][4]int{{200, 100, 206, 125}, {202, 125, 203, 128}, {200, 128, 206, 134}}, nearest: true, claims: []claim{{202, 108, 0}, {202, 123, 1}},
		},
		"a dot under a neighbour's hook": {
			blots:  [][4]int{{200, 100, 204, 127}, {200, 124, 222, 127}, {211, 104, 216, 109}},
			claims: []claim{{213, 106, 0}, {220, 125, 0}},
		},
		"a frame":                 {blots: [][4]int{{80, 60, 420, 63}, {80, 60, 83, 300}, {417, 60, 420, 300}}, claims: []claim{{250, 61, none}, {81, 142, none}, {418, 142, none}}},
		"a rule through the text": {blots: [][4]int{{240, 0, 243, 400}}, claims: []claim{{241, 55, none}, {241, 228, none}, {251, 142, 1}}},
		"a picture":               {blots: [][4]int{{120, 215, 380, 390}}, claims: []claim{{250, 218, none}}},
		"a far dot":               {blots: [][4]int{{200, 20, 205, 25}, {460, 140, 465, 145}}, claims: []claim{{202, 22, none}, {462, 142, none}}},
		"a speck":                 {blots: [][4]int{{200, 62, 202, 63}}, claims: []claim{{200, 62, none}}},
		"show-through":            {blots: [][4]int{{200, 218, 260, 226}}, grey: 190, claims: []claim{{230, 224, none}}},
	} {
		t.Run(name, func(t *testing.T) {
			picture, guides := threeLines()
			for _, b := range c.blots {
				blot(picture, b[0], b[1], b[2], b[3], c.grey)
			}
			for i, l := range mustCut(t, picture, guides, extract.Options{Nearest: c.nearest}) {
				for _, k := range c.claims {
					inInk := slices.ContainsFunc(l.Ink, func(r page.Run) bool { return int(r.Y) == k.y && int(r.X0) <= k.x && k.x < int(r.X1) })
					inPolygon := l.Polygon.Contains(geom.Pt(float64(k.x)+0.5, float64(k.y)+0.5))
					if want := i == k.line; inInk != want || inPolygon != want {
						t.Errorf("(%d, %d) belongs to line %d, but for line %d: in ink %v, in polygon %v", k.x, k.y, k.line, i, inInk, inPolygon)
					}
				}
			}
		})
	}
}

func TestGuidesAreKeptOrCompleted(t *testing.T) {
	picture, guides := threeLines()
	guides[1].Baseline, guides[1].BlobLine = nil, geom.Polyline{{X: 100, Y: 139}, {X: 394, Y: 139}}
	lines := mustCut(t, picture, guides, extract.Options{})
	if !slices.Equal(lines[0].Baseline, guides[0].Baseline) || lines[0].Confidence != guides[0].Confidence {
		t.Errorf("baseline %v with confidence %v is not the guide's", lines[0].Baseline, lines[0].Confidence)
	}
	if got := lines[0].BlobLine; math.Abs(got[0].Y-92) > 2 {
		t.Errorf("blob line %v, want y = 92", got)
	}
	if got := lines[1].Baseline; math.Abs(got[0].Y-150) > 2 || got[0].X != 100 || got[len(got)-1].X != 394 {
		t.Errorf("baseline %v, want y = 150 from x = 100 to 394", got)
	}
	if n := len(lines[0].Polygon); n > 12 {
		t.Errorf("a plain line takes %d points", n)
	}
}

func TestAHeadingIsAsLargeAsItsLetters(t *testing.T) {
	picture := paper(500, 700)
	guides := []detect.Guide{{Baseline: geom.Polyline{{X: 100, Y: 180}, {X: 390, Y: 180}}}}
	for x := 100; x < 390; x += 60 {
		blot(picture, x, 80, x+16, 180, 0)
		blot(picture, x, 55, x+16, 70, 0)
	}
	for y := 230; y < 690; y += 50 {
		guides = append(guides, detect.Guide{Baseline: write(picture, y, 0).Baseline})
	}
	heading := mustCut(t, picture, guides, extract.Options{})[0]
	if first, last := heading.Ink[0].Y, heading.Ink[len(heading.Ink)-1].Y; first != 55 || last != 179 {
		t.Errorf("the heading's ink is in rows %d to %d, want 55 to 179", first, last)
	}
}

func TestOnlyADetectedGuideOnBarePaperIsDropped(t *testing.T) {
	picture := paper(500, 400)
	guides := []detect.Guide{write(picture, 100, 0), write(picture, 150, 240), write(picture, 200, 0), write(picture, 300, 255)}
	lines := mustCut(t, picture, guides, extract.Options{})
	if len(lines) != 3 || !lines[1].Polygon.Contains(geom.Pt(201, 135)) {
		t.Errorf("got %d lines, want 3 with the whole of the faint one", len(lines))
	}
	extractor, err := extract.NewExtractor(t.Context(), picture, guides, extract.Options{})
	if err != nil {
		t.Fatal(err)
	}
	drawn, _, err := extractor.Cut(t.Context(), guides)
	if err != nil {
		t.Fatal(err)
	}
	if err := pagetest.Line(drawn[3], 500, 400); err != nil {
		t.Errorf("the drawn line: %v", err)
	}
}

func TestARulerIsNoLine(t *testing.T) {
	picture, guides := threeLines()
	for tenths := 1000; tenths < 4000; tenths += 63 {
		blot(picture, tenths/10, 284, tenths/10+2, 300, 0)
	}
	guides = append(guides, write(paper(1, 1), 300, 0))
	if lines := mustCut(t, picture, guides, extract.Options{}); len(lines) != 3 {
		t.Errorf("got %d lines, want 3", len(lines))
	}
}

// crowded returns a grey page of slanted lines that touch. It is made in
// integers, and so is the same everywhere.
func crowded(w, h int) (*image.Gray, []detect.Guide) {
	picture, split := paper(w, h), rand.New(rand.NewPCG(1, 2))
	for i := range picture.Pix {
		picture.Pix[i] = uint8(200 + split.Uint32()%8)
	}
	var guides []detect.Guide
	for y := 50; y < h-20-w/37; y += 41 {
		for x := 20; x < w-30; x += 4 + split.IntN(9) {
			foot := y + x/37
			blot(picture, x, foot-13-split.IntN(3)/2*split.IntN(22), x+3, foot+split.IntN(5)/4*split.IntN(22), uint8(split.IntN(70)))
			mark := foot - split.IntN(34)
			blot(picture, x, mark, x+3+split.IntN(8), mark+3, uint8(split.IntN(120)))
		}
		line := geom.Polyline{{X: 20, Y: float64(y)}, {X: float64(w - 30), Y: float64(y) + float64(w-30)/37}}
		guides = append(guides, detect.Guide{Baseline: line})
	}
	return picture, guides
}

func TestPolygonsHoldTheirOwnInkAndNoOther(t *testing.T) {
	picture, guides := crowded(700, 300)
	lines := mustCut(t, picture, guides, extract.Options{})
	for i, l := range lines {
		for j, other := range lines {
			inside, all := pagetest.Within(l.Polygon, other.Ink)
			if i == j && (all-inside)*1000 > all || i != j && inside*1000 > all { // an edge cuts corners where strokes touch
				t.Errorf("polygon %d holds %d of the %d pixels of line %d", i, inside, all, j)
			}
		}
	}
}

// The digest is to be renewed whenever extraction changes. The test is worth
// running under GOARCH=arm64 or wasm and GOAMD64=v3, where arithmetic may differ.
func TestResultIsTheSameEverywhere(t *testing.T) {
	const want = "49681e7deda733cc"
	picture, guides := crowded(700, 500)
	for _, threads := range []int{1, 2, 7} {
		digest := fnv.New64a()
		for _, l := range mustCut(t, picture, guides, extract.Options{Threads: threads}) {
			fmt.Fprint(digest, l.Baseline, l.Polygon, l.BlobLine, l.Ink)
		}
		if got := fmt.Sprintf("%x", digest.Sum64()); got != want {
			t.Errorf("%d threads give the digest %s, want %s", threads, got, want)
		}
	}
}

func TestCutWorksOnlyAroundAChange(t *testing.T) {
	picture, guides := crowded(700, 700)
	extractor, err := extract.NewExtractor(t.Context(), picture, guides, extract.Options{})
	if err != nil {
		t.Fatal(err)
	}
	cut := func(guides []detect.Guide) (lines []page.Line, changed []int) {
		lines, flags, err := extractor.Cut(t.Context(), guides)
		if err != nil {
			t.Fatal(err)
		}
		for i, is := range flags {
			if is {
				changed = append(changed, i)
			}
		}
		return lines, changed
	}
	before, _ := cut(guides)
	fewer := slices.Delete(slices.Clone(guides), 7, 8)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := extractor.Cut(cancelled, fewer); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled cut gives %v", err)
	}
	if _, changed := cut(guides); changed != nil {
		t.Errorf("the same guides change lines %v", changed)
	}
	if _, changed := cut(fewer); len(changed) < 2 || changed[0] < 5 || changed[len(changed)-1] > 8 {
		t.Errorf("deleting line 7 changes lines %v", changed)
	}
	after, _ := cut(guides)
	for i := range before {
		inside, all := pagetest.Within(after[i].Polygon, before[i].Ink)
		if inside*100 < all*99 || (i < 5 || i > 9) && !reflect.DeepEqual(before[i], after[i]) {
			t.Errorf("after an undo, line %d holds %d of its %d pixels or has changed needlessly", i, inside, all)
		}
	}
}

func TestNegativeGivesTheSameLines(t *testing.T) {
	picture, guides := crowded(700, 500)
	negative := paper(700, 500)
	for i, grey := range picture.Pix {
		negative.Pix[i] = 255 - grey
	}
	if !reflect.DeepEqual(mustCut(t, negative, guides, extract.Options{}), mustCut(t, picture, guides, extract.Options{})) {
		t.Error("the negative gives other lines")
	}
}

func TestToplines(t *testing.T) {
	picture, guides := threeLines()
	standing, hanging := mustCut(t, picture, guides, extract.Options{}), mustCut(t, picture, guides, extract.Options{Toplines: true})
	for i, l := range hanging {
		if rise := standing[i].Baseline[0].Y - l.Baseline[0].Y; math.Abs(rise-16) > 2 || pagetest.Line(l, 500, 400) != nil {
			t.Errorf("the topline %v of letters 16 high is %v above the baseline", l.Baseline, rise)
		}
		guides[i].Baseline = l.Baseline
	}
	blot(picture, 260, 109, 265, 114, 0) // a vowel mark under the first line, closer to the second's topline
	extractor, err := extract.NewExtractor(t.Context(), picture, guides, extract.Options{Toplines: true})
	if err != nil {
		t.Fatal(err)
	}
	drawn, _, err := extractor.Cut(t.Context(), guides)
	if err != nil || !slices.Equal(drawn[0].Baseline, guides[0].Baseline) || !drawn[0].Polygon.Contains(geom.Pt(262, 111)) {
		t.Errorf("a drawn topline gives %v, %v", drawn[0].Polygon, err)
	}
}
