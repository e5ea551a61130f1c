package geom

import (
	"cmp"
	"math"
	"slices"
)

// epsilon is how far from an edge, in pixels, a point still counts as on it.
const epsilon = 1e-6

// Round returns the nearest point with whole coordinates.
func (p Point) Round() Point { return Point{math.Round(p.X), math.Round(p.Y)} }

// Corners returns r as a clockwise ring from its top left corner.
func (r Rect) Corners() Polygon {
	return Polygon{r.Min, {r.Max.X, r.Min.Y}, r.Max, {r.Min.X, r.Max.Y}}
}

// Centre returns the middle of r.
func (r Rect) Centre() Point { return r.Min.Lerp(r.Max, 0.5) }

// Edge returns the way around g, which ends where it starts.
func (g Polygon) Edge() Polyline {
	if len(g) == 0 {
		return nil
	}
	return append(Polyline(slices.Clone(g)), g[0])
}

// Hull returns the convex hull of points, clockwise, by Andrew's monotone chain.
func Hull(points []Point) Polygon {
	points = slices.SortedFunc(slices.Values(points), comparePoints)
	if points = slices.Compact(points); len(points) < 3 {
		return points
	}
	var ring Polygon
	for range 2 {
		base := len(ring)
		for _, p := range points {
			for n := len(ring); n >= base+2 && ring[n-1].Sub(ring[n-2]).Cross(p.Sub(ring[n-1])) <= 0; n-- {
				ring = ring[:n-1]
			}
			ring = append(ring, p)
		}
		ring = ring[:len(ring)-1]
		slices.Reverse(points)
	}
	return ring
}

func comparePoints(p, q Point) int { return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y)) }

// intersection returns the share of the way from a to b at which that segment
// meets the one from c to d. Parallel segments do not meet.
func intersection(a, b, c, d Point) (t float64, ok bool) {
	u, v, w := b.Sub(a), d.Sub(c), c.Sub(a)
	det := u.Cross(v)
	if det == 0 {
		return 0, false
	}
	t, s := w.Cross(v)/det, w.Cross(u)/det
	return t, 0 <= t && t <= 1 && 0 <= s && s <= 1
}

// Simple reports whether g has area and neither crosses nor touches itself.
func (g Polygon) Simple() bool {
	if len(g) < 3 || g.Area() == 0 {
		return false
	}
	for i, a := range g {
		next := (i + 1) % len(g)
		b := g[next]
		for j, c := range g {
			if j == i || j == next {
				continue
			}
			if b.Sub(a).Cross(c.Sub(a)) == 0 && c.Sub(a).Dot(c.Sub(b)) <= 0 {
				return false
			}
			if after := (j + 1) % len(g); j > i && after != i {
				if _, crosses := intersection(a, b, c, g[after]); crosses {
					return false
				}
			}
		}
	}
	return true
}

// Covers reports whether all of l lies in g or on its edge.
func (g Polygon) Covers(l Polyline) bool {
	if len(g) < 3 {
		return len(l) == 0
	}
	edge := g.Edge()
	outside := func(p Point) bool { return !g.Contains(p) && edge.Nearest(p).Dist(p) > epsilon }
	if slices.ContainsFunc(l, outside) {
		return false
	}
	// Between two meetings with the edge, l is wholly inside or wholly outside.
	meetings := l.Crossings(edge)
	for i := 1; i < len(meetings); i++ {
		if outside(l.At((meetings[i-1] + meetings[i]) / 2)) {
			return false
		}
	}
	return true
}

// Crossings returns the distances along l at which it meets m, in rising order.
func (l Polyline) Crossings(m Polyline) []float64 {
	var distances []float64
	before, box := 0.0, Bounds(m)
	for i := 1; i < len(l); i++ {
		length := l[i].Dist(l[i-1])
		for j := 1; j < len(m) && (j > 1 || box.Overlaps(Bounds(l[i-1:i+1]))); j++ {
			if t, ok := intersection(l[i-1], l[i], m[j-1], m[j]); ok {
				distances = append(distances, before+float64(t*length))
			}
		}
		before += length
	}
	slices.Sort(distances)
	return slices.CompactFunc(distances, func(a, b float64) bool { return math.Abs(a-b) < epsilon })
}

// At returns the point at a distance along l, or the nearer end. l must not be empty.
func (l Polyline) At(distance float64) Point {
	for i := 1; i < len(l); i++ {
		length := l[i].Dist(l[i-1])
		if distance < length && length > 0 {
			return l[i-1].Lerp(l[i], max(0, distance)/length)
		}
		distance -= length
	}
	return l[len(l)-1]
}

// Middle returns the point halfway along l, which must not be empty.
func (l Polyline) Middle() Point { return l.At(l.Length() / 2) }

// Project returns the distance along l of its point that is closest to p.
func (l Polyline) Project(p Point) float64 {
	distance, before, nearest := 0.0, 0.0, math.Inf(1)
	for i := 1; i < len(l); i++ {
		q := nearestOnSegment(l[i-1], l[i], p)
		if d := q.Dist(p); d < nearest {
			distance, nearest = before+q.Dist(l[i-1]), d
		}
		before += l[i].Dist(l[i-1])
	}
	return distance
}

// Slice returns the part of l between two distances along it. l must not be empty.
func (l Polyline) Slice(from, to float64) Polyline {
	part, distance := Polyline{l.At(from)}, 0.0
	for i := 1; i < len(l); i++ {
		if distance += l[i].Dist(l[i-1]); from < distance && distance < to {
			part = append(part, l[i])
		}
	}
	return slices.Compact(append(part, l.At(to)))
}
