package geom

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// An overlay combines two sets of rings. All corners and crossings are snapped
// to whole pixels (Hobby, "Practical segment intersection with finite precision
// output", 1999), after which edges meet only at their ends and every test is exact.

// A segment is an edge whose From is the lesser end by comparePoints.
type segment struct{ from, to Point }

// A winding counts, for each of the two sets, the rings that run along a
// segment less those that run against it.
type winding [2]int

// overlay returns the simple rings around the places for which keep holds:
// clockwise around an area, and anticlockwise around a hole. The largest is first.
func overlay(a, b []Polygon, keep func(inA, inB bool) bool) []Polygon {
	windings := snapRound([2][]Polygon{a, b})
	segments := slices.SortedFunc(maps.Keys(windings), func(s, t segment) int {
		return cmp.Or(comparePoints(s.from, t.from), comparePoints(s.to, t.to))
	})
	counts := make([]winding, len(segments))
	for i, s := range segments {
		counts[i] = windings[s]
	}
	var boundary []segment // with the area on the right hand
	for i, s := range segments {
		// A ray goes up from just left of the segment's middle. It starts above a
		// sloping segment and, for an upright one, on its right hand.
		middle := s.from.Lerp(s.to, 0.5)
		var left, right winding
		for j, t := range segments {
			if t.from.X >= middle.X {
				break
			}
			if j != i && middle.X <= t.to.X && t.to.Sub(t.from).Cross(middle.Sub(t.from)) > 0 {
				left[0], left[1] = left[0]+counts[j][0], left[1]+counts[j][1]
			}
		}
		if s.from.X == s.to.X {
			right, left = left, winding{left[0] - counts[i][0], left[1] - counts[i][1]}
		} else {
			right = winding{left[0] + counts[i][0], left[1] + counts[i][1]}
		}
		switch onLeft, onRight := keep(left[0] != 0, left[1] != 0), keep(right[0] != 0, right[1] != 0); {
		case onRight && !onLeft:
			boundary = append(boundary, s)
		case onLeft && !onRight:
			boundary = append(boundary, segment{s.to, s.from})
		}
	}
	rings := traceRings(boundary)
	slices.SortStableFunc(rings, func(g, h Polygon) int { return cmp.Compare(h.Area(), g.Area()) })
	return rings
}

// snapRound cuts the edges of both sets at each pixel in which an edge ends or two cross.
func snapRound(sets [2][]Polygon) map[segment]winding {
	type edge struct {
		a, b Point
		box  Rect
		set  int
	}
	var edges []edge
	var nodes []Point
	for set, rings := range sets {
		for _, g := range rings {
			clockwise := g.Area() >= 0
			for i := range g {
				a, b := g[i].Round(), g[(i+1)%len(g)].Round()
				if !clockwise {
					a, b = b, a
				}
				edges, nodes = append(edges, edge{a, b, Bounds([]Point{a, b}), set}), append(nodes, a)
			}
		}
	}
	for i, e := range edges {
		for _, f := range edges[:i] {
			if !e.box.Overlaps(f.box) {
				continue
			}
			if t, ok := intersection(e.a, e.b, f.a, f.b); ok {
				nodes = append(nodes, e.a.Lerp(e.b, t).Add(pixelShift).Round())
			}
		}
	}
	slices.SortFunc(nodes, comparePoints)
	nodes = slices.Compact(nodes)

	windings := map[segment]winding{}
	for _, e := range edges {
		along := e.b.Sub(e.a)
		var stops []Point
		for _, n := range nodes {
			if e.box.Overlaps(Rect{n, n}) && math.Abs(along.Cross(n.Sub(pixelShift).Sub(e.a))) <= (math.Abs(along.X)+math.Abs(along.Y))/2 {
				stops = append(stops, n)
			}
		}
		slices.SortFunc(stops, func(p, q Point) int { return cmp.Compare(p.Dot(along), q.Dot(along)) })
		for i := 1; i < len(stops); i++ {
			s, sign := segment{stops[i-1], stops[i]}, 1
			if comparePoints(s.from, s.to) > 0 {
				s, sign = segment{s.to, s.from}, -1
			}
			w := windings[s]
			w[e.set] += sign
			windings[s] = w
		}
	}
	return windings
}

// pixelShift moves the borders between pixels off the halves, where many edges
// and crossings would otherwise lie exactly.
var pixelShift = Point{math.Pi * 1e-7, math.E * 1e-7}

// traceRings joins directed segments into rings, and parts these wherever they touch themselves.
func traceRings(boundary []segment) (rings []Polygon) {
	leaving := map[Point][]Point{}
	for _, s := range boundary {
		leaving[s.from] = append(leaving[s.from], s.to)
	}
	for _, start := range boundary {
		path, visited := []Point{start.from}, map[Point]int{start.from: 0}
		for at, heading := start.from, (Point{}); len(leaving[at]) > 0; {
			// The sharpest turn to the right stays with the same area.
			turn := func(to Point) float64 { return math.Atan2(heading.Cross(to.Sub(at)), heading.Dot(to.Sub(at))) }
			next := slices.MaxFunc(leaving[at], func(p, q Point) int { return cmp.Compare(turn(p), turn(q)) })
			leaving[at] = slices.DeleteFunc(leaving[at], func(p Point) bool { return p == next })
			at, heading = next, next.Sub(at)
			if i, closed := visited[at]; closed {
				rings = append(rings, withoutStraightCorners(path[i:]))
				for _, p := range path[i:] {
					delete(visited, p)
				}
				path = path[:i]
			}
			visited[at], path = len(path), append(path, at)
		}
	}
	return rings
}

func withoutStraightCorners(g Polygon) (out Polygon) {
	for i, p := range g {
		if p.Sub(g[(i+len(g)-1)%len(g)]).Cross(g[(i+1)%len(g)].Sub(p)) != 0 {
			out = append(out, p)
		}
	}
	return out
}
