package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// addWear marks the leaf of a mixed page with what is no writing.
func (s *canvas) addWear() {
	defer s.usePigment(pigment{0.45, 0.62, 0.8})()
	if s.chance(0.25) { // foxing and specks of dirt, in clusters
		for range 1 + s.IntN(6) {
			centre, spread := s.onLeaf(), s.spacing*s.between(0.5, 6)
			for range s.IntN(60) {
				at := centre.Add(geom.Pt(s.NormFloat64(), s.NormFloat64()).Mul(spread))
				s.paint([]geom.Polygon{s.blob(at, 0.7+5*s.Float64()*s.Float64()*s.Float64())}, s.between(0.15, 0.9), 0)
			}
		}
	}
	if s.chance(0.2) { // creases and cracks
		for range 1 + s.IntN(6) {
			from, along := s.onLeaf(), heading(pick(s.random, []float64{0, math.Pi / 2, s.within(2)})+s.within(0.1)).Mul(s.spacing*s.between(2, 16))
			path := curve(from.Sub(along), from.Add(along.Up().Mul(s.within(0.2))), from.Add(along))
			s.paint([]geom.Polygon{ribbon(path, s.between(1, 5), true)}, s.between(0.1, 0.5), 0)
		}
	}
	s.pigment = s.textPigment()
	if s.chance(0.15) { // ink blots, and the strokes of a pen being tried
		for range 1 + s.IntN(4) {
			at, reach := s.onLeaf(), s.spacing*s.between(0.5, 3)
			if s.chance(0.5) {
				s.paint([]geom.Polygon{s.blob(at, reach/6)}, s.between(0.4, 1), 0)
				continue
			}
			near := func() geom.Point { return at.Add(geom.Pt(s.within(reach), s.within(reach))) }
			s.paint([]geom.Polygon{ribbon(curve(near(), near(), near(), near()), s.between(1.2, 3), true)}, s.between(0.4, 0.9), 0)
		}
	}
	if s.chance(0.12) { // wormholes and flaked ink
		s.pigment, s.opaque = pick(s.random, []pigment{white, white, black}), true
		for range 2 + s.IntN(14) {
			at, radius := s.onLeaf(), s.spacing*s.between(0.05, 0.3)
			for range 1 + s.IntN(6) {
				s.paint([]geom.Polygon{s.blob(at, radius)}, 0.9, 0)
				at = at.Add(heading(s.within(math.Pi)).Mul(radius))
			}
		}
		s.opaque = false
	}
}

func (s *canvas) onLeaf() geom.Point {
	return geom.Pt(s.between(s.leaf.Min.X, s.leaf.Max.X), s.between(s.leaf.Min.Y, s.leaf.Max.Y))
}

// blob returns an irregular ring about centre.
func (s *canvas) blob(centre geom.Point, radius float64) geom.Polygon {
	ring := make(geom.Polygon, 8+int(min(radius, 52)))
	for i := range ring {
		arm := heading(2 * math.Pi * float64(i) / float64(len(ring)))
		ring[i] = centre.Add(arm.Mul(radius * (1 + 0.4*s.noise.at(centre.X+2*arm.X, centre.Y+2*arm.Y))))
	}
	return ring
}

// writeVerso fills the other side of the leaf with text in h, so that it can
// show through where this side is empty. It returns that side's ink.
func (s *canvas) writeVerso(h hand) []float32 {
	verso := *s
	verso.kind, verso.truth, verso.placed, verso.additions = Plain, page.Page{}, 0, nil
	verso.ink, verso.owner = [][]float32{make([]float32, len(s.owner))}, make([]uint16, len(s.owner))
	verso.claimed = make([]bool, len(s.claimed))
	verso.leaf.Min.X, verso.leaf.Max.X = float64(s.width)-s.leaf.Max.X, float64(s.width)-s.leaf.Min.X
	parts := 1
	if s.kind == Spread {
		parts = 2
	}
	for _, part := range s.split(verso.leaf, parts, 0) {
		verso.column(h.plain(black), s.inset(part, 0.06, 0.18), columnStyle{justified: true, paragraphs: 0.05, wave: 1})
	}
	for range 1 + s.IntN(4) {
		s.soften(verso.ink[0], 0.25)
	}
	return verso.ink[0]
}
