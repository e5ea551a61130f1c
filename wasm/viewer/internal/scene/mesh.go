package scene

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// A Vertex is a corner of a triangle.
type Vertex struct {
	At    geom.Point
	Cover float64 // the share of the shape's opacity here
}

// A Mesh is triangles. Edges are smoothed by a fringe that fades out, which
// costs far less than drawing at a higher resolution.
type Mesh struct {
	Vertices []Vertex
	Indices  []int
}

// Fill sets m to the inside of a ring, by the even-odd rule. It sweeps from left
// to right and lays trapezoids between the ring's points, so that a ring from a
// careless file, which may touch or cross itself, is no special case.
func (m *Mesh) Fill(ring []geom.Point) {
	m.Vertices, m.Indices = m.Vertices[:0], m.Indices[:0]
	edges := make([]edge, len(ring))
	stops := make([]float64, len(ring))
	for i, p := range ring {
		q := ring[(i+1)%len(ring)]
		if stops[i] = p.X; q.X < p.X {
			p, q = q, p
		}
		edges[i] = edge{p, q}
	}
	slices.Sort(stops)
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.left.X, b.left.X) })
	stops = slices.Compact(stops)

	var crossed []edge
	for i := 1; i < len(stops); i++ {
		x0, x1 := stops[i-1], stops[i]
		for ; len(edges) > 0 && edges[0].left.X <= x0; edges = edges[1:] {
			crossed = append(crossed, edges[0])
		}
		crossed = slices.DeleteFunc(crossed, func(e edge) bool { return e.right.X <= x0 })
		slices.SortFunc(crossed, func(a, b edge) int { return cmp.Compare(a.at((x0+x1)/2).Y, b.at((x0+x1)/2).Y) })
		for k := 1; k < len(crossed); k += 2 {
			top, bottom, n := crossed[k-1], crossed[k], len(m.Vertices)
			m.Vertices = append(m.Vertices, Vertex{top.at(x0), 1}, Vertex{top.at(x1), 1}, Vertex{bottom.at(x1), 1}, Vertex{bottom.at(x0), 1})
			m.Indices = append(m.Indices, n, n+1, n+2, n, n+2, n+3)
		}
	}
}

type edge struct{ left, right geom.Point }

func (e edge) at(x float64) geom.Point {
	return geom.Pt(x, e.left.Y+(e.right.Y-e.left.Y)*(x-e.left.X)/(e.right.X-e.left.X))
}

// Stroke sets m to the stroke of s. A pixel of the device measures fringe.
func (m *Mesh) Stroke(s Shape, fringe float64) {
	m.Vertices, m.Indices = m.Vertices[:0], m.Indices[:0]
	inner, outer := max(s.Width-fringe, 0)/2, (s.Width+fringe)/2
	n := len(s.Points)
	if n == 1 {
		const sides = 20
		for i := range sides + 1 {
			y, x := math.Sincos(2 * math.Pi * float64(i) / sides)
			m.rib(s.Points[0], geom.Pt(x, y), []float64{0, inner, outer}, []float64{1, 1, 0})
		}
		return
	}
	offsets, covers := []float64{-outer, -inner, inner, outer}, []float64{0, 1, 1, 0}
	ribs := n
	if s.Closed {
		ribs++
	}
	for k := range ribs {
		p := s.Points[k%n]
		in, out := p.Sub(s.Points[(k+n-1)%n]).Unit(), s.Points[(k+1)%n].Sub(p).Unit()
		if !s.Closed && k == 0 {
			in = out
		} else if !s.Closed && k == n-1 {
			out = in
		}
		// A mitre keeps the width through a corner. A sharp corner's is cut short.
		mitre := in.Add(out).Unit()
		m.rib(p, mitre.Up().Mul(1/max(mitre.Dot(out), 0.6)), offsets, covers)
	}
}

// rib adds vertices along a line through p, and joins them to the rib before.
func (m *Mesh) rib(p, across geom.Point, offsets, covers []float64) {
	first := len(m.Vertices)
	for i, offset := range offsets {
		m.Vertices = append(m.Vertices, Vertex{p.Add(across.Mul(offset)), covers[i]})
		if here, there := first+i, first+i-len(offsets); first > 0 && i > 0 {
			m.Indices = append(m.Indices, there-1, there, here, there-1, here, here-1)
		}
	}
}
