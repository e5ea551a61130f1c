package stage

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

func reversed(l geom.Polyline) geom.Polyline {
	out := slices.Clone(l)
	slices.Reverse(out)
	return out
}

// moved returns l with point k moved by d, or all of them if k is negative.
func moved(l geom.Polyline, k int, d geom.Point) geom.Polyline {
	out := slices.Clone(l)
	for i := range out {
		if k < 0 || i == k {
			out[i] = out[i].Add(d)
		}
	}
	return out
}

// middle returns the point halfway along l, which must not be empty.
func middle(l geom.Polyline) geom.Point {
	left := l.Length() / 2
	for i := 1; i < len(l); i++ {
		piece := l[i].Dist(l[i-1])
		if piece > left {
			return l[i-1].Lerp(l[i], left/piece)
		}
		left -= piece
	}
	return last(l)
}

// snap returns l on whole pixels of a page of this size, with no point repeated.
func snap(l geom.Polyline, size geom.Point) geom.Polyline {
	out := make(geom.Polyline, len(l))
	for i, p := range l {
		out[i] = rounded(geom.Pt(min(max(p.X, 0), size.X-1), min(max(p.Y, 0), size.Y-1)))
	}
	return slices.Compact(out)
}

// ring returns points with the first repeated at the end.
func ring(points []geom.Point) geom.Polyline {
	return slices.Concat(points, points[:min(1, len(points))])
}

// distance returns how far p lies from l, which may be empty.
func distance(l geom.Polyline, p geom.Point) float64 {
	if len(l) == 0 {
		return math.Inf(1)
	}
	return l.Nearest(p).Dist(p)
}

func rounded(p geom.Point) geom.Point  { return geom.Pt(math.Round(p.X), math.Round(p.Y)) }
func last(l geom.Polyline) geom.Point  { return l[len(l)-1] }
func chord(l geom.Polyline) geom.Point { return last(l).Sub(l[0]) }
