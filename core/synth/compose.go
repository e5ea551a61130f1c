package synth

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// compose lays out and writes the page.
func (s *canvas) compose() {
	h := s.newHand(s.spacing)
	text := s.inset(s.leaf, 0.06, 0.15)
	if s.wild {
		text = s.prepareLeaf()
	}
	if s.wild && s.script.name != Chinese && slices.Contains([]Kind{Plain, TwoColumns, Verse}, s.kind) && s.chance(0.2) {
		text.Min.Y = s.title(h, text)
	}
	switch s.kind {
	case Blank, Chart:
		if s.wild && s.chance(0.5) {
			s.illustrate(s.inset(text, 0.05, 0.3))
		}
	case TwoColumns:
		s.columns(h, text)
	case Spread:
		s.spread(h, &text)
	case Table:
		if s.wild && s.script.name != Chinese {
			s.register(h, text)
		} else {
			s.table(h, text)
		}
	case Map:
		s.drawMap(h)
	case Margins, Showpiece:
		text = s.inset(s.leaf, 0.16, 0.25)
		m := s.newColumnStyle()
		if s.kind == Showpiece {
			m.framed, m.justified, m.heading, m.paragraphs, m.glosses = true, true, true, 0.1, 0.25
		}
		s.column(h, text, m)
		s.additions = append(s.additions, func() { s.margins(text) })
	case Scattered:
		for _, strip := range s.split(s.inset(s.leaf, 0.03, 0.06), 2+s.IntN(2), 4) {
			s.notes(s.newHand(s.spacing), strip, s.between(0.65, 1))
		}
	case Verse:
		if s.wild && s.script.name == Latin && s.chance(0.55) {
			s.columns(h, text)
			break
		}
		fallthrough
	default:
		s.column(h, text, s.newColumnStyle())
	}
	for _, add := range s.additions {
		add()
	}
	if s.wild {
		s.addParatext(h, text)
		s.addWear()
		if s.chance(0.25) || (s.kind == Blank || s.kind == Spread) && s.chance(0.6) {
			s.verso = s.writeVerso(h)
		}
	}
}

// spread writes two facing pages, and sets text to the area of the last that is written on.
func (s *canvas) spread(h hand, text *geom.Rect) {
	empty, divided := -1, s.wild && s.script.name != Arabic && s.chance(0.3)
	if s.wild && s.chance(0.35) {
		empty = s.IntN(2)
	}
	for i, half := range s.split(s.leaf, 2, 0) {
		if i == empty {
			continue
		}
		if *text = s.inset(half, 0.07, 0.15); divided {
			s.columns(h, *text)
		} else {
			s.column(h, *text, s.newColumnStyle())
		}
	}
}

// inset returns r less a margin on each side, between lo and hi of its size.
func (s *canvas) inset(r geom.Rect, lo, hi float64) geom.Rect {
	size := r.Max.Sub(r.Min)
	margin := func() geom.Point { return geom.Pt(size.X*s.between(lo, hi), size.Y*s.between(lo, hi)*0.8) }
	return geom.Rect{Min: r.Min.Add(margin()), Max: r.Max.Sub(margin())}
}

// split cuts r into n columns, in reading order.
func (s *canvas) split(r geom.Rect, n int, gutter float64) []geom.Rect {
	pitch := (r.Max.X - r.Min.X + gutter) / float64(n)
	parts := make([]geom.Rect, n)
	for i := range parts {
		x := r.Min.X + float64(i)*pitch
		parts[i] = geom.Rect{Min: geom.Pt(x, r.Min.Y), Max: geom.Pt(x+pitch-gutter, r.Max.Y)}
	}
	if s.script.rightToLeft {
		slices.Reverse(parts)
	}
	return parts
}

// A columnStyle is how a column is set.
type columnStyle struct {
	justified, heading, framed, ruled bool
	paragraphs, glosses               float64 // the shares of lines that end a paragraph, and that are glossed
	drift                             float64 // how far a line's slope strays
	dropCapitals, sideNotes           float64 // the shares of paragraphs that open with one, and of lines that have one
	initials                          bool    // each line's first letter stands apart
	quotes                            bool    // Arabic prose holds a verse now and then
	tapers                            bool    // the last lines grow shorter, as in a colophon
	bend, wave                        float64 // the height of the lines' waves, and their length, in pixels
}

func (s *canvas) newColumnStyle() columnStyle {
	m := columnStyle{justified: s.chance(0.6), wave: s.between(500, 1100)}
	if s.wild {
		m.heading, m.framed, m.ruled = s.chance(0.3), s.chance(0.25), s.chance(0.2)
		m.paragraphs = pick(s.random, []float64{0, 0.08, 0.2})
		m.drift = pick(s.random, []float64{0, 0.004, 0.012})
		m.sideNotes, m.tapers = pick(s.random, []float64{0, 0, 0.04, 0.15}), s.chance(0.06)
		switch s.script.name {
		case Latin, Greek:
			m.framed, m.heading, m.dropCapitals = s.chance(0.06), s.chance(0.5), pick(s.random, []float64{0, 0.5, 1})
			if s.script.name == Greek {
				m.dropCapitals /= 4
			}
			m.initials = s.kind == Verse && s.chance(0.75)
			m.justified = s.kind != Verse && s.chance(0.75)
		case Arabic, Hebrew:
			m.justified, m.ruled, m.paragraphs = s.chance(0.92), s.chance(0.05), pick(s.random, []float64{0, 0, 0.04, 0.12})
			if m.quotes = s.chance(0.25); s.kind == Verse {
				m.paragraphs = pick(s.random, []float64{0, 0.1, 0.2})
			}
		case Chinese:
			m.sideNotes, m.tapers = 0, false
		}
	}
	if s.kind == Glossed || s.wild && s.kind == Margins && s.chance(0.25) {
		m.glosses = s.between(0.3, 0.8)
	} else if s.wild && s.kind == Plain && s.script.name == Latin && s.chance(0.3) {
		m.glosses = s.between(0.05, 0.25)
	}
	if s.kind == Curved {
		m.bend, m.framed = m.wave*s.between(0.025, 0.06), false
	}
	return m
}

// columns writes a heading over two or three columns.
func (s *canvas) columns(h hand, r geom.Rect) {
	m, n, gutter := s.newColumnStyle(), 2, s.spacing*s.between(1.3, 2)
	if s.script.name == Chinese { // vertical lines stand in registers, one above the other
		middle := (r.Min.Y + r.Max.Y) / 2
		s.column(h, geom.Rect{Min: r.Min, Max: geom.Pt(r.Max.X, middle-gutter/2)}, m)
		s.column(h, geom.Rect{Min: geom.Pt(r.Min.X, middle+gutter/2), Max: r.Max}, m)
		return
	}
	if s.wild {
		n, gutter = pick(s.random, []int{2, 2, 2, 2, 2, 3}), s.spacing*s.between(0.55, 1.8)
		n = max(n, int((r.Max.X-r.Min.X)/s.spacing/13))
		if s.chance(0.15) {
			defer s.ruleGutters(s.split(r, n, gutter), gutter)
		}
	}
	if !s.wild || m.heading && s.chance(0.3) {
		y, indent := r.Min.Y+s.spacing, (r.Max.X-r.Min.X)*s.between(0.1, 0.25)
		s.write(h.scaled(1.4), page.HeadingLine, level(y), span{from: r.Min.X + indent, to: r.Max.X - indent, justified: true})
		s.closeRegion(page.MainZone)
		r.Min.Y, m.heading = y+s.spacing, false
	}
	for _, part := range s.split(r, n, gutter) {
		s.column(h, part, m)
	}
}

// ruleGutters rules a line down the middle of the gutter between columns.
func (s *canvas) ruleGutters(columns []geom.Rect, gutter float64) {
	defer s.usePigment(s.rulingPigment())()
	width, ink := s.between(0.8, 2), s.between(0.3, 0.9)
	for i, c := range columns[1:] {
		x := max(c.Min.X, columns[i].Min.X) - gutter/2
		s.rule(geom.Pt(x, c.Min.Y+2*s.spacing), geom.Pt(x, c.Max.Y), width, ink)
	}
}

func level(y float64) course { return func(u float64) geom.Point { return geom.Pt(u, y) } }

// column fills r with lines, as one region.
func (s *canvas) column(h hand, r geom.Rect, m columnStyle) {
	if m.framed {
		done := s.usePigment(s.rulingPigment())
		s.frame(r.Grow(s.spacing * s.between(0.15, 0.35)))
		done()
	}
	// The block's x runs along the lines and its y from one line to the next.
	block, size := geom.Affine{Origin: r.Min, X: geom.Pt(1, 0), Y: geom.Pt(0, 1)}, r.Max.Sub(r.Min)
	if s.script.name == Chinese {
		block, size = geom.Affine{Origin: geom.Pt(r.Max.X, r.Min.Y), X: geom.Pt(0, 1), Y: geom.Pt(-1, 0)}, geom.Pt(size.Y, size.X)
	}
	if s.wild && s.chance(0.08) {
		size.Y *= s.between(0.25, 0.8) // the text ends on this page
	}
	pitch := s.spacing
	if m.glosses >= 0.25 {
		h.body = min(h.body*1.1, 0.4*pitch)
		pitch *= 1.25
	} else if s.wild && size.X > 12*pitch && (s.chance(0.12) || s.script.name == Arabic && s.chance(0.15)) {
		pitch *= s.between(1.2, 2.2)
	}
	phase, slope, ruling := s.between(0, 2*math.Pi), 0.0, s.between(0.08, 0.35)
	row := func(y float64) course {
		slope := slope
		return func(u float64) geom.Point {
			return block.Apply(geom.Pt(u, y+slope*(u-size.X/2)+m.bend*math.Sin(phase+2*math.Pi*u/m.wave)))
		}
	}
	glossHand, halves := s.newHand(s.spacing), s.spacing*s.between(0.6, 2.6)
	glossHand.body, glossHand.reach, glossHand.flourishes = max(4.5, h.body*s.between(0.42, 0.6)), 1, 0
	corrected := s.wild && s.script.name == Latin && s.chance(0.5) // by the writer, who strikes words out
	if corrected {
		glossHand = h.scaled(s.between(0.65, 0.95))
	}
	var w columnState
	if s.wild {
		w = s.newColumnState(h, r, m, pitch, &glossHand, &halves)
	}
	illustrated := s.wild && s.script.name != Chinese && m.bend == 0 && s.chance(0.15)

	for y, opens := 0.8*pitch, true; y < size.Y-0.25*pitch; y += pitch * (1 + s.within(0.07*h.unrest)) {
		slope = 0.6*slope + s.within(m.drift)
		if tall := pitch * s.between(4, 9); illustrated && s.chance(0.15) && y+tall < size.Y && w.indented == 0 {
			indent := size.X * s.between(0, 0.3)
			s.illustrate(geom.Rect{Min: block.Apply(geom.Pt(indent, y-pitch/2)), Max: block.Apply(geom.Pt(size.X-indent, y+tall-pitch))})
			y, illustrated = y+tall, false
		}
		if m.ruled {
			s.rule(row(y)(0), row(y)(size.X), 1, ruling)
		}
		if m.heading && opens && !w.headed && w.indented == 0 && (y < pitch || s.chance(0.4)) && y+pitch < size.Y {
			k, indent, pen := s.between(1.1, 1.8), size.X*s.between(0.08, 0.3), h
			if s.wild && s.chance(0.7) { // a rubric, often no larger than the text
				pen, k, indent = h.plain(s.red), pick(s.random, []float64{1, 1, k}), pick(s.random, []float64{0, indent})
			}
			y += (k - 1) * 0.7 * pitch
			s.write(pen.scaled(k), page.HeadingLine, row(y), span{from: indent, to: size.X - indent, justified: true})
			y, opens, w.headed = y+(k-1)*0.4*pitch, s.wild, s.wild
			continue
		}
		if s.chance(m.glosses) {
			for u := size.X * s.between(0, 0.5); u < size.X-2*pitch; u += size.X * s.between(0.15, 0.6) {
				end := min(size.X, u+pitch*s.between(1, 4.5))
				if s.wild && s.chance(0.5) {
					end = min(end, u+pitch*s.between(0.5, 1.4))
				}
				if s.write(glossHand, page.InterlinearLine, row(y-h.body-0.42*(pitch-h.body)), span{from: u, to: end}) && corrected && s.chance(0.6) {
					done := s.usePigment(h.pigment)
					s.rule(row(y-h.body/2)(u), row(y-h.body*s.between(0.3, 0.7))(end), s.between(1.2, 3), h.ink)
					done()
				}
				u = end
			}
		}
		closes := s.chance(m.paragraphs)
		spans := s.measure(size.X, halves, closes, m)
		if s.wild && s.script.name != Chinese {
			spans = w.adjust(spans, row(y), opens, (size.Y-y)/pitch)
		}
		s.write(h, page.DefaultLine, row(y), spans...)
		if s.wild && closes && m.heading && s.script.name == Latin && s.chance(0.6) {
			w.headed = w.addRubric(row(y), spans[len(spans)-1])
		}
		opens = closes
	}
	s.closeRegion(page.MainZone)
}

// measure returns the spans of one line in a column of the given width.
func (s *canvas) measure(width, halves float64, last bool, m columnStyle) []span {
	length := width
	switch {
	case s.kind == Verse && s.script.name == Arabic && last && s.wild && s.chance(0.6): // a closing half verse
		return []span{{from: (width + halves) / 4, to: width - (width+halves)/4, justified: true}}
	case s.kind == Verse && s.script.name == Arabic && !last,
		s.wild && s.script.name == Arabic && m.quotes && !last && s.chance(0.15):
		return []span{{to: (width - halves) / 2, justified: true}, {from: (width + halves) / 2, to: width, justified: true}}
	case s.kind == Verse && s.script.name != Arabic:
		if length *= s.between(0.5, 0.9); s.wild {
			length = lerp(length, width, 0.35)
		}
	case last:
		length *= s.between(0.15, 0.9)
	}
	if s.script.rightToLeft && s.script.name != Chinese {
		return []span{{from: width - length, to: width, justified: m.justified}}
	}
	return []span{{to: length, justified: m.justified}}
}

// table rules r into cells and writes in most of them.
func (s *canvas) table(h hand, r geom.Rect) {
	if s.script.name == Chinese {
		s.column(h, r, columnStyle{framed: true, ruled: true, paragraphs: 0.6, wave: 1})
		return
	}
	cells, ink := s.split(r, 4+s.IntN(2), 0), s.between(0.3, 0.8)
	s.frame(r)
	for _, c := range cells {
		s.rule(c.Min, geom.Pt(c.Min.X, c.Max.Y), 1.4, ink)
	}
	pitch, barred := s.spacing*s.between(1, 1.4), s.chance(0.6)
	for y := r.Min.Y + pitch; y < r.Max.Y; y += pitch {
		if barred {
			s.rule(geom.Pt(r.Min.X, y), geom.Pt(r.Max.X, y), 1, 0.6*ink)
		}
		for _, c := range cells {
			pad := s.spacing * s.between(0.25, 0.6)
			if s.chance(0.85) {
				s.write(h, page.DefaultLine, level(y-0.3*pitch), span{from: c.Min.X + pad, to: c.Max.X - pad})
			}
		}
	}
	s.closeRegion(page.TableZone)
}
