package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// draw inks a stroke that is not text.
func (s *sheet) draw(path geom.Polyline, width, ink float64) {
	path = path.Resample(5)
	for i, p := range path {
		path[i] = s.warp(p)
	}
	s.paint([]geom.Polygon{ribbon(path, width, false)}, ink, 0)
}

func (s *sheet) rule(from, to geom.Point, width, ink float64) {
	s.draw(geom.Polyline{from, to}, width, ink)
}

// frame rules one to three borders around r.
func (s *sheet) frame(r geom.Rect) {
	for range 1 + s.IntN(3) {
		ring, width, ink := corners(r), s.between(0.8, 2.6), s.between(0.3, 0.8)
		for i, p := range ring {
			s.rule(p, ring[(i+1)%len(ring)], width, ink)
		}
		r = r.Grow(s.between(3, 5))
	}
}

// picture draws a diagram, foliage or a hatched miniature in r.
func (s *sheet) picture(r geom.Rect) {
	size := r.Max.Sub(r.Min)
	anywhere := func() geom.Point { return r.Min.Add(geom.Pt(size.X*s.Float64(), size.Y*s.Float64())) }
	if s.chance(0.6) {
		s.frame(r.Grow(-8))
	}
	if s.chance(0.3) {
		centre, radius := r.Min.Lerp(r.Max, 0.5), min(size.X, size.Y)/2
		for range 2 + s.IntN(5) {
			s.draw(spiral(centre, radius*s.between(0.2, 1), 1, 1), s.between(1, 3), 0.7)
			arm := heading(s.within(math.Pi)).Mul(radius)
			s.rule(centre.Sub(arm), centre.Add(arm), 1.2, 0.7)
		}
		return
	}
	for range 4 + s.IntN(12) {
		wash := geom.Polygon(append(curve(anywhere(), anywhere(), anywhere()), curve(anywhere(), anywhere(), anywhere())...))
		s.paint([]geom.Polygon{wash}, s.between(0.1, 0.75), 0)
	}
	inner := geom.Rect{Min: r.Min.Add(geom.Pt(25, 25)), Max: r.Max.Sub(geom.Pt(25, 25))}
	for range 10 + s.IntN(25) {
		s.draw(curve(anywhere(), anywhere(), anywhere(), anywhere()), s.between(1, 3), s.between(0.5, 0.9))
		at := geom.Pt(s.between(inner.Min.X, inner.Max.X), s.between(inner.Min.Y, inner.Max.Y))
		if s.chance(0.5) {
			s.draw(spiral(at, s.between(6, 24), 0.1, s.between(1, 3)), s.between(1, 2.5), 0.8)
			continue
		}
		hatch := heading(s.within(math.Pi))
		for i := -4.0; i <= 4; i++ {
			p := at.Add(hatch.Up().Mul(4 * i))
			s.rule(p.Sub(hatch.Mul(12)), p.Add(hatch.Mul(12)), 1.1, 0.8)
		}
	}
}

// spiral winds about centre from radius to shrink times that.
func spiral(centre geom.Point, radius, shrink, turns float64) geom.Polyline {
	path := make(geom.Polyline, 61)
	for i := range path {
		t := float64(i) / float64(len(path)-1)
		path[i] = centre.Add(heading(2 * math.Pi * turns * t).Mul(radius * lerp(1, shrink, t)))
	}
	return path
}
