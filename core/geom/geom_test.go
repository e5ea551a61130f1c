package geom_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/mistara-dev/mistara/core/geom"
)

var (
	anyPoint = rapid.Custom(func(t *rapid.T) geom.Point {
		return geom.Pt(rapid.Float64Range(-500, 500).Draw(t, "x"), rapid.Float64Range(-500, 500).Draw(t, "y"))
	})
	anyLine = rapid.Map(rapid.SliceOfN(anyPoint, 2, 12), func(p []geom.Point) geom.Polyline { return p })
)

const rounding = 1e-6

func TestResampleStaysOnTheLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, step := anyLine.Draw(t, "line"), rapid.Float64Range(5, 300).Draw(t, "step")
		got := l.Resample(step)
		if got[0] != l[0] || got[len(got)-1] != l[len(l)-1] {
			t.Fatalf("the ends moved: %v", got)
		}
		for i, p := range got[1:] {
			if l.Nearest(p).Dist(p) > rounding || p.Dist(got[i]) > step+rounding {
				t.Fatalf("%v is off the line or too far from %v", p, got[i])
			}
		}
	})
}

func TestSimplifyKeepsWithinTolerance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, tolerance := anyLine.Draw(t, "line"), rapid.Float64Range(0.1, 100).Draw(t, "tolerance")
		got := l.Simplify(tolerance)
		for _, p := range l {
			if d := got.Nearest(p).Dist(p); d > tolerance+rounding {
				t.Fatalf("%v is %v from %v", p, d, got)
			}
		}
		if straight := l[:2].Resample(20).Simplify(tolerance); len(straight) != 2 {
			t.Fatalf("a straight line keeps %v", straight)
		}
	})
}

func TestNearestAndBoundsAgreeWithEveryPoint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, p := anyLine.Draw(t, "line"), anyPoint.Draw(t, "point")
		least, box := l.Nearest(p).Dist(p), geom.Bounds(l).Grow(rounding)
		for _, q := range l.Resample(7) {
			if q.Dist(p) < least-rounding || !box.Overlaps(geom.Rect{Min: q, Max: q}) {
				t.Fatalf("%v is nearer than %v or outside %v", q, least, box)
			}
		}
		if beyond := box.Max.Add(geom.Pt(1, 0)); box.Overlaps(geom.Rect{Min: beyond, Max: beyond}) {
			t.Fatalf("%v overlaps %v", box, beyond)
		}
	})
}

func TestInverseUndoesAnAffineMap(t *testing.T) {
	a := geom.Affine{Origin: geom.Pt(7, -3), X: geom.Pt(2, 1), Y: geom.Pt(-0.5, 3)}
	if got := a.Apply(geom.Pt(1, 2)); got != geom.Pt(8, 4) {
		t.Errorf("Apply gives %v", got)
	}
	rapid.Check(t, func(t *rapid.T) {
		if p := anyPoint.Draw(t, "point"); a.Inverse().Apply(a.Apply(p)).Dist(p) > rounding {
			t.Fatalf("%v does not come back", p)
		}
	})
}

func TestAreaCountsThePixelsContained(t *testing.T) {
	hook := geom.Polygon{{0, 0}, {9, 0}, {9, 7}, {6, 7}, {6, 2}, {2, 2}, {2, 5}, {0, 5}}
	pixels := 0.0
	for i := range 144 {
		if hook.Contains(geom.Pt(float64(i%12)-0.5, float64(i/12)-0.5)) {
			pixels++
		}
	}
	clockwise := hook.Area()
	slices.Reverse(hook)
	if pixels != 39 || clockwise != 39 || hook.Area() != -39 {
		t.Errorf("%v pixels, areas %v and %v; want 39, 39 and -39", pixels, clockwise, hook.Area())
	}
}

func TestDirections(t *testing.T) {
	along := geom.Polyline{{0, 5}, {3, 9}, {8, 5}}.Tangent(1, 4)
	if along != geom.Pt(1, 0) || along.Up() != geom.Pt(0, -1) || along.Cross(along.Up()) >= 0 || (geom.Point{}).Unit() != along {
		t.Errorf("along %v, up %v", along, along.Up())
	}
}

func ExamplePolygon_Skeleton() {
	outline := geom.Polygon{{10, 20}, {410, 20}, {410, 60}, {10, 60}}
	middle := outline.Skeleton().Nearest(geom.Pt(200, 0))
	fmt.Println(math.Round(middle.X), math.Round(middle.Y))
	// Output: 200 40
}
