package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// margins writes notes around the main text.
func (s *canvas) margins(text geom.Rect) {
	outer, inner := s.leaf.Grow(-0.5*s.spacing), text.Grow(s.spacing*s.between(0.7, 1))
	if s.wild {
		inner = text.Grow(s.spacing * s.between(0.3, 0.8))
	}
	h, scale := s.newHand(s.spacing), s.between(0.52, 0.75)
	if s.wild {
		h.avoids, scale = true, s.between(0.36, 0.8)
		h = h.paler(min(1, s.between(0.35, 1.8)))
		if s.chance(0.3) { // a later reader's hand, larger than the scribe's
			scale = s.between(0.9, 2)
		}
	}
	for i, strip := range []geom.Rect{
		{Min: outer.Min, Max: geom.Pt(inner.Min.X, outer.Max.Y)},
		{Min: geom.Pt(inner.Max.X, outer.Min.Y), Max: outer.Max},
		{Min: geom.Pt(inner.Min.X+8, outer.Min.Y), Max: geom.Pt(inner.Max.X-8, inner.Min.Y)},
		{Min: geom.Pt(inner.Min.X+8, inner.Max.Y), Max: geom.Pt(inner.Max.X-8, outer.Max.Y)},
	} {
		if i < 2 || s.chance(0.5) {
			s.notes(h, strip, scale)
		}
	}
}

// notes fills most of a strip with notes, one under the other, each at its own
// angle and scale times the size of the main text.
func (s *canvas) notes(h hand, strip geom.Rect, scale float64) {
	slanted := 0.3
	if s.script.name == Arabic || s.kind == Scattered {
		slanted = 0.8
	}
	for y := strip.Min.Y; y < strip.Max.Y-s.spacing; {
		end := min(strip.Max.Y, y+s.spacing*s.between(3, 11))
		angle, curvature := s.within(0.05), 0.0
		if s.chance(slanted) {
			angle = pick(s.random, []float64{-1, 1, -1, 1, -2, 2, 3, -3, 4})*math.Pi/4 + s.within(0.25)
			curvature = s.within(1.0/260) * float64(s.IntN(2))
			if s.wild && s.script.name != Arabic && s.chance(0.6) { // written up or down the margin
				angle, curvature = pick(s.random, []float64{-1, -1, 1})*math.Pi/2+s.within(0.06), 0
			}
		} else if s.script.name == Chinese {
			angle += math.Pi / 2
		}
		if s.chance(0.75) {
			s.note(h.scaled(scale), geom.Rect{Min: geom.Pt(strip.Min.X, y), Max: geom.Pt(strip.Max.X, end)}, scale*s.spacing, angle, curvature)
		}
		y = end + s.spacing*s.between(0.1, 1)
	}
}

// note fills r with concentric lines, each as long as r allows.
func (s *canvas) note(h hand, r geom.Rect, pitch, angle, curvature float64) {
	centre, reach := r.Min.Lerp(r.Max, 0.5), r.Min.Dist(r.Max)/2
	along, room := heading(angle), corners(r.Grow(-0.7*h.body))
	if limit := 0.6 / reach; math.Abs(curvature) > limit {
		curvature = math.Copysign(limit, curvature)
	}
	left := math.MaxInt // how many more lines the note may have
	if s.wild {
		left = pick(s.random, []int{1, 2, 3, 5, 8, 30, 30})
	}
	for depth := -reach; depth < reach && left > 0; depth += pitch {
		k := curvature / (1 - curvature*depth)
		c := func(u float64) geom.Point {
			x, y := u, depth
			if k != 0 {
				sin, cos := math.Sincos(k * u)
				x, y = sin/k, depth+(1-cos)/k
			}
			return centre.Add(along.Mul(x)).Sub(along.Up().Mul(y))
		}
		from, to := 0.0, math.Inf(-1)
		for u := -reach; u < reach; u += 3 {
			if room.Contains(c(u).Add(along.Up().Mul(h.body / 2))) {
				if math.IsInf(to, -1) {
					from = u
				}
				to = u
			} else if to >= from {
				break
			}
		}
		if to-from > 1.6*pitch {
			left--
			s.write(h, page.DefaultLine, c, span{from: from, to: to, justified: true})
		}
	}
	s.closeRegion(page.MarginTextZone)
}
