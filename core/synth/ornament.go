package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// draw inks a stroke that is not text.
func (s *canvas) draw(path geom.Polyline, width, ink float64) {
	path = path.Resample(5)
	for i, p := range path {
		path[i] = s.warp(p)
	}
	s.paint([]geom.Polygon{ribbon(path, width, false)}, ink, 0)
}

func (s *canvas) rule(from, to geom.Point, width, ink float64) {
	s.draw(geom.Polyline{from, to}, width, ink)
}

// frame rules one to three borders around r.
func (s *canvas) frame(r geom.Rect) {
	for range 1 + s.IntN(3) {
		ring, width, ink := corners(r), s.between(0.8, 2.6), s.between(0.3, 0.8)
		for i, p := range ring {
			s.rule(p, ring[(i+1)%len(ring)], width, ink)
		}
		r = r.Grow(s.between(3, 5))
	}
}

// picture draws a diagram, foliage or a hatched miniature in r.
func (s *canvas) picture(r geom.Rect) {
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
	defer s.usePigment(s.pigment)()
	outline := s.pigment
	for range 4 + s.IntN(12) {
		s.pigment = s.paintPigment()
		wash := geom.Polygon(append(curve(anywhere(), anywhere(), anywhere()), curve(anywhere(), anywhere(), anywhere())...))
		s.paint([]geom.Polygon{wash}, s.between(0.1, 0.75), 0)
	}
	s.pigment = outline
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

// stationery prints the lines or squares of an exercise book on the whole leaf.
func (s *canvas) stationery() {
	pitch, ink := s.spacing*pick(s.random, []float64{0.25, 0.5, 0.5, 1}), s.between(0.08, 0.4)
	defer s.usePigment(pick(s.random, []pigment{black, blue, s.red}))()
	every := 1 + s.IntN(5) // of which one line is stronger
	for i, y := 0, s.leaf.Min.Y+pitch; y < s.leaf.Max.Y; i, y = i+1, y+pitch {
		weight := 1.0
		if i%every == 0 {
			weight = s.between(1, 1.8)
		}
		s.rule(geom.Pt(s.leaf.Min.X, y), geom.Pt(s.leaf.Max.X, y), weight, ink*weight)
	}
	if s.chance(0.7) {
		pitch = max(pitch, s.spacing/2)
		for x := s.leaf.Min.X + pitch; x < s.leaf.Max.X; x += pitch {
			s.rule(geom.Pt(x, s.leaf.Min.Y), geom.Pt(x, s.leaf.Max.Y), 1, ink)
		}
	}
}

// filigree draws a stem with a repeated pattern of curls, leaves and dots, as
// in a border, a finial or the pen-work of an initial.
func (s *canvas) filigree(from, to geom.Point, width float64) {
	along, ink := to.Sub(from).Unit(), s.between(0.4, 0.9)
	if s.chance(0.7) {
		s.rule(from, to, s.between(0.8, 2), ink)
	}
	motifs, mirrored := []int{s.IntN(3), s.IntN(3)}, s.chance(0.6)
	for i, p := range (geom.Polyline{from, to}).Resample(width * s.between(0.5, 1.4)) {
		for side := -1.0; side <= 1; side += 2 {
			if !mirrored && (i%2 == 0) == (side > 0) {
				continue
			}
			arm := along.Up().Mul(side * width * s.between(0.35, 0.55))
			switch tip := p.Add(arm).Add(along.Mul(width / 3)); motifs[i%2] {
			case 0:
				s.draw(spiral(p.Add(arm.Mul(0.6)), width*s.between(0.2, 0.35), 0.15, s.between(1, 2)), 1.1, ink)
			case 1:
				s.paint([]geom.Polygon{ribbon(curve(s.warp(p), s.warp(p.Add(arm)), s.warp(tip)), width/5, true)}, ink, 0)
			default:
				s.draw(spiral(tip, 1.2, 1, 1), 2.4, ink)
			}
		}
	}
}

// decorate puts filigree in the margins around text.
func (s *canvas) decorate(text geom.Rect) {
	width := s.spacing * s.between(0.4, 1)
	ring := corners(text.Grow(s.spacing*0.6 + width/2))
	for i, p := range ring {
		if q := ring[(i+1)%len(ring)]; s.chance(0.5) {
			from, to := p.Lerp(q, s.between(0, 0.3)), q.Lerp(p, s.between(0, 0.3))
			for range 1 + s.IntN(2) {
				done := s.usePigment(s.paintPigment())
				s.filigree(from, to, width)
				done()
			}
			s.addZone(page.GraphicZone, geom.Bounds([]geom.Point{from, to}).Grow(0.6*width))
		}
	}
}

// illustrate fills r with a picture from a real page or a drawn one, as a zone.
func (s *canvas) illustrate(r geom.Rect) {
	if pictures := s.material.cutouts[page.GraphicZone]; len(pictures) > 0 && s.chance(0.6) {
		r = s.paste(pick(s.random, pictures), r)
	} else if s.chance(0.25) {
		s.headpiece(r)
		return
	} else {
		s.picture(r)
	}
	s.addZone(page.GraphicZone, r)
}

// headpiece illuminates r with bands of arabesque on painted grounds, as a zone.
func (s *canvas) headpiece(r geom.Rect) {
	defer s.usePigment(black)()
	s.opaque = true
	for y := r.Min.Y; y < r.Max.Y-4; {
		band := geom.Rect{Min: geom.Pt(r.Min.X, y), Max: geom.Pt(r.Max.X, min(r.Max.Y, y+s.spacing*s.between(0.4, 3.5)))}
		s.pigment = pick(s.random, []pigment{blue, blue, gold, gold, s.red, green, white})
		s.paint([]geom.Polygon{s.warpedCorners(band)}, s.between(0.7, 1), 0)
		height := band.Max.Y - y
		for range 1 + s.IntN(3) {
			s.pigment = pick(s.random, []pigment{gold, white, s.red, blue, black})
			s.filigree(geom.Pt(r.Min.X+height/2, y+height/2), geom.Pt(r.Max.X-height, y+height/2), max(6, 0.85*height))
		}
		s.pigment = s.rulingPigment()
		s.frame(band.Grow(-2))
		y = band.Max.Y
	}
	s.opaque = false
	s.addZone(page.GraphicZone, r)
}
