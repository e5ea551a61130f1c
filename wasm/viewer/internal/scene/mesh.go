package scene

import (
	"math"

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

// Fill sets m to a fan that covers the ring under the non-zero winding rule.
// Every ring is made to wind the same way, so that several can be drawn at once.
func (m *Mesh) Fill(ring []geom.Point) {
	m.Vertices, m.Indices = m.Vertices[:0], m.Indices[:0]
	flip := 0
	if geom.Polygon(ring).Area() < 0 {
		flip = 1
	}
	for i, p := range ring {
		m.Vertices = append(m.Vertices, Vertex{p, 1})
		if i > 1 {
			m.Indices = append(m.Indices, 0, i-1+flip, i-flip)
		}
	}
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
