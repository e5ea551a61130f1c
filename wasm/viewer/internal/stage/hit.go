package stage

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// How near a pointer must come, in screen pixels.
const (
	mouseReach  = 8
	fingerReach = 20
)

// insertGap is the least length on the screen of a piece of baseline that offers a new point.
const insertGap = 48

// reach returns how near p must come to a thing, in pixels of the page.
func (s *Stage) reach(p Pointer) float64 {
	if p.Touch {
		return fingerReach / s.Camera.Scale()
	}
	return mouseReach / s.Camera.Scale()
}

// lineAt returns the place of the line under p, or -1. Of the lines whose polygon
// holds p it is that of the nearest baseline, and else any baseline within reach.
func (s *Stage) lineAt(p Pointer) int {
	at, reach := s.Camera.ToPage(p.At), s.reach(p)
	best, least := -1, math.Inf(1)
	for i, l := range s.content.Lines {
		d := reach
		if len(l.Baseline) > 0 {
			d = l.Baseline.Nearest(at).Dist(at)
		}
		if l.Polygon.Contains(at) || len(l.Polygon) == 0 && d < reach { // A new line has yet to be cut.
			d = -1 / (1 + d)
		}
		if d < reach && d < least {
			best, least = i, d
		}
	}
	return best
}

// A grip is a hold on the selected baseline.
type grip struct {
	baseline geom.Polyline // with the new point, if one is being pulled out
	point    int           // negative for the whole line
	isNew    bool
}

// gripAt returns what of the selected baseline lies under p.
func (s *Stage) gripAt(p Pointer) (grip, bool) {
	baseline := s.baseline()
	if !s.Editable || baseline == nil {
		return grip{}, false
	}
	at, least := s.Camera.ToPage(p.At), s.reach(p)
	found := grip{baseline: baseline, point: -1}
	for k, q := range baseline {
		if d := q.Dist(at); d < least {
			found, least = grip{baseline: baseline, point: k}, d
		}
	}
	for k, q := range s.midpoints(baseline) {
		if d := q.Dist(at); d < least {
			found, least = grip{slices.Insert(slices.Clone(baseline), k, q), k, true}, d
		}
	}
	return found, found.point >= 0 || baseline.Nearest(at).Dist(at) < least
}

// midpoints yields the places that offer a new point, each with the index that it would take.
func (s *Stage) midpoints(l geom.Polyline) func(func(int, geom.Point) bool) {
	return func(yield func(int, geom.Point) bool) {
		for k := 1; k < len(l); k++ {
			if l[k].Dist(l[k-1])*s.Camera.Scale() >= insertGap && !yield(k, l[k].Lerp(l[k-1], 0.5)) {
				return
			}
		}
	}
}

// Cursor returns the CSS cursor that suits what lies under the mouse.
func (s *Stage) Cursor() string {
	_, onGrip := s.gripAt(Pointer{At: s.mouse})
	switch {
	case s.gesture.kind == panning && s.gesture.moved:
		return "grabbing"
	case s.tool == Draw || s.tool == Split:
		return "crosshair"
	case s.tool == Select && (onGrip || s.gesture.kind == dragging):
		return "move"
	case s.hovered != "":
		return "pointer"
	}
	return "grab"
}
