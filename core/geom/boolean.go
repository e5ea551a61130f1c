package geom

import (
	"math"
	"slices"
)

// The results of these operations are simple clockwise rings of whole pixels,
// the largest first, since PAGE and ALTO have neither holes nor fractions. Their
// edges lie within a pixel and a half of the exact ones. The rings given may cross themselves.

// Union returns the parts of the area that rings cover, with any holes filled.
func Union(rings ...Polygon) []Polygon {
	either := func(a, _ bool) bool { return a }
	parts := overlay(rings, nil, either)
	if slices.ContainsFunc(parts, isHole) { // a part may lie in a hole
		parts = overlay(slices.DeleteFunc(parts, isHole), nil, either)
	}
	return slices.DeleteFunc(parts, isHole)
}

// Intersect returns the parts of the area that g and h share.
func Intersect(g, h Polygon) []Polygon {
	return slices.DeleteFunc(overlay([]Polygon{g}, []Polygon{h}, func(a, b bool) bool { return a && b }), isHole)
}

// Subtract returns the parts of g that lie in none of others. A narrow channel
// joins each hole to the nearest edge.
func Subtract(g Polygon, others ...Polygon) []Polygon {
	const channelRadius, maxChannels = 1.5, 64
	for channels := 0; ; channels++ {
		parts := overlay([]Polygon{g}, others, func(a, b bool) bool { return a && !b })
		first := slices.IndexFunc(parts, isHole)
		if first < 0 || channels == maxChannels {
			return slices.DeleteFunc(parts, isHole)
		}
		var edges Polyline
		for _, part := range parts[:first] {
			if part.Covers(parts[first].Edge()) {
				edges = part.Edge() // the last is the innermost
			}
		}
		if edges == nil {
			return parts[:first]
		}
		from, to := closest(parts[first], edges)
		others = slices.Concat(others, Polyline{from, to}.Buffer(channelRadius))
	}
}

// Merge returns one ring around all of rings. Where they lie apart, it fills
// the gap between the sides that face each other.
func Merge(rings ...Polygon) Polygon {
	parts := Union(rings...)
	for len(parts) > 1 {
		nearest, gap := 0, math.Inf(1)
		for i := 1; i < len(parts); i++ {
			if p, q := closest(parts[i], parts[0].Edge()); p.Dist(q) < gap {
				nearest, gap = i, p.Dist(q)
			}
		}
		joined := Union(append(parts, bridge(parts[0], parts[nearest], gap))...)
		if len(joined) >= len(parts) {
			return Hull(slices.Concat(parts...))
		}
		parts = joined
	}
	if len(parts) == 0 {
		return nil
	}
	return parts[0]
}

// bridge returns the hull of the points of g and h that lie little more than gap from the other.
func bridge(g, h Polygon, gap float64) Polygon {
	const samples = 64
	reach := 1.25*gap + 2 + math.Sqrt(min(g.Area(), h.Area()))/4
	var points []Point
	for _, pair := range [...][2]Polyline{{g.Edge(), h.Edge()}, {h.Edge(), g.Edge()}} {
		for _, p := range append(pair[0].Resample(pair[0].Length()/samples), pair[0]...) {
			if q := pair[1].Nearest(p); p.Dist(q) <= reach {
				// Each end reaches a little into its ring, so that rounding leaves no crack.
				step := q.Sub(p).Unit().Mul(2)
				points = append(points, p, q, p.Sub(step), q.Add(step))
			}
		}
	}
	box := Bounds(slices.Concat(g, h))
	for i, p := range points {
		points[i] = box.Clamp(p)
	}
	return Hull(points)
}

// Clamp returns the point of r that is closest to p.
func (r Rect) Clamp(p Point) Point {
	return Point{min(max(p.X, r.Min.X), r.Max.X), min(max(p.Y, r.Min.Y), r.Max.Y)}
}

// closest returns the corner of g that is closest to l, and the point of l next to it.
func closest(g Polygon, l Polyline) (p, q Point) {
	distance := math.Inf(1)
	for _, corner := range g {
		if near := l.Nearest(corner); near.Dist(corner) < distance {
			p, q, distance = corner, near, near.Dist(corner)
		}
	}
	return p, q
}

func isHole(g Polygon) bool { return g.Area() <= 0 }

// Buffer returns a convex ring for each segment of l. Together they cover what
// lies within radius of l, in x and in y.
func (l Polyline) Buffer(radius float64) []Polygon {
	var rings []Polygon
	for i := 1; i < len(l); i++ {
		a, b := Rect{l[i-1], l[i-1]}.Grow(radius), Rect{l[i], l[i]}.Grow(radius)
		rings = append(rings, Hull(append(a.Corners(), b.Corners()...)))
	}
	return rings
}
