package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// drawMap draws fields, rivers, roads and hills, and labels them. The labels
// are in one region without a type.
func (s *canvas) drawMap(h hand) {
	area := s.leaf.Grow(-0.6 * s.spacing)
	anywhere := func() geom.Point {
		return geom.Pt(s.between(area.Min.X, area.Max.X), s.between(area.Min.Y, area.Max.Y))
	}
	meander := func(steps int) (path geom.Polyline) {
		p, angle, row, winding := anywhere(), s.within(math.Pi), s.between(0, noisePeriod), s.between(0, 0.5)
		for i := 0; i < steps && (i < 2 || corners(area).Contains(p)); i++ {
			path = append(path, p)
			angle += winding * s.noise.at(float64(i)/4, row)
			p = p.Add(heading(angle).Mul(9))
		}
		return path
	}
	colour := func() pigment {
		if s.wild {
			return pick(s.random, []pigment{h.pigment, h.pigment, s.paintPigment()})
		}
		return black
	}
	s.frame(area)
	for range s.IntN(8) {
		s.pigment = colour()
		shore := s.blob(anywhere(), s.spacing*s.between(1.5, 7))
		s.paint([]geom.Polygon{shore}, s.between(0.08, 0.3), 0)
		s.paint([]geom.Polygon{ribbon(geom.Polyline(shore), 1.3, false)}, 0.6, 0)
	}
	for range 8 + s.IntN(70) {
		s.pigment = colour()
		s.draw(meander(20+s.IntN(150)), s.between(0.8, 2.5), s.between(0.3, 0.8))
	}
	for range s.IntN(90) { // towns, trees and hills
		s.pigment = colour()
		if at := anywhere(); s.chance(0.5) {
			s.draw(spiral(at, s.between(2, 6), 1, 1), s.between(1, 3), 0.8)
		} else {
			s.draw(curve(at, at.Add(geom.Pt(9, -s.between(10, 30))), at.Add(geom.Pt(20, 0))), 1.3, 0.7)
		}
	}
	for range s.IntN(12) * s.IntN(2) { // plots and blocks of houses, some hatched
		s.pigment = colour()
		corner, along, depth := anywhere(), heading(s.within(math.Pi)), s.spacing*s.between(0.5, 4)
		step := pick(s.random, []float64{4, 6, s.spacing, 2 * s.spacing})
		for u := 0.0; u < 3*depth; u += step {
			p := corner.Add(along.Mul(u))
			s.rule(p, p.Add(along.Up().Mul(depth)), 1, 0.5)
		}
		s.rule(corner, corner.Add(along.Mul(3*depth)), 1.4, 0.7)
	}
	turned, pens := pick(s.random, []float64{0.1, 0.4, 0.9}), []hand{h, h, s.newHand(s.spacing)}
	for range 20 + s.IntN(180) {
		pen := pick(s.random, pens)
		pen = pen.plain(pen.pigment).scaled(pick(s.random, []float64{0.6, 0.7, 0.8, 1, 1, 1.5}))
		pen.avoids = true
		at, angle, curvature := anywhere(), s.within(0.05), 1e-6
		if s.chance(turned) {
			angle, curvature = s.within(1.7), curvature+s.within(0.25/s.spacing)*float64(s.IntN(2))
		}
		along, reach := heading(angle), 4*s.spacing
		arc := func(u float64) geom.Point {
			sin, cos := math.Sincos(curvature * u)
			return at.Add(along.Mul(sin / curvature)).Add(along.Up().Mul((1 - cos) / curvature))
		}
		if s.write(pen, page.DefaultLine, arc, span{from: -reach, to: reach, centred: true, maxWords: pick(s.random, []int{1, 1, 1, 2, 3})}) {
			line := s.truth.Lines[len(s.truth.Lines)-1].BlobLine
			for _, end := range []geom.Point{line[0], line[len(line)-1]} { // keep the next label from continuing this one
				s.claimRect(geom.Rect{Min: end, Max: end}.Grow(0.8*s.spacing), false)
			}
		}
	}
	s.closeRegion("")
}
