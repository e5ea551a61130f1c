package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// stamp presses a library's stamp, mostly on a free part of the leaf.
func (s *canvas) stamp() {
	radius, tries := s.spacing*s.between(0.9, 2.8), pick(s.random, []int{20, 20, 0})
	var box geom.Rect
	for try := 0; ; try++ {
		centre := geom.Pt(s.between(s.leaf.Min.X+radius, s.leaf.Max.X-radius), s.between(s.leaf.Min.Y+radius, s.leaf.Max.Y-radius))
		box = geom.Rect{Min: centre, Max: centre}.Grow(radius)
		if s.claimRect(box.Grow(-0.2*radius), try < tries) {
			break
		}
	}
	if stamps := s.material.cutouts[page.StampZone]; len(stamps) > 0 && s.chance(0.45) {
		s.addZone(page.StampZone, s.paste(pick(s.random, stamps), box))
		return
	}
	pen := s.newHand(s.spacing)
	pen = pen.plain(pick(s.random, []pigment{s.red, s.red, blue, violet, black}))
	pen.words, pen.unrest, pen.flourishes, pen.slant, pen.reach, pen.ink = nil, 0.05, 0, 0, 1, s.between(0.18, 0.85)
	defer s.usePigment(pen.pigment)()
	if s.chance(0.15) {
		box = s.oblongStamp(pen, box)
	} else {
		box = s.roundStamp(pen, box)
	}
	s.addZone(page.StampZone, box.Grow(radius*s.between(0.03, 0.2)))
}

// roundStamp draws a round or oval stamp in a square, with a legend along its rim, and returns its box.
func (s *canvas) roundStamp(pen hand, square geom.Rect) geom.Rect {
	centre, radius := square.Min.Lerp(square.Max, 0.5), (square.Max.X-square.Min.X)/2
	axes := pick(s.random, []geom.Point{{X: 1, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: s.between(0.6, 0.85)}, {X: s.between(0.7, 0.9), Y: 1}}).Mul(radius)
	at := func(angle, share float64) geom.Point {
		sin, cos := math.Sincos(angle)
		return centre.Add(geom.Pt(cos*axes.X, sin*axes.Y).Mul(share))
	}
	// A stamp that is pressed askew prints one side of its rim faintly.
	start, unevenness := s.within(math.Pi), s.between(0, 0.9)
	for _, share := range []float64{0.97, 0.55, 0.88}[:1+s.IntN(3)] {
		const arcs = 12
		width := s.between(1, 3)
		for i := range arcs {
			from, step := start+2*math.Pi*float64(i)/arcs, math.Pi/arcs
			s.draw(geom.Polyline{at(from, share), at(from+step, share), at(from+2*step, share)}, width, pen.ink*(1-unevenness*math.Abs(math.Sin(step*float64(i)))))
		}
	}
	pen.body = 0.14 * min(axes.X, axes.Y)
	s.write(pen, noLine, func(u float64) geom.Point { return at(start+u/(0.66*radius), 0.66) }, span{to: 3.9 * radius, justified: true})
	if s.chance(0.5) {
		s.filigree(at(-math.Pi/2, 0.35), at(math.Pi/2, 0.3), 0.5*min(axes.X, axes.Y))
	} else {
		s.write(pen.scaled(1.4), noLine, straight(centre, s.within(0.5)), span{from: -axes.X / 2, to: axes.X / 2, centred: true})
	}
	return geom.Rect{Min: centre.Sub(axes), Max: centre.Add(axes)}
}

// oblongStamp draws a few framed lines of print across a square, and returns their box.
func (s *canvas) oblongStamp(pen hand, square geom.Rect) geom.Rect {
	lines, pitch := 1+s.IntN(3), (square.Max.X-square.Min.X)*s.between(0.12, 0.2)
	box := geom.Rect{Min: square.Min, Max: geom.Pt(square.Max.X, square.Min.Y+pitch*(float64(lines)+0.5))}
	pen.body = 0.45 * pitch
	for i := range lines {
		s.write(pen, noLine, level(box.Min.Y+pitch*float64(i+1)), span{from: box.Min.X + pen.body, to: box.Max.X - pen.body, centred: true})
	}
	ring := corners(box)
	s.draw(geom.Polyline(append(ring, ring[0])), s.between(1, 2.5), pen.ink)
	return box
}
