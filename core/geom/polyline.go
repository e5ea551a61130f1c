package geom

import "math"

// A Polyline is an open chain of points.
type Polyline []Point

// Length returns the distance along l from its first point to its last.
func (l Polyline) Length() float64 {
	sum := 0.0
	for i := 1; i < len(l); i++ {
		sum += l[i].Dist(l[i-1])
	}
	return sum
}

// Resample returns evenly spaced points along l, at most step apart, with both
// of its ends. A polyline of fewer than two points is copied.
func (l Polyline) Resample(step float64) Polyline {
	if len(l) < 2 {
		return append(Polyline(nil), l...)
	}
	length := l.Length()
	n := max(1, int(math.Ceil(length/step)))
	out := append(make(Polyline, 0, n+1), l[0])
	i, before := 1, 0.0 // before is the length up to l[i-1]
	for k := 1; k < n; k++ {
		at := length * float64(k) / float64(n)
		piece := l[i].Dist(l[i-1])
		for i < len(l)-1 && before+piece < at {
			before += piece
			i++
			piece = l[i].Dist(l[i-1])
		}
		out = append(out, l[i-1].Lerp(l[i], (at-before)/max(piece, 1e-12)))
	}
	return append(out, l[len(l)-1])
}

// Tangent returns the unit direction of l at point i, measured between the
// points reach places before and after it.
func (l Polyline) Tangent(i, reach int) Point {
	return l[min(i+reach, len(l)-1)].Sub(l[max(i-reach, 0)]).Unit()
}

// Nearest returns the point of l that is closest to p. l must not be empty.
func (l Polyline) Nearest(p Point) Point {
	best, minSquare := l[0], math.Inf(1)
	for i := 1; i < len(l); i++ {
		q := nearestOnSegment(l[i-1], l[i], p)
		if d := q.Sub(p); d.Dot(d) < minSquare {
			best, minSquare = q, d.Dot(d)
		}
	}
	return best
}

func nearestOnSegment(a, b, p Point) Point {
	ab := b.Sub(a)
	n := ab.Dot(ab)
	if n == 0 {
		return a
	}
	return a.Add(ab.Mul(min(1, max(0, p.Sub(a).Dot(ab)/n))))
}

// Simplify returns the points of l that keep it within tolerance of its
// course (Douglas and Peucker 1973).
func (l Polyline) Simplify(tolerance float64) Polyline {
	if len(l) < 3 {
		return append(Polyline(nil), l...)
	}
	out := Polyline{l[0]}
	from, pending := 0, []int{len(l) - 1}
	for len(pending) > 0 {
		to := pending[len(pending)-1]
		far, maxSquare := -1, tolerance*tolerance
		for i := from + 1; i < to; i++ {
			if d := nearestOnSegment(l[from], l[to], l[i]).Sub(l[i]); d.Dot(d) > maxSquare {
				far, maxSquare = i, d.Dot(d)
			}
		}
		if far >= 0 {
			pending = append(pending, far)
			continue
		}
		out = append(out, l[to])
		from, pending = to, pending[:len(pending)-1]
	}
	return out
}
