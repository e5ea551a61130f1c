package stage

import (
	"iter"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// How near a pointer must come, in screen pixels.
const (
	mouseReach  = 8
	fingerReach = 20
)

// insertGap is the least length on the screen of an edge that offers a new point.
const insertGap = 48

// reach returns how near p must come to a thing, in pixels of the page.
func (s *Stage) reach(p Pointer) float64 {
	if p.Touch {
		return fingerReach / s.Camera.Scale()
	}
	return mouseReach / s.Camera.Scale()
}

// shapeAt returns the shape under p, or nil. Of the lines whose polygon holds p
// it is that of the nearest baseline, and of such regions the smallest. Failing
// those it is the nearest within reach.
func (s *Stage) shapeAt(p Pointer) (best *shape) {
	at, reach := s.Camera.ToPage(p.At), s.reach(p)
	minScore := reach
	for _, sh := range s.shapes() {
		if !sh.bounds.Grow(reach).Overlaps(geom.Rect{Min: at, Max: at}) {
			continue
		}
		score := distance(sh.baseline, at)
		if len(sh.baseline) == 0 {
			score = distance(ring(sh.polygon), at)
		}
		if sh.polygon.Contains(at) {
			if s.Regions {
				score = math.Abs(sh.polygon.Area())
			}
			score = -1 / (1 + score)
		}
		if score < minScore {
			best, minScore = sh, score
		}
	}
	return best
}

// A grip is a hold on the selection.
type grip struct {
	points geom.Polyline // the handles, with the new one if one is being pulled out
	point  int           // negative for the whole selection
	isNew  bool
}

// gripAt returns what of the selection lies under p.
func (s *Stage) gripAt(p Pointer) (grip, bool) {
	if !s.Editable {
		return grip{}, false
	}
	handles, at, minDistance := s.handles(), s.Camera.ToPage(p.At), s.reach(p)
	found := grip{point: -1}
	for k, q := range handles {
		if d := q.Dist(at); d < minDistance {
			found, minDistance = grip{points: handles, point: k}, d
		}
	}
	for k, q := range s.midpoints(handles) {
		if d := q.Dist(at); d < minDistance {
			found, minDistance = grip{withMidpoint(handles, k), k, true}, d
		}
	}
	return found, found.point >= 0 || slices.ContainsFunc(s.selection, func(sh *shape) bool {
		return distance(s.path(s.outline(sh)), at) < minDistance
	})
}

// path returns the chain of edges through handles.
func (s *Stage) path(handles geom.Polyline) geom.Polyline {
	if s.closed() {
		return ring(handles)
	}
	return handles
}

// midpoints yields the places that offer a new point, each with the index that it would take.
func (s *Stage) midpoints(handles geom.Polyline) iter.Seq2[int, geom.Point] {
	l := s.path(handles)
	return func(yield func(int, geom.Point) bool) {
		for k := 1; k < len(l); k++ {
			if l[k].Dist(l[k-1])*s.Camera.Scale() >= insertGap && !yield(k, l[k].Lerp(l[k-1], 0.5)) {
				return
			}
		}
	}
}

// withMidpoint returns l with a new point k, halfway between its neighbours.
func withMidpoint(l geom.Polyline, k int) geom.Polyline {
	return slices.Insert(slices.Clone(l), k, l[k-1].Lerp(l[k%len(l)], 0.5))
}

// Cursor returns the CSS cursor that suits what lies under the mouse.
func (s *Stage) Cursor() string {
	_, onGrip := s.gripAt(Pointer{At: s.cursor})
	switch {
	case s.drag.kind == panning && s.drag.moved:
		return "grabbing"
	case s.sketches() || s.Tool == Split:
		return "crosshair"
	case s.Tool == Select && (onGrip || s.drag.kind == gripping):
		return "move"
	case s.hovered != nil:
		return "pointer"
	}
	return "grab"
}
