package stage

import "github.com/mistara-dev/mistara/core/geom"

// cursorMargin is how near the keyboard's cursor comes to the screen's edge before the page moves instead.
const cursorMargin = 24

// Arrow takes an arrow key, which moves the cursor of a tool that draws by d on
// the screen, and else the page by far more.
func (s *Stage) Arrow(d geom.Point) {
	if !s.sketches() {
		s.Camera.Fling(geom.Point{})
		s.Camera.Pan(d.Mul(-8))
		return
	}
	s.takeCursor()
	wanted, size := s.cursor.Add(d), s.Camera.Screen()
	s.cursor = geom.Pt(min(max(wanted.X, cursorMargin), size.X-cursorMargin), min(max(wanted.Y, cursorMargin), size.Y-cursorMargin))
	if s.cursor != wanted {
		s.Camera.Pan(s.cursor.Sub(wanted))
		s.Camera.Arrive()
	}
}

func (s *Stage) takeCursor() {
	if !s.keyboard && len(s.sketch) == 0 {
		s.cursor = s.Camera.Screen().Mul(0.5)
	}
	s.keyboard = true
}

// Nudge moves the selection, or its chosen point, by d on the screen and by at
// least a pixel of the page. In a tool that draws it moves the cursor.
func (s *Stage) Nudge(d geom.Point) {
	if s.sketches() {
		s.Arrow(d)
		return
	}
	d = s.Camera.ToScreen().Inverse().Turn(d)
	d = d.Unit().Mul(max(d.Len(), 1))
	switch {
	case !s.Editable:
	case s.point > 0:
		s.reshape(moved(s.handles(), s.point-1, d), true)
	default:
		s.move(d, true)
	}
}

// Key takes a key by its meaning, and reports whether the stage had a use for it.
func (s *Stage) Key(name string) bool {
	handles := s.handles()
	switch {
	case name == "place" && s.sketches():
		s.takeCursor()
		s.place(s.Camera.ToPage(s.cursor), 1)
	case name == "confirm" && s.sketches():
		s.confirmSketch()
	case name == "confirm" && s.Tool == Split && len(handles) > 0:
		at := middle(handles)
		if s.point > 0 {
			at = handles[s.point-1]
		}
		s.pick(s.selection[0], at, false)
	case name == "cancel" && (len(s.sketch) > 0 || s.drag.moved):
		s.sketch, s.drag = nil, drag{}
	case name == "cancel" && s.point > 0:
		s.point = 0
	case name == "delete" && len(s.sketch) > 0:
		s.sketch = s.sketch[:len(s.sketch)-1]
	case name == "delete" && s.point > 0:
		s.removePoint(s.point - 1)
	case name == "next-point":
		s.point = (s.point + 1) % (len(handles) + 1)
	case name == "previous-point":
		s.point = (s.point + len(handles)) % (len(handles) + 1)
	case name == "insert-point" && s.point > 0:
		s.insertPoint(handles)
	default:
		return false
	}
	return true
}

// confirmSketch takes the keyboard's cursor as the last point, or as the first
// if there is none yet.
func (s *Stage) confirmSketch() {
	if s.keyboard || len(s.sketch) == 0 {
		s.takeCursor()
		if at := s.Camera.ToPage(s.cursor); len(s.sketch) == 0 || last(s.sketch).Dist(at) >= 1 {
			s.sketch = append(s.sketch, at)
		}
	}
	if len(s.sketch) > 1 {
		s.finish(mouseReach/s.Camera.Scale(), false)
	}
}

// insertPoint adds a handle halfway to the one after the chosen one, and chooses it.
func (s *Stage) insertPoint(handles geom.Polyline) {
	if !s.closed() {
		s.point = min(s.point, len(handles)-1)
	}
	k := s.point
	s.point++
	s.reshape(withMidpoint(handles, k), false)
	s.point = min(s.point, len(s.handles()))
}
