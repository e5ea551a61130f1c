package scene

import (
	"math"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

var doubled = geom.Affine{X: geom.Pt(2, 0), Y: geom.Pt(0, 2)}

// ink returns the area of m, weighted by cover.
func ink(m *Mesh) (sum float64) {
	for t := range slices.Chunk(m.Indices, 3) {
		a, b, c := m.Vertices[t[0]], m.Vertices[t[1]], m.Vertices[t[2]]
		area := geom.Polygon{a.At, b.At, c.At}.Area() * (a.Cover + b.Cover + c.Cover) / 3
		sum += math.Abs(area)
	}
	return sum
}

func TestStrokesHaveTheirWidth(t *testing.T) {
	corner := []geom.Point{{}, {X: 100}, {X: 100, Y: 100}}
	for _, c := range []struct {
		shape Shape
		want  float64
	}{
		{Shape{Points: corner, Width: 3}, 600},
		{Shape{Points: append(corner, geom.Pt(0, 100)), Width: 1, Closed: true}, 400},
		{Shape{Points: corner[:1], Width: 20}, 100 * math.Pi},
	} {
		var m Mesh
		m.Stroke(c.shape, 1)
		if got := ink(&m); math.Abs(got/c.want-1) > 0.02 {
			t.Errorf("%v covers %.1f, want %.1f", c.shape, got, c.want)
		}
	}
}

func TestFillCoversAConcaveRingOnce(t *testing.T) {
	ring := []geom.Point{{}, {X: 4}, {X: 4, Y: 4}, {X: 2, Y: 1}, {Y: 4}, {X: 1, Y: 2}}
	for range 2 {
		var m Mesh
		m.Fill(ring)
		if got := ink(&m); got != 8 {
			t.Errorf("%v covers %g, want 8", ring, got)
		}
		slices.Reverse(ring)
	}
}

func TestSceneLeavesOutWhatIsNotSeen(t *testing.T) {
	s, black := New(doubled, geom.Pt(100, 100)), Tint(0, 1)
	s.Stroke([]geom.Point{{X: 70}, {X: 90}}, 1, black)
	s.Stroke([]geom.Point{{X: -50, Y: 5}, {X: -49.9, Y: 5}, {X: 90, Y: 5}}, 1, black)
	s.Number(geom.Pt(10, 10), 1, black)
	s.Number(geom.Pt(10, 12), 2, black)
	s.Number(geom.Pt(10, 500), 3, black)
	var paths []string
	for _, shape := range s.Strokes {
		paths = append(paths, shape.Path())
	}
	if want := []string{"M-100.0 10.0 180.0 10.0 ", "M20.0 20.0 Z"}; !slices.Equal(paths, want) || len(s.Labels) != 1 {
		t.Errorf("paths %q and labels %v", paths, s.Labels)
	}
}
