package edit

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// MinLength is the length of the shortest baseline, in pixels of the page.
const MinLength = 3

// Reversed returns l from its last point to its first.
func Reversed(l geom.Polyline) geom.Polyline {
	out := slices.Clone(l)
	slices.Reverse(out)
	return out
}

// Middle returns the point halfway along l, which must not be empty.
func Middle(l geom.Polyline) geom.Point {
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

// Locate returns the point of l nearest to p, which lies between points k and k+1.
func Locate(l geom.Polyline, p geom.Point) (k int, nearest geom.Point) {
	least := math.Inf(1)
	for i := range len(l) - 1 {
		if q := l[i : i+2].Nearest(p); q.Dist(p) < least {
			k, nearest, least = i, q, q.Dist(p)
		}
	}
	return k, nearest
}

// Connect returns a continued by b at whichever of its ends is nearer to b, and
// reports whether that was its last. The result runs as a does. Where the two
// overlap, b's share is dropped, so that the line does not double back.
func Connect(a, b geom.Polyline) (joined geom.Polyline, appended bool) {
	gap := func(p geom.Point) float64 { return min(p.Dist(b[0]), p.Dist(last(b))) }
	if gap(a[0]) < gap(last(a)) {
		return Reversed(extend(Reversed(a), b)), false
	}
	return extend(a, b), true
}

func extend(a, b geom.Polyline) geom.Polyline {
	end, onwards := last(a), a.Tangent(len(a)-1, 1)
	if end.Dist(last(b)) < end.Dist(b[0]) && last(b).Sub(b[0]).Dot(onwards) < 0 {
		b = Reversed(b)
	}
	for len(b) > 1 && b[0].Sub(end).Dot(onwards) <= 0 {
		b = b[1:]
	}
	return slices.Concat(a, b)
}

// Snap returns l on whole pixels of a page of this size, with no point repeated.
func Snap(l geom.Polyline, size geom.Point) geom.Polyline {
	out := make(geom.Polyline, len(l))
	for i, p := range l {
		out[i] = geom.Pt(min(max(math.Round(p.X), 0), size.X-1), min(max(math.Round(p.Y), 0), size.Y-1))
	}
	return slices.Compact(out)
}

func last(l geom.Polyline) geom.Point  { return l[len(l)-1] }
func chord(l geom.Polyline) geom.Point { return last(l).Sub(l[0]) }
