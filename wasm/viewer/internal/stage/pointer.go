package stage

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

const (
	doubleTap   = 0.4  // seconds between the taps of a double one
	flingPause  = 0.06 // seconds at rest after which a release is no fling
	twistAtOnce = 0.3  // radians of twist before a pinch starts to turn the page
	freehand    = 2.0  // screen pixels by which a drawn line may be smoothed
)

// A Pointer is a mouse, a pen or a finger at one moment.
type Pointer struct {
	ID    int
	At    geom.Point // on the screen
	Time  float64    // seconds
	Touch bool
	Pans  bool // it moves the page whatever the tool, as the middle button does
}

type gestureKind int

const (
	resting  gestureKind = iota
	panning              // or a tap, if it does not move
	dragging             // a grip
	drawing              // freehand
	pinching
)

// A gesture lasts from the first pointer down to the last one up.
type gesture struct {
	kind     gestureKind
	pointers []Pointer
	start    geom.Point // on the screen
	moved    bool
	speed    geom.Point
	twist    float64
	grip     grip
	shape    geom.Polyline // the dragged baseline, or the stroke so far
}

// Down takes a press.
func (s *Stage) Down(p Pointer) {
	g := &s.gesture
	s.Camera.Hold()
	if g.kind != resting && g.pointers[0].ID != p.ID {
		if len(g.pointers) == 1 {
			*g = gesture{kind: pinching, pointers: append(g.pointers, p), moved: true}
		}
		return
	}
	*g = gesture{kind: panning, pointers: []Pointer{p}, start: p.At}
	held, onGrip := s.gripAt(p)
	switch {
	case p.Pans:
	case s.tool == Draw:
		g.kind, g.shape = drawing, geom.Polyline{s.Camera.ToPage(p.At)}
		if isEnd := held.point == 0 || held.point == len(held.baseline)-1; onGrip && isEnd && len(s.sketch) == 0 {
			g.shape[0] = held.baseline[held.point]
		}
	case s.tool == Select && onGrip:
		g.kind, g.grip, g.shape = dragging, held, held.baseline
	}
}

// Move takes a movement, pressed or not, and reports whether there is anything new to draw.
func (s *Stage) Move(p Pointer) bool {
	g := &s.gesture
	s.mouse = p.At
	k := slices.IndexFunc(g.pointers, func(q Pointer) bool { return q.ID == p.ID })
	if k < 0 {
		return s.hover(p)
	}
	if g.moved = g.moved || p.At.Dist(g.start) > s.reach(p)*s.Camera.Scale()/2; !g.moved {
		return false
	}
	before := g.pointers[k]
	g.pointers[k] = p
	switch g.kind {
	case panning:
		d := p.At.Sub(before.At)
		g.speed = g.speed.Lerp(d.Mul(1/max(p.Time-before.Time, 0.004)), 0.5)
		s.Camera.Pan(d)
		s.Camera.Arrive()
	case dragging:
		g.shape = moved(g.grip.baseline, g.grip.point, s.Camera.ToPage(p.At).Sub(s.Camera.ToPage(g.start)))
	case drawing:
		g.shape = append(g.shape, s.Camera.ToPage(p.At))
	case pinching:
		s.pinch(g.pointers[1-k].At, before.At, p.At)
	}
	return true
}

func (s *Stage) hover(p Pointer) bool {
	was := s.hovered
	s.hovered = ""
	if i := s.lineAt(p); i >= 0 && s.tool != Draw {
		s.hovered = s.content.Lines[i].ID
	}
	return s.hovered != was || len(s.sketch) > 0 || s.tool == Split
}

// Leave takes the mouse's leaving the screen.
func (s *Stage) Leave() { s.hovered = "" }

// pinch keeps the page under a finger that rests and one that moves.
func (s *Stage) pinch(rest, from, to geom.Point) {
	a, b := from.Sub(rest), to.Sub(rest)
	if min(a.Len(), b.Len()) < 1 {
		return
	}
	s.Camera.Zoom(b.Len()/a.Len(), rest)
	angle := math.Atan2(a.Cross(b), a.Dot(b))
	if math.Abs(s.gesture.twist) > twistAtOnce {
		s.Camera.Turn(angle, rest)
	} else { // The page stays level, and follows the point between the fingers.
		s.gesture.twist += angle
		s.Camera.Pan(b.Sub(a.Unit().Mul(b.Len())).Mul(0.5))
	}
	s.Camera.Arrive()
}

// Up takes a release.
func (s *Stage) Up(p Pointer) {
	g := s.gesture
	k := slices.IndexFunc(g.pointers, func(q Pointer) bool { return q.ID == p.ID })
	if k < 0 {
		return
	}
	s.gesture = gesture{}
	switch {
	case g.kind == pinching:
		s.gesture = gesture{kind: panning, pointers: []Pointer{g.pointers[1-k]}, moved: true}
	case !g.moved && !g.pointers[0].Pans:
		s.tapped(p, g)
	case g.kind == panning && p.Time-g.pointers[0].Time < flingPause:
		s.Camera.Fling(g.speed)
	case g.kind == dragging:
		s.reshape("move", g.shape)
	case g.kind == drawing:
		s.sketch = append(s.sketch, g.shape.Simplify(freehand/s.Camera.Scale())...)
		s.finishSketch()
	}
}

// Abandon ends a gesture without effect, as when the browser takes it for scrolling.
func (s *Stage) Abandon() { s.gesture = gesture{} }

func (s *Stage) tapped(p Pointer, g gesture) {
	at, i := s.Camera.ToPage(p.At), s.lineAt(p)
	double := s.tap.Time > 0 && p.Time-s.tap.Time < doubleTap && s.Camera.ToPage(s.tap.At).Dist(at) < s.reach(p)
	if s.tap, s.mouse = p, p.At; double {
		s.tap = Pointer{}
	}
	switch {
	case g.kind == drawing:
		// A tap on the last point ends the line, however slowly it follows.
		if n := len(s.sketch); n > 0 && s.sketch[n-1].Dist(at) < s.reach(p) {
			s.finishSketch()
		} else {
			s.sketch = append(s.sketch, g.shape[0])
		}
	case s.tool == Split && i >= 0:
		s.split(i, at)
	case s.tool == Join:
		s.join(i)
	case double && g.kind == dragging && g.grip.point >= 0 && !g.grip.isNew && g.grip.baseline[g.grip.point] == s.pressed:
		s.removePoint(g.grip.point)
	case double:
		s.Camera.Zoom(2, p.At)
	case g.kind == dragging:
	case i >= 0:
		s.Choose(s.content.Lines[i].ID)
	default:
		s.Choose("")
	}
	// A double tap that selects a line must not also remove the point that appears under it.
	s.pressed = geom.Pt(-1, -1)
	if g.kind == dragging && g.grip.point >= 0 {
		s.pressed = g.grip.baseline[g.grip.point]
	}
}
