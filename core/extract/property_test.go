package extract_test

import (
	"flag"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
)

// The same cases are tried in every run, unless -rapid.seed says otherwise.
func init() { _ = flag.Set("rapid.seed", "1") }

// scribble draws blots and strokes of several sizes, in black or in greys.
func scribble(t *rapid.T) *image.Gray {
	w, h := rapid.IntRange(1, 260).Draw(t, "width"), rapid.IntRange(1, 260).Draw(t, "height")
	split := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	picture, greys := paper(w, h), rapid.SampledFrom([]int{1, 200}).Draw(t, "greys")
	for range split.IntN(1 + w*h/60) {
		x, y, size := split.IntN(w), split.IntN(h), []int{2, 4, 4, 12, 12, 90}[split.IntN(6)]
		dx, dy := 1+split.IntN(size), 1+split.IntN(3)
		if split.IntN(2) == 0 {
			dx, dy = dy, dx
		}
		blot(picture, x, y, x+dx, y+dy, uint8(split.IntN(greys)))
	}
	return picture
}

// wildGuide crosses itself, runs along the edges or beyond them, or is a point.
func wildGuide(size image.Point) *rapid.Generator[detect.Guide] {
	coordinate := func(n int) *rapid.Generator[float64] {
		even := rapid.Map(rapid.Uint64(), func(seed uint64) float64 { return rand.New(rand.NewPCG(seed, 1)).Float64() * float64(n) })
		return rapid.OneOf(even, even, even, rapid.Float64Range(-50, float64(n)+50),
			rapid.SampledFrom([]float64{0, 0.5, float64(n - 1), float64(n), -1e7, 1e300, math.NaN()}))
	}
	line := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) geom.Point {
		return geom.Pt(coordinate(size.X).Draw(t, "x"), coordinate(size.Y).Draw(t, "y"))
	}), 0, 5)
	return rapid.Custom(func(t *rapid.T) detect.Guide {
		return detect.Guide{
			Baseline: line.Draw(t, "baseline"), BlobLine: line.Draw(t, "blob line"),
			Spacing: rapid.SampledFrom([]float64{0, 0, 1, 12, 30, 45, 100, -3, math.Inf(1), math.NaN()}).Draw(t, "spacing"),
		}
	})
}

func TestEveryPolygonIsValid(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		picture := scribble(rt)
		size := picture.Rect.Size()
		guides := rapid.SliceOfN(wildGuide(size), 1, 8).Draw(rt, "guides")
		guides = append(guides, guides[0])
		opts := extract.Options{Nearest: rapid.Bool().Draw(rt, "nearest")}
		lines, err := extract.Lines(t.Context(), picture, guides, opts)
		if err != nil {
			rt.Fatal(err)
		}
		extractor, err := extract.NewExtractor(t.Context(), picture, guides, opts)
		if err != nil {
			rt.Fatal(err)
		}
		for _, guides := range [][]detect.Guide{guides[1:], guides, guides[:1]} {
			drawn, _, err := extractor.Cut(t.Context(), guides)
			if err != nil {
				rt.Fatal(err)
			}
			for i, g := range guides {
				usable := func(p geom.Point) bool { return p.Len() < 1e8 }
				if slices.ContainsFunc(g.Baseline, usable) || slices.ContainsFunc(g.BlobLine, usable) {
					lines = append(lines, drawn[i])
				}
			}
		}
		// Where two lines touch, an edge may pass through one cell of the outline's grid.
		cell := 4.0
		if slices.ContainsFunc(guides, func(g detect.Guide) bool { return g.Spacing > 100 }) {
			cell = 16
		}
		for _, l := range lines {
			if err := pagetest.Line(l, size.X, size.Y); err != nil {
				rt.Fatal(err)
			}
			edge := append(geom.Polyline{l.Polygon[len(l.Polygon)-1]}, l.Polygon...)
			for _, r := range l.Ink {
				if int(r.X0) == size.X-1 || int(r.Y) == size.Y-1 {
					continue // beyond the greatest coordinates allowed
				}
				if p := geom.Pt(float64(r.X0)+0.5, float64(r.Y)+0.5); !l.Polygon.Contains(p) && edge.Nearest(p).Dist(p) > cell {
					rt.Fatalf("the line's ink at %v is outside %v", p, l.Polygon)
				}
			}
		}
	})
}
