package geom_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

// ribbon outlines course, 30 wide, with a tall spur now and then.
func ribbon(course geom.Polyline) geom.Polygon {
	course = course.Resample(4)
	var upper, lower geom.Polygon
	for i, p := range course {
		up, height := course.Tangent(i, 1).Up(), 15.0
		if i%25 == 12 {
			height = 45
		}
		upper, lower = append(upper, p.Add(up.Mul(height))), append(lower, p.Sub(up.Mul(15)))
	}
	slices.Reverse(lower)
	return append(upper, lower...)
}

func TestSkeletonFollowsTheMiddle(t *testing.T) {
	var horseshoe geom.Polyline
	for a := 2.2; a < 7.2; a += 0.05 {
		horseshoe = append(horseshoe, geom.Pt(200*math.Cos(a), 200*math.Sin(a)))
	}
	for name, course := range map[string]geom.Polyline{
		"level":     {{10, 50}, {900, 50}},
		"short":     {{10, 50}, {53, 50}},
		"slanted":   {{10, 700}, {600, 50}},
		"vertical":  {{40, 10}, {40, 600}},
		"horseshoe": horseshoe,
	} {
		got := ribbon(course).Skeleton()
		for _, p := range got.Resample(5) {
			if d := course.Nearest(p).Dist(p); d > 6 {
				t.Fatalf("%s: %v is %.1f from the middle", name, p, d)
			}
		}
		if got[0].Dist(course[0]) > 8 || got[len(got)-1].Dist(course[len(course)-1]) > 8 {
			t.Errorf("%s: runs from %v to %v", name, got[0], got[len(got)-1])
		}
	}
}

func TestSkeletonOfDegeneratePolygons(t *testing.T) {
	if got := (geom.Polygon{}).Skeleton(); got != nil {
		t.Errorf("no points give %v", got)
	}
	for _, g := range []geom.Polygon{
		{{3, 4}},
		{{0, 0}, {9, 0}, {20, 0}},
		{{0, 0}, {1, 0}, {0, 1}},
		{{0, 0}, {1e9, 0}, {1e9, 1}},
		{{0, 0}, {90, 30}, {90, 0}, {0, 20}},
	} {
		got := g.Skeleton()
		if len(got) < 2 || math.IsNaN(got.Length()) {
			t.Errorf("%v gives %v", g, got)
		}
	}
}
