package geom

import (
	"math"
	"slices"
)

// Skeleton returns the centre line of a long polygon, such as the outline of a
// text line, from one of its ends to the other. It follows bends but not the
// spurs of ascenders and descenders. It runs left to right, or downwards if it
// is nearly vertical. A polygon without area gives the diagonal of its bounds,
// and one without points gives nil.
func (g Polygon) Skeleton() Polyline {
	if len(g) == 0 {
		return nil
	}
	box := Bounds(g)
	size, area := box.Max.Dist(box.Min), math.Abs(g.Area())
	diagonal := Polyline{box.Min, box.Max}
	if !(area > 0) || math.IsInf(size+area, 0) {
		return diagonal
	}
	const cellsAcross, maxCellsAlong = 8, 1000
	cell := max(min(area/size, math.Sqrt(area)/2)/cellsAcross, size/maxCellsAlong)
	points, along := newLattice(g, box, cell).lengthwise()
	if len(points) < 2 {
		return diagonal
	}

	// A principal curve (Hastie and Stuetzle 1989): fit the points against
	// their place along the line, place them anew on the fit, and repeat.
	width := max(area/max(slices.Max(along)-slices.Min(along), cell), cell)
	curve := fitCurve(points, along, width)
	for range 3 {
		placeOnCurve(points, along, curve)
		curve = fitCurve(points, along, width)
	}
	if d := curve[len(curve)-1].Sub(curve[0]); d.X*8 < -d.Y {
		slices.Reverse(curve)
	}
	return curve.Simplify(width / 50)
}

// fitCurve regresses points on along, linearly and within a few widths of each
// of the evenly spaced stations that it returns.
func fitCurve(points []Point, along []float64, width float64) Polyline {
	const reach = 5 // stations, which are half a width apart
	first, last := slices.Min(along), slices.Max(along)
	n := max(1, int(2*(last-first)/width))
	type moments struct {
		w, t, tt float64
		p, tp    Point
	}
	sums := make([]moments, n+1)
	for i, p := range points {
		at := (along[i] - first) * float64(n) / max(last-first, 1e-9)
		for k := max(0, int(at)-reach+1); k <= min(n, int(at)+reach); k++ {
			t, m := at-float64(k), &sums[k]
			w := reach - math.Abs(t)
			wt := float64(w * t)
			*m = moments{m.w + w, m.t + wt, m.tt + float64(wt*t), m.p.Add(p.Mul(w)), m.tp.Add(p.Mul(wt))}
		}
	}
	curve := make(Polyline, 0, n+1)
	for _, m := range sums {
		if det := float64(m.w*m.tt) - float64(m.t*m.t); det > 0.01*m.w*m.w {
			curve = append(curve, m.p.Mul(m.tt/det).Sub(m.tp.Mul(m.t/det)))
		} else if m.w > 0 {
			curve = append(curve, m.p.Mul(1/m.w))
		}
	}
	return curve
}

// placeOnCurve replaces each along with the distance along curve of the
// point's foot. It searches from the old place, so hairpins do not confuse it.
func placeOnCurve(points []Point, along []float64, curve Polyline) {
	first, last := slices.Min(along), slices.Max(along)
	n := len(curve) - 1
	before := make([]float64, n+1)
	for k := range n {
		before[k+1] = before[k] + curve[k].Dist(curve[k+1])
	}
	for i, p := range points {
		k := min(n-1, int((along[i]-first)*float64(n)/max(last-first, 1e-9)))
		ahead := func() float64 { return p.Sub(curve[k]).Dot(curve[k+1].Sub(curve[k]).Unit()) }
		for k > 0 && ahead() < 0 {
			k--
		}
		for k < n-1 && before[k]+ahead() > before[k+1] {
			k++
		}
		along[i] = before[k] + ahead()
	}
}

// A lattice is a polygon on a grid, with a free cell all around.
type lattice struct {
	origin  Point
	cell    float64
	columns int
	state   []uint8
}

const (
	onEdge = 1 // keeps necks that are thinner than a cell connected
	within = 2
)

func newLattice(g Polygon, box Rect, cell float64) *lattice {
	l := &lattice{origin: box.Grow(float64(1.01 * cell)).Min, cell: cell}
	far := box.Max.Sub(l.origin).Mul(1 / cell)
	l.columns = int(far.X) + 3
	l.state = make([]uint8, l.columns*(int(far.Y)+3))
	crossings := make([][]float64, int(far.Y)+3)
	for i := range g {
		a, b := g[i].Sub(l.origin).Mul(1/cell), g[(i+1)%len(g)].Sub(l.origin).Mul(1/cell)
		for _, p := range (Polyline{a, b}).Resample(1) {
			l.state[int(p.Y)*l.columns+int(p.X)] = onEdge
		}
		for y := int(math.Ceil(min(a.Y, b.Y) - 0.5)); float64(y)+0.5 < max(a.Y, b.Y); y++ {
			crossings[y] = append(crossings[y], a.Lerp(b, (float64(y)+0.5-a.Y)/(b.Y-a.Y)).X)
		}
	}
	for y, xs := range crossings {
		slices.Sort(xs)
		for i := 1; i < len(xs); i += 2 {
			for x := int(xs[i-1] + 0.5); x < int(xs[i]+0.5); x++ {
				l.state[y*l.columns+x] = within
			}
		}
	}
	return l
}

// lengthwise returns the centres of the cells within the polygon, and how far
// along it each lies, judged by the walks to its two ends.
func (l *lattice) lengthwise() (points []Point, along []float64) {
	start := slices.Index(l.state, within)
	if start < 0 {
		return nil, nil
	}
	_, a := l.walk(start)
	fromA, b := l.walk(a)
	fromB, _ := l.walk(b)
	for i, s := range l.state {
		if s == within {
			centre := Pt(float64(i%l.columns)+0.5, float64(i/l.columns)+0.5)
			points = append(points, l.origin.Add(centre.Mul(l.cell)))
			along = append(along, float64(fromA[i]-fromB[i])*l.cell/(2*straightStep))
		}
	}
	return points, along
}

const straightStep, diagonalStep = 5, 7

// walk returns the length of the shortest walk from start to each cell, plus
// one, and the cell that is farthest.
func (l *lattice) walk(start int) (length []int32, farthest int) {
	length = make([]int32, len(l.state))
	length[start], farthest = 1, start
	var due [diagonalStep + 1][]int // by length, modulo its size
	due[1] = []int{start}
	w := l.columns
	for now := int32(1); now <= length[farthest]+diagonalStep; now++ {
		queue := &due[int(now)%len(due)]
		for _, i := range *queue {
			if length[i] != now {
				continue
			}
			farthest = i
			for k, d := range [...]int{-1, 1, -w, w, -w - 1, -w + 1, w - 1, w + 1} {
				then := now + straightStep + int32(k/4)*(diagonalStep-straightStep)
				if j := i + d; l.state[j] != 0 && (length[j] == 0 || then < length[j]) {
					length[j] = then
					due[int(then)%len(due)] = append(due[int(then)%len(due)], j)
				}
			}
		}
		*queue = (*queue)[:0]
	}
	return length, farthest
}
