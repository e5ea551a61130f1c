package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A columnState carries from line to line what a mixed page adds to a column:
// drop capitals, detached initials, notes beside the lines, corrections and a tapering end.
type columnState struct {
	s            *canvas
	hand, noter  hand
	columnStyle  columnStyle
	width, pitch float64

	outdents   bool    // paragraphs open with a capital in the margin
	headed     bool    // the last line was a heading
	indented   int     // how many more lines a drop capital displaces
	indent     float64 // and by how many pixels
	initialGap float64 // from a detached initial's start to the rest of its line
	noteGap    float64 // between the column and a note
	noteScale  float64

	initialScale float64 // the size of detached initials
	redInitials  bool

	corrector   hand
	corrections float64 // the share of lines that the corrector writes above
}

// newColumnState also redraws the column's glossing hand and the gap between the halves of a verse.
func (s *canvas) newColumnState(h hand, r geom.Rect, m columnStyle, pitch float64, gloss *hand, halves *float64) columnState {
	w := columnState{
		s: s, hand: h, noter: h, columnStyle: m, width: r.Max.X - r.Min.X, pitch: pitch,
		initialGap: 1.7*h.body + s.spacing*s.between(0.15, 1.1), noteGap: s.spacing * s.between(0.2, 0.9), noteScale: s.between(0.42, 0.9),
	}
	w.initialScale, w.redInitials = s.between(0.75, 1.1), s.chance(0.2)
	w.outdents = m.dropCapitals == 0 && s.chance(0.4) || s.script.name == Greek && s.chance(0.5)
	if s.chance(0.65) {
		w.noter = s.newHand(s.spacing)
	}
	w.noter = w.noter.plain(pick(s.random, []pigment{w.noter.pigment, w.noter.pigment, w.noter.pigment, s.red})).scaled(w.noteScale)
	if w.noter.avoids = true; s.chance(0.3) { // a reader's fine pen
		w.noteScale *= 0.75
		w.noter = w.noter.scaled(0.75).paler(s.between(0.3, 0.7))
	}
	if s.script.name == Latin && s.kind != Table && s.chance(0.3) {
		w.corrector, w.corrections = s.newCorrector(h), s.between(0.1, 0.4)
	}
	if *gloss = gloss.plain(gloss.pigment); s.chance(0.4) {
		gloss.body = max(4, h.body*s.between(0.33, 0.5))
	}
	if s.kind == Verse && s.script.name == Arabic {
		if *halves = s.spacing * s.between(0.5, 3.8); m.framed && *halves > s.spacing {
			defer s.usePigment(s.rulingPigment())()
			for _, side := range []float64{-0.35, 0.35} {
				x := (r.Min.X+r.Max.X)/2 + side**halves
				s.rule(geom.Pt(x, r.Min.Y), geom.Pt(x, r.Max.Y), 1.4, 0.7)
			}
		}
	}
	return w
}

// adjust returns the spans of the line on c, with linesLeft lines under it.
func (w *columnState) adjust(spans []span, c course, opens bool, linesLeft float64) []span {
	s, capitals := w.s, w.hand.face.vocabulary().capitals
	w.headed = false
	if s.chance(w.columnStyle.sideNotes) {
		w.addSideNote(c)
	}
	for w.corrections > 0 && s.chance(w.corrections) {
		w.addCorrection(c, spans[0])
	}
	if len(spans) == 2 && w.hand.stops > 0 { // a dot between the halves of a verse
		defer s.usePigment(s.red)()
		s.draw(spiral(c(w.width/2).Sub(geom.Pt(0, w.hand.body/2)), 2, 1, 1), 4, 0.9)
	}
	if opens && w.indented == 0 && linesLeft > 4 && w.width > 6*w.pitch && len(capitals) > 0 && s.chance(w.columnStyle.dropCapitals) {
		w.addDropCapital(c)
	}
	switch first := &spans[0]; {
	case w.indented > 0:
		first.from, first.to = w.indent, max(first.to, min(w.width, w.indent+3*s.spacing))
		w.indented--
	case w.columnStyle.initials && len(capitals) > 0:
		first.from = w.initialGap
		pen := w.initialPen(w.initialScale)
		if w.redInitials {
			pen.pigment = s.red
		}
		return append([]span{{from: -0.5 * pen.body, to: 2.2 * pen.body, choice: capitals, centred: true, pen: &pen}}, spans...)
	case w.outdents && len(capitals) > 0 && (opens || s.chance(0.05)): // an initial in the margin, which belongs to its line
		pen := w.initialPen(s.between(1.2, 2)).plain(pick(s.random, []pigment{s.red, s.red, w.hand.pigment}))
		return append([]span{{from: -2.2 * pen.body, choice: capitals, centred: true, pen: &pen}}, spans...)
	case w.columnStyle.tapers && linesLeft < 6:
		indent := w.width * 0.07 * (6 - linesLeft)
		return []span{{from: indent, to: w.width - indent, justified: true, centred: true}}
	}
	return spans
}

// newCorrector returns the hand of a later reader of what h wrote. Its ink is
// paler or greyer, which tells its letters from the scribe's own abbreviations.
func (s *canvas) newCorrector(h hand) hand {
	corrector := s.newHand(s.spacing).plain(pick(s.random, []pigment{h.pigment, black, {0.55, 0.55, 0.53}}))
	corrector.words, corrector.body = nil, max(4.5, min(h.body*s.between(0.55, 0.9), 0.24*s.spacing))
	corrector.reach, corrector.flourishes, corrector.marks, corrector.ink = 1, 0, 0, s.between(0.25, 0.65)
	return corrector
}

// addCorrection writes a letter or two, or now and then a word, just above a span of the line on c.
func (w *columnState) addCorrection(c course, under span) {
	s, body := w.s, w.corrector.body
	from, lift := s.between(under.from, under.to-w.pitch), w.hand.body+s.between(0.1, 0.3)*(w.pitch-w.hand.body)
	above := func(u float64) geom.Point { return c(u).Sub(geom.Pt(0, lift)) }
	s.write(w.corrector, page.InterlinearLine, above, span{from: from, to: from + body*pick(s.random, []float64{1.8, 1.8, 3, 7}), maxWords: 1})
}

// addRubric writes the next paragraph's heading in red in what the last span of a paragraph
// leaves of its line. It reports whether there was room.
func (w *columnState) addRubric(c course, last span) bool {
	s := w.s
	from := last.to + s.spacing*s.between(0.1, 1.2)
	return w.width-from > 2*s.spacing && s.write(w.hand.plain(s.red), page.HeadingLine, c, span{from: from, to: w.width, justified: true})
}

// initialPen returns the column's hand for capitals k times their usual size.
func (w *columnState) initialPen(k float64) hand {
	pen := w.hand.scaled(k)
	pen.reach, pen.flourishes, pen.bars, pen.weight = 1, 0, 0, max(pen.weight, 0.02)
	return pen
}

// addSideNote has a note written later close to one end of the line on c, and level with it.
func (w *columnState) addSideNote(c course) {
	s, noter, after := w.s, w.noter, w.s.chance(0.55)
	at, room := c(w.width+w.noteGap), s.leaf.Max.X-c(w.width+w.noteGap).X
	if !after {
		at, room = c(-w.noteGap), c(-w.noteGap).X-s.leaf.Min.X
	}
	// The space between two columns holds no notes.
	if room > 0.36*(s.leaf.Max.X-s.leaf.Min.X) || room < s.spacing {
		return
	}
	room = min(room-0.3*s.spacing, s.spacing*s.between(1.5, 6))
	at.Y += s.within(0.25*s.spacing) * s.Float64()
	lines, pitch, slope := pick(s.random, []int{1, 1, 1, 2, 2, 3, 4, 7}), s.spacing*w.noteScale*s.between(0.85, 1.05), s.within(0.04)
	if s.script.name == Arabic && s.chance(0.5) {
		slope = s.within(0.9)
	}
	s.additions = append(s.additions, func() {
		for i := range lines {
			sp := span{to: room * s.between(0.7, 1)}
			if !after {
				sp = span{from: -room, justified: true}
			}
			if lines == 1 && s.chance(0.4) { // a chapter's number or a sign
				sp.from, sp.to = max(sp.from, -1.5*s.spacing), min(sp.to, 1.5*s.spacing)
				sp.choice, sp.justified = s.figures(noter), false
			}
			if !s.write(noter, page.DefaultLine, straight(at.Add(geom.Pt(0, float64(i)*pitch/math.Cos(slope))), slope), sp) {
				break
			}
		}
		s.closeRegion(page.MarginTextZone)
	})
}

// addDropCapital indents the next lines, from the one on c, and has an initial put there later.
func (w *columnState) addDropCapital(c course) {
	s := w.s
	w.indented = pick(s.random, []int{2, 2, 2, 3, 3, 4})
	w.indented = max(2, min(w.indented, int(0.35*w.width/w.pitch)))
	height := float64(w.indented-1)*w.pitch + 1.7*w.hand.body
	origin := c(-height * pick(s.random, []float64{0, 0, 0.2, 0.5})).Sub(geom.Pt(0, 1.5*w.hand.body))
	box := geom.Rect{Min: origin, Max: origin.Add(geom.Pt(height, height))}
	w.indent = box.Max.X - c(0).X + s.spacing*s.between(0.05, 0.3)
	pen := w.hand.plain(pick(s.random, []pigment{s.red, s.red, blue, blue, green, w.hand.pigment}))
	s.additions = append(s.additions, func() { s.dropCapital(pen, box) })
}

// dropCapital fills box with a real initial, or with a letter among pen-work or on a painted ground.
func (s *canvas) dropCapital(pen hand, box geom.Rect) {
	side := box.Max.X - box.Min.X
	if initials := s.material.cutouts[page.DropCapitalZone]; len(initials) > 0 && s.chance(0.6) {
		initial := pick(s.random, initials)
		if box = s.paste(initial, box.Grow(0.06*side)); !initial.hasLine {
			s.addZone(page.DropCapitalZone, box)
			return
		}
		size, outline := box.Max.Sub(box.Min), s.warpedCorners(box)
		across := func(height float64) geom.Polyline {
			y := box.Max.Y - height*size.Y
			return geom.Polyline{s.warp(geom.Pt(box.Min.X+0.12*size.X, y)), s.warp(geom.Pt(box.Max.X-0.12*size.X, y))}
		}
		s.truth.Lines = append(s.truth.Lines, page.Line{Type: page.DropCapitalLine, Confidence: 1, Polygon: outline, Baseline: across(0.15), BlobLine: across(0.5)})
		s.claimRect(box, false)
		s.closeRegionAs(page.DropCapitalZone, outline)
		return
	}
	done := s.usePigment(pick(s.random, []pigment{s.red, blue, violet, gold}))
	switch s.IntN(4) {
	case 0:
		s.paint([]geom.Polygon{s.warpedCorners(box)}, s.between(0.4, 0.8), 0)
	case 1, 2:
		for range 14 {
			s.draw(spiral(box.Min.Add(geom.Pt(s.between(0.15, 0.85), s.between(0.15, 0.85)).Mul(side)), side*s.between(0.06, 0.16), 0.1, 2), 1, 0.6)
		}
	}
	done()
	letter := pick(s.random, pen.face.vocabulary().capitals)
	pen.body, pen.reach, pen.unrest, pen.slant, pen.flourishes, pen.bars = 0.8*side/max(1, letter.glyphs[0].bounds.Max.Y), 1, 0.1, 0, 0, 0
	pen.stretch, pen.ink, pen.weight = min(1.3, 0.85*side/(letter.width*pen.body)), 0.95, s.between(0, 0.04)
	s.write(pen, page.DropCapitalLine, level(box.Max.Y-0.1*side), span{from: box.Min.X, to: box.Max.X, centred: true, choice: []word{letter}})
	s.closeRegion(page.DropCapitalZone)
}
