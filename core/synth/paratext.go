package synth

import (
	"math"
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
	if s.chance(0.1) { // trimmed by a binder, or cropped close by the photographer
		return s.inset(s.leaf, 0, 0.02).Grow(-0.45 * s.spacing)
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
// a running title, a postscript, a catchword, stamps and the edge of the facing page.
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
		if s.chance(0.45) {
			s.postscript(h, later, text)
		}
		s.catchword(h, text)
		if s.chance(0.15) {
			s.signature(later, text)
		}
		if s.chance(0.3) {
			s.references(pick(s.random, []hand{h, later}), text)
		}
	}
	for s.chance(0.25) {
		s.stamp()
	}
	if s.scene.facing > 0 && s.chance(0.65) {
		s.facingText(h, text)
	}
}

// title writes a few lines of display letters at the top of text, as on a title page or
// over an incipit, and returns where they end.
func (s *canvas) title(h hand, text geom.Rect) float64 {
	y, width := text.Min.Y, text.Max.X-text.Min.X
	for range 1 + s.IntN(3) {
		pen := h
		if s.chance(0.6) {
			pen = s.newHand(s.spacing)
		}
		pen = pen.plain(pick(s.random, []pigment{h.pigment, h.pigment, black, s.red})).scaled(pick(s.random, []float64{s.between(1.3, 2.5), s.between(2, 6)}))
		pen.body, pen.flourishes, pen.reach = min(pen.body, width/9), 0, 1
		if capitals := pen.face.vocabulary().capitals; len(capitals) > 0 && s.chance(0.6) {
			pen.words, pen.space, pen.unrest, pen.slant, pen.joins, pen.bars = capitals, s.between(0.08, 0.4), s.between(0, 0.2), 0, false, 0
		}
		if y+3*pen.body > lerp(text.Min.Y, text.Max.Y, 0.55) {
			break
		}
		y += pen.body * s.between(1.7, 2.3)
		indent := width * s.between(0, 0.15)
		s.write(pen, page.HeadingLine, level(y), span{from: text.Min.X + indent, to: text.Max.X - indent, centred: true})
		y += pen.body * s.between(0.5, 0.9)
	}
	s.closeRegion(page.MainZone)
	return y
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

// postscript writes a long line or two far from the text, often at the leaf's very edge:
// the scribe's date at the foot, or a later owner's note at the foot or the head.
func (s *canvas) postscript(scribe, owner hand, text geom.Rect) {
	h, zone, scale := scribe, page.MainZone, s.between(0.6, 1)
	if s.chance(0.5) {
		h, zone, scale = owner, page.MarginTextZone, s.between(0.5, 1.1)
	}
	h = h.scaled(scale)
	y, inward := s.leaf.Max.Y, -1.0
	if zone == page.MarginTextZone && s.chance(0.3) {
		y, inward = s.leaf.Min.Y, 1
	}
	y += inward * s.spacing * pick(s.random, []float64{0.2, s.between(0.2, 2)})
	width, sag, slope := text.Max.X-text.Min.X, s.within(0.3*s.spacing), s.within(0.008)
	row := func(u float64) geom.Point {
		return geom.Pt(text.Min.X+u, y+slope*(u-width/2)+sag*math.Sin(math.Pi*u/width))
	}
	// A line that leaves the leaf is not written, and is tried again further in.
	for left := pick(s.random, []int{1, 1, 1, 2, 3}); left > 0 && (y > text.Max.Y+s.spacing || y < text.Min.Y-s.spacing); y += inward * 0.2 * scale * s.spacing {
		if s.write(h, page.DefaultLine, row, span{to: width * s.between(0.4, 1)}) {
			left, y = left-1, y+inward*0.8*scale*s.spacing
		}
	}
	s.closeRegion(zone)
}

// signature writes a name in large, flourished letters under the text, if there is room.
func (s *canvas) signature(h hand, text geom.Rect) {
	h = h.scaled(s.between(1.3, 3))
	h.flourishes, h.unrest = 0.7, max(h.unrest, 0.7)
	at := geom.Pt(lerp(text.Min.X, text.Max.X, s.between(0.3, 0.8)), lerp(text.Max.Y, s.leaf.Max.Y, s.between(0.3, 0.75)))
	s.write(h, page.DefaultLine, straight(at, -s.between(-0.05, 0.3)), span{from: -8 * h.body, to: 8 * h.body, centred: true, maxWords: 1 + s.IntN(2)})
	s.closeRegion(page.MainZone)
}

// references writes a few numbers or single words in one margin, such as chapter numbers.
func (s *canvas) references(h hand, text geom.Rect) {
	h = h.plain(pick(s.random, []pigment{h.pigment, h.pigment, s.red})).scaled(s.between(0.55, 1.5)).paler(min(1, s.between(0.4, 2)))
	h.avoids = true
	from, to := s.leaf.Min.X, text.Min.X
	if s.chance(0.45) {
		from, to = text.Max.X, s.leaf.Max.X
	}
	room := span{from: -(to - from) * 0.35, to: (to - from) * 0.35, centred: true, maxWords: 1 + s.IntN(2)}
	if s.chance(0.5) {
		room.choice, room.maxWords = s.figures(h), 1
	}
	x, apart := lerp(from, to, s.between(0.4, 0.6)), s.between(5, 25)
	for y := text.Min.Y + s.spacing*s.between(0.5, apart); y < text.Max.Y; y += s.spacing * s.between(2, apart) {
		s.write(h, page.DefaultLine, straight(geom.Pt(x+s.within(0.3*s.spacing), y), s.within(0.1)), room)
		s.closeRegion(page.MarginTextZone)
	}
}

// facingText writes the few letters of each line that show of the facing page, foreshortened.
func (s *canvas) facingText(h hand, text geom.Rect) {
	h.stretch *= s.between(0.45, 0.8)
	h.avoids = false
	shown := min(s.scene.facing-8, s.spacing*s.between(0.3, 1.8))
	from, to := float64(s.width)-shown, float64(s.width)+3*s.spacing
	if s.scene.spineLeft {
		from, to = -3*s.spacing, shown
	}
	for y, slope := text.Min.Y+s.spacing*s.Float64(), s.within(0.2); y < text.Max.Y; y += s.spacing {
		s.write(h, noLine, straight(geom.Pt(from, y), slope), span{to: to - from, justified: true})
	}
}
