package stage

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

const (
	doubleTap  = 0.4  // seconds between the taps of a double one
	flingPause = 0.06 // seconds at rest after which a release is no fling
	minTwist   = 0.3  // radians of twist before a pinch starts to turn the page
	smoothing  = 2.0  // screen pixels by which a freehand stroke may be smoothed
)

// A Pointer is a mouse, a pen or a finger at one moment.
type Pointer struct {
	ID     int
	At     geom.Point // on the screen
	Time   float64    // seconds
	Touch  bool
	Middle bool // the middle button, which moves the page whatever the tool
	Shift  bool // adds to the selection; in a tool that draws it moves the page
}

type dragKind int

const (
	idle    dragKind = iota
	panning          // or a tap, if it does not move
	gripping
	drawing
	pinching
)

// A drag lasts from the first pointer down to the last one up.
type drag struct {
	kind     dragKind
	pointers []Pointer
	start    geom.Point // on the screen
	moved    bool
	speed    geom.Point
	twist    float64
	grip     grip
	offset   geom.Point    // of the grip, on the page
	stroke   geom.Polyline // drawn so far
}

// Down takes a press.
func (s *Stage) Down(p Pointer) {
	d := &s.drag
	s.Camera.Hold()
	if d.kind != idle && d.pointers[0].ID != p.ID {
		if len(d.pointers) == 1 {
			*d = drag{kind: pinching, pointers: append(d.pointers, p), moved: true}
		}
		return
	}
	*d = drag{kind: panning, pointers: []Pointer{p}, start: p.At}
	held, onGrip := s.gripAt(p)
	switch selects := s.Tool == Select || s.Tool == Lasso; {
	case p.Middle || p.Shift && (!selects || !s.Editable):
	case s.sketches() || p.Shift:
		d.kind, d.stroke = drawing, geom.Polyline{s.Camera.ToPage(p.At)}
	case s.Tool == Select && onGrip:
		d.kind, d.grip = gripping, held
	}
}

// Move takes a movement, pressed or not, and reports whether there is anything new to draw.
func (s *Stage) Move(p Pointer) bool {
	d := &s.drag
	s.cursor, s.keyboard = p.At, false
	k := slices.IndexFunc(d.pointers, func(q Pointer) bool { return q.ID == p.ID })
	if k < 0 {
		return s.hover(p)
	}
	if d.moved = d.moved || p.At.Dist(d.start) > s.reach(p)*s.Camera.Scale()/2; !d.moved {
		return false
	}
	before := d.pointers[k]
	d.pointers[k].At, d.pointers[k].Time = p.At, p.Time
	switch d.kind {
	case panning:
		step := p.At.Sub(before.At)
		d.speed = d.speed.Lerp(step.Mul(1/max(p.Time-before.Time, 0.004)), 0.5)
		s.Camera.Pan(step)
		s.Camera.Arrive()
	case gripping:
		d.offset = s.Camera.ToPage(p.At).Sub(s.Camera.ToPage(d.start))
	case drawing:
		if s.drawsArea() {
			d.stroke = d.stroke[:1]
		}
		d.stroke = append(d.stroke, s.Camera.ToPage(p.At))
	case pinching:
		s.pinch(d.pointers[1-k].At, before.At, p.At)
	}
	return true
}

func (s *Stage) hover(p Pointer) bool {
	was := s.hovered
	if s.hovered = nil; !s.sketches() {
		s.hovered = s.shapeAt(p)
	}
	return s.hovered != was || len(s.sketch) > 0 || s.Tool == Split
}

// Leave takes the mouse's leaving the screen.
func (s *Stage) Leave() { s.hovered = nil }

// pinch keeps the page under a finger that rests and one that moves.
func (s *Stage) pinch(rest, from, to geom.Point) {
	a, b := from.Sub(rest), to.Sub(rest)
	if min(a.Len(), b.Len()) < 1 {
		return
	}
	s.Camera.Zoom(b.Len()/a.Len(), rest)
	angle := math.Atan2(a.Cross(b), a.Dot(b))
	if math.Abs(s.drag.twist) > minTwist {
		s.Camera.Turn(angle, rest)
	} else { // The page stays level, and follows the point between the fingers.
		s.drag.twist += angle
		s.Camera.Pan(b.Sub(a.Unit().Mul(b.Len())).Mul(0.5))
	}
	s.Camera.Arrive()
}

// Up takes a release.
func (s *Stage) Up(p Pointer) {
	d := s.drag
	k := slices.IndexFunc(d.pointers, func(q Pointer) bool { return q.ID == p.ID })
	if k < 0 {
		return
	}
	s.drag = drag{}
	switch first := d.pointers[0]; {
	case d.kind == pinching:
		s.drag = drag{kind: panning, pointers: []Pointer{d.pointers[1-k]}, moved: true}
	case !d.moved && !first.Middle:
		p.Shift = first.Shift
		s.tap(p, d)
	case d.kind == panning && p.Time-first.Time < flingPause:
		s.Camera.Fling(d.speed)
	case d.kind == gripping && d.grip.point < 0:
		s.move(d.offset, false)
	case d.kind == gripping:
		s.reshape(moved(d.grip.points, d.grip.point, d.offset), false)
	case d.kind == drawing:
		s.sketch = append(s.sketch, d.stroke.Simplify(smoothing/s.Camera.Scale())...)
		s.finish(s.reach(p), first.Shift)
	}
}

// Abandon ends a drag without effect, as when the browser takes it for scrolling.
func (s *Stage) Abandon() { s.drag = drag{} }

func (s *Stage) tap(p Pointer, d drag) {
	at, under := s.Camera.ToPage(p.At), s.shapeAt(p)
	double := s.lastTap.Time > 0 && p.Time-s.lastTap.Time < doubleTap && s.Camera.ToPage(s.lastTap.At).Dist(at) < s.reach(p)
	if s.lastTap, s.cursor = p, p.At; double {
		s.lastTap = Pointer{}
	}
	// A double tap that selects a shape must not also remove the point that appears under it.
	before, onPoint := s.tapPoint, d.kind == gripping && d.grip.point >= 0 && !d.grip.isNew
	if s.tapPoint = geom.Pt(-1, -1); onPoint {
		s.tapPoint = d.grip.points[d.grip.point]
	}
	switch {
	case s.Tool == Lasso || p.Shift && !s.sketches():
		s.pick(under, at, true)
	case s.sketches():
		s.place(at, s.reach(p))
	case s.Tool != Select:
		s.pick(under, at, false)
	case double && onPoint && s.tapPoint == before:
		s.removePoint(d.grip.point)
	case double && (under == nil || under.selected):
		s.Camera.Zoom(2, p.At)
	case d.kind == gripping && (under == nil || onPoint && s.tapPoint.Dist(at)*s.Camera.Scale() < mouseReach):
		// A handle may lie outside its shape, or over another.
	default:
		s.pick(under, at, false)
	}
}
