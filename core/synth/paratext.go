package synth

import (
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// prepareLeaf rules and decorates the leaf of a mixed page, and returns the area of its text.
func (s *canvas) prepareLeaf() geom.Rect {
	text, width := s.inset(s.leaf, 0.05, 0.17), s.leaf.Max.X-s.leaf.Min.X
	if s.kind == Table || s.kind == Map {
		return s.inset(s.leaf, 0.02, 0.09)
	}
	if s.chance(0.5) { // the outer margin is the wider
		if extra := width * s.between(0.04, 0.16); s.scene.spineLeft {
			text.Max.X -= extra
		} else {
			text.Min.X += extra
		}
	}
	if s.chance(0.02) || s.script.name == Latin && s.chance(0.08) || s.kind == Blank && s.chance(0.3) {
		s.stationery()
	}
	if slices.Contains([]Kind{Margins, Scattered, Spread}, s.kind) {
		return text
	}
	if s.chance(0.1) {
		s.decorate(text)
	} else if s.chance(0.03) || s.script.name == Arabic && s.chance(0.12) {
		bottom := text.Min.Y + s.spacing*s.between(2, 9)
		s.headpiece(geom.Rect{Min: text.Min, Max: geom.Pt(text.Max.X, bottom)})
		text.Min.Y = bottom + 0.4*s.spacing
	}
	return text
}

// addParatext adds what stands around the text of a mixed page: a folio number,
// a running title, a catchword, stamps and the edge of the facing page.
func (s *canvas) addParatext(h hand, text geom.Rect) {
	h = h.plain(h.pigment)
	h.avoids = true
	later := s.newHand(s.spacing)
	later = later.plain(pick(s.random, []pigment{later.pigment, later.pigment, {0.55, 0.55, 0.53}, s.red}))
	later.avoids = true
	headroom, width := text.Min.Y-s.leaf.Min.Y, text.Max.X-text.Min.X
	for range pick(s.random, []int{0, 1, 1, 1, 2}) {
		pen := later.scaled(s.between(0.55, 1.3)).paler(min(1, s.between(0.35, 1.5)))
		x := pick(s.random, []float64{s.between(text.Max.X-s.spacing, s.leaf.Max.X-s.spacing), s.leaf.Max.X - s.spacing*s.between(1, 2.5), s.between(s.leaf.Min.X+s.spacing, text.Min.X+s.spacing)})
		at := geom.Pt(x, s.leaf.Min.Y+max(0.8*s.spacing, headroom*s.between(0.2, 0.75)))
		s.write(pen, page.DefaultLine, straight(at, s.within(0.12)), span{from: -s.spacing, to: s.spacing, centred: true, choice: s.figures(pen), maxWords: 1})
		s.closeRegion(page.NumberingZone)
	}
	if s.kind != Map && s.kind != Blank && s.kind != Chart && s.kind != Scattered && s.script.name != Chinese {
		if s.chance(0.25) && (s.script.name != Arabic || s.chance(0.3)) {
			at := geom.Pt(text.Min.X+width*s.between(0.4, 0.6), text.Min.Y-s.spacing*s.between(0.6, 1.5))
			pen := h.plain(pick(s.random, []pigment{h.pigment, s.red, s.red, blue})).scaled(s.between(0.8, 1.4))
			s.write(pen, page.DefaultLine, straight(at, 0), span{from: -width / 3, to: width / 3, centred: true, maxWords: 1 + s.IntN(3)})
			s.closeRegion(page.RunningTitleZone)
		}
		s.catchword(h, text)
	}
	for s.chance(0.25) {
		s.stamp()
	}
	if s.scene.facing > 0 && s.chance(0.5) {
		s.facingText(h, text)
	}
}

// figures returns the numbers that h can write.
func (s *canvas) figures(h hand) []word {
	if len(s.material.figures) > 0 && !s.script.rightToLeft && (len(h.words) > 0 || s.chance(0.3)) {
		return s.material.figures
	}
	return h.face.vocabulary().figures
}

// straight is the course through at that runs at angle.
func straight(at geom.Point, angle float64) course {
	along := heading(angle)
	return func(u float64) geom.Point { return at.Add(along.Mul(u)) }
}

// catchword writes the next page's first word under the end of the last line.
func (s *canvas) catchword(h hand, text geom.Rect) {
	at, angle, share := geom.Pt(text.Max.X-s.spacing*s.between(1, 4), text.Max.Y+s.spacing*s.between(0.8, 2.2)), s.within(0.05), 0.15
	if s.script.rightToLeft {
		at.X, share = text.Min.X+s.spacing*s.between(0, 1.5), 0.55
		if s.chance(0.65) {
			angle = -s.between(0.2, 1)
		}
	}
	if s.chance(share) {
		s.write(h.scaled(s.between(0.7, 1)), page.DefaultLine, straight(at, angle), span{from: -2 * s.spacing, to: 2 * s.spacing, centred: true, maxWords: 1 + s.IntN(2)})
		s.closeRegion(page.QuireMarksZone)
	}
}

// facingText writes the few letters of each line that show of the facing page, foreshortened.
func (s *canvas) facingText(h hand, text geom.Rect) {
	h.stretch *= s.between(0.45, 0.8)
	h.avoids = false
	shown := min(s.scene.facing-8, s.spacing*s.between(0.3, 1.2))
	from, to := float64(s.width)-shown, float64(s.width)+3*s.spacing
	if s.scene.spineLeft {
		from, to = -3*s.spacing, shown
	}
	for y, slope := text.Min.Y+s.spacing*s.Float64(), s.within(0.2); y < text.Max.Y; y += s.spacing {
		s.write(h, noLine, straight(geom.Pt(from, y), slope), span{to: to - from, justified: true})
	}
}
