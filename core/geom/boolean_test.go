package geom

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func box(x0, y0, x1, y1 float64) Polygon { return Rect{Pt(x0, y0), Pt(x1, y1)}.Corners() }

// star returns a ring that runs once around a random point.
func star(rng *rand.Rand, size float64) (g Polygon) {
	centre, n := Pt(rng.Float64(), rng.Float64()).Mul(size), 4+rng.IntN(10)
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 0.8*rng.Float64()) / float64(n))
		g = append(g, centre.Add(Pt(cos, sin).Mul(size*(0.2+0.6*rng.Float64()))).Round())
	}
	return g
}

func TestBooleanOperationsAgreeWithPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range 1500 {
		size := []float64{6, 20, 400}[round%3] // small ones meet in every degenerate way
		g, h := star(rng, size), star(rng, size)
		union, shared, rest, merged := Union(g, h), Intersect(g, h), Subtract(g, h), Merge(g, h)
		for _, ring := range slices.Concat(union, shared, rest, []Polygon{merged}) {
			if !ring.Simple() || ring.Area() <= 0 {
				t.Fatalf("%v and %v give %v", g, h, ring)
			}
		}
		for range 50 {
			p := Pt(rng.Float64(), rng.Float64()).Mul(size)
			if min(g.Edge().Nearest(p).Dist(p), h.Edge().Nearest(p).Dist(p)) < 1.5 {
				continue
			}
			in := func(rings ...Polygon) bool {
				return slices.ContainsFunc(rings, func(r Polygon) bool { return r.Contains(p) })
			}
			inChannel := !in(rest...) && slices.ContainsFunc(rest, func(r Polygon) bool { return r.Edge().Nearest(p).Dist(p) < 4 })
			if in(g, h) && (!in(union...) || !in(merged)) || in(shared...) != (in(g) && in(h)) || in(rest...) != (in(g) && !in(h)) && !inChannel {
				t.Fatalf("%v is on the wrong side of a result of %v and %v", p, g, h)
			}
		}
	}
}

func TestBooleanOperationsOnBoxes(t *testing.T) {
	for _, c := range []struct {
		name  string
		got   []Polygon
		areas []float64
	}{
		{"a shared side", Union(box(0, 0, 10, 10), box(10, 0, 30, 10)), []float64{300}},
		{"a shared corner", Union(box(0, 0, 10, 10), box(10, 10, 30, 20)), []float64{200, 100}},
		{"a bow tie", Union(Polygon{{0, 0}, {10, 10}, {10, 0}, {0, 10}}), []float64{25, 25}},
		{"a gutter", Subtract(box(0, 0, 100, 50), box(60, -5, 70, 55)), []float64{3000, 1500}},
		{"a hole", Subtract(box(0, 0, 100, 100), box(10, 40, 30, 60)), []float64{10000 - 400 - 3*10 - 1}},
		{"two columns", []Polygon{Merge(box(0, 0, 40, 100), box(60, 0, 100, 100))}, []float64{10000}},
	} {
		var areas []float64
		for _, g := range c.got {
			areas = append(areas, g.Area())
		}
		if !slices.EqualFunc(areas, c.areas, func(a, b float64) bool { return math.Abs(a-b) <= b/500 }) {
			t.Errorf("%s: got %v of areas %v, want %v", c.name, c.got, areas, c.areas)
		}
	}
}

func TestCoversSeesANotch(t *testing.T) {
	u := Polygon{{0, 0}, {10, 0}, {10, 20}, {20, 20}, {20, 0}, {30, 0}, {30, 30}, {0, 30}}
	if u.Covers(Polyline{{5, 5}, {25, 5}}) || u.Covers(Polyline{{10, 0}, {20, 0}}) || !u.Covers(Polyline{{5, 5}, {5, 20}, {30, 20}}) || !u.Covers(u.Edge()) {
		t.Error("wrong")
	}
}
