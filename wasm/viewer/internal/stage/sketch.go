package stage

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

const (
	minStroke = 3    // pixels of the page
	onwards   = 0.64 // the cosine of the sharpest turn, 50°, by which a stroke extends a line
)

// sketches reports whether the tool draws.
func (s *Stage) sketches() bool {
	return s.Tool == Draw || s.Tool == Scissors || s.Tool == Subtract || s.Tool == Lasso
}

// drawsArea reports whether the tool draws a rectangle or a polygon.
func (s *Stage) drawsArea() bool { return s.Tool == Subtract || s.Tool == Draw && s.Regions }

// place adds a point to the sketch. One on the last point ends it, and so does
// one on the first point of an area.
func (s *Stage) place(at geom.Point, reach float64) {
	n := len(s.sketch)
	if n > 0 && s.sketch[n-1].Dist(at) < reach || n > 2 && s.drawsArea() && s.sketch[0].Dist(at) < reach {
		s.finish(reach, false)
		return
	}
	s.sketch = append(s.sketch, at)
}

// finish reports the sketch. Its first point may be off by reach.
func (s *Stage) finish(reach float64, add bool) {
	sketch := s.sketch
	s.sketch = nil
	if sketch.Length() < minStroke {
		return
	}
	switch {
	case s.Tool == Lasso || s.Tool == Select:
		s.enclose(sketch, add)
		return
	case s.drawsArea():
		sketch = s.area(sketch)
	case s.Tool == Draw:
		if longer := s.extended(sketch, reach); longer != nil {
			s.reshape(longer, false)
			return
		}
		// Readers of Arabic draw from the right, yet mean the letters above the line
		// as the screen shows it. Only a steep line is taken as it was drawn.
		if d := s.Camera.ToScreen().Turn(chord(sketch)); -d.X > math.Abs(d.Y)/2 {
			sketch = reversed(sketch)
		}
	}
	if s.Tool != Scissors { // which may start and end beside the page
		sketch = snap(sketch, s.size)
	}
	if sketch.Length() >= minStroke {
		s.pending = append(s.pending, sketch)
		s.OnGesture(Gesture{Kind: Stroke, IDs: idsOf(s.selection), Points: sketch})
	}
}

// area returns the ring that a sketch stands for. Two points are the corners of
// a rectangle that is upright on the screen.
func (s *Stage) area(sketch geom.Polyline) geom.Polyline {
	if len(sketch) != 2 {
		return sketch
	}
	a, b := s.Camera.ToScreen().Apply(sketch[0]), s.Camera.ToScreen().Apply(sketch[1])
	return geom.Polyline{sketch[0], s.Camera.ToPage(geom.Pt(b.X, a.Y)), sketch[1], s.Camera.ToPage(geom.Pt(a.X, b.Y))}
}

// extended returns the selected baseline continued by stroke, or nil unless the
// stroke starts at one of its ends and leads away from it.
func (s *Stage) extended(stroke geom.Polyline, reach float64) geom.Polyline {
	old := s.handles()
	if len(old) < 2 || s.closed() {
		return nil
	}
	continues := func(l geom.Polyline) bool {
		return last(l).Dist(stroke[0]) < reach && l.Tangent(len(l)-1, 1).Dot(chord(stroke).Unit()) > onwards
	}
	switch {
	case continues(old):
		return slices.Concat(old, stroke[1:])
	case continues(reversed(old)):
		return slices.Concat(reversed(stroke[1:]), old)
	}
	return nil
}

// enclose reports the shapes whose centres lie in a lasso. A straight stroke is
// the diagonal of a rectangle.
func (s *Stage) enclose(lasso geom.Polyline, add bool) {
	if diagonal := chord(lasso).Len(); math.Abs(geom.Polygon(lasso).Area()) < diagonal*diagonal/16 {
		lasso = s.area(geom.Polyline{lasso[0], last(lasso)})
	}
	inside := slices.DeleteFunc(slices.Clone(s.shapes()), func(sh *shape) bool { return !geom.Polygon(lasso).Contains(sh.centre()) })
	s.OnGesture(Gesture{Kind: Enclose, IDs: idsOf(inside), Points: lasso, Add: add})
}
