package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A registerColumn is one column of a register.
type registerColumn struct {
	from, to float64
	figures  bool
	drop     float64 // how far down a tall cell its writing stands, from 0 to 1
	filled   float64 // the share of its cells that hold something
	dittos   float64 // the share of the others that hold a dash or a ditto mark
}

// register writes the table of a mixed page: columns of figures and of words,
// ruled or not, under a head, with rows of one line or of several.
func (s *canvas) register(h hand, r geom.Rect) {
	h = h.plain(h.pigment)
	if s.chance(0.8) {
		width := r.Max.X - r.Min.X
		s.write(h.scaled(s.between(1, 1.4)), page.HeadingLine, level(r.Min.Y+s.spacing), span{from: r.Min.X + width/5, to: r.Max.X - width/5, centred: true, maxWords: 2 + s.IntN(5)})
		r.Min.Y += 1.5 * s.spacing
		for range pick(s.random, []int{0, 0, 0, 2, 5}) {
			r.Min.Y += s.spacing
			s.write(h, page.DefaultLine, level(r.Min.Y-0.4*s.spacing), span{from: r.Min.X, to: r.Max.X, justified: true})
		}
		s.closeRegion(page.MainZone)
	}
	ruled, barred := s.chance(0.8), s.chance(0.55)
	columns, ink, thickness := s.registerColumns(r), s.between(0.3, 0.9), s.between(0.9, 2)
	maxLines := pick(s.random, []int{1, 1, 2, 3, 5})
	if s.chance(0.4) {
		columns, maxLines, ruled, barred = s.accountColumns(r), 1, ruled || s.chance(0.7), s.chance(0.2)
	}
	minPad := s.spacing * s.between(-0.02, 0.2)
	defer s.usePigment(pick(s.random, []pigment{black, black, h.pigment, s.red, blue}))()
	if ruled {
		for _, c := range columns {
			s.rule(geom.Pt(c.from, r.Min.Y), geom.Pt(c.from, r.Max.Y), thickness, ink)
		}
		s.rule(geom.Pt(r.Max.X, r.Min.Y), r.Max, thickness, ink)
	} else {
		minPad, barred = s.spacing*s.between(0.35, 0.6), barred && s.chance(0.3)
	}
	y := r.Min.Y
	if ruled && s.chance(0.7) {
		s.rule(r.Min, geom.Pt(r.Max.X, y), 1.5*thickness, ink)
		y = s.registerHead(columns, y)
		s.rule(geom.Pt(r.Min.X, y), geom.Pt(r.Max.X, y), 1.5*thickness, ink)
	}
	end := lerp(r.Max.Y, y, 0.6*s.Float64()*float64(s.IntN(2)))
	for {
		lines := 1 + s.IntN(maxLines)
		height := s.spacing * (float64(lines) + 0.1*float64(maxLines)*s.Float64())
		if y+height > end {
			break
		}
		s.registerRow(h, columns, y, lines, minPad)
		if y += height; barred {
			s.rule(geom.Pt(r.Min.X, y), geom.Pt(r.Max.X, y), thickness, 0.6*ink)
		}
	}
	s.closeRegion(page.TableZone)
}

// registerRow fills the cells of a row. Now and then an entry spans several
// columns, or is a dash or a ditto mark.
func (s *canvas) registerRow(h hand, columns []registerColumn, top float64, lines int, minPad float64) {
	for i := 0; i < len(columns); i++ {
		c := columns[i]
		if i+1 < len(columns) && s.chance(0.015) {
			i += 1 + s.IntN(min(3, len(columns)-i-1))
			c = registerColumn{from: c.from, to: columns[i].to, filled: 1}
		}
		if s.chance(c.filled) {
			s.registerCell(h, c, top, lines, minPad)
		} else if dittos := h.face.vocabulary().dittos; len(dittos) > 0 && s.chance(c.dittos) {
			pen := h
			pen.stretch, pen.flourishes = s.between(0.7, 1.3), 0
			s.write(pen, page.DefaultLine, level(top+s.spacing*(0.25+0.5*float64(lines))), span{from: c.from + 3, to: c.to - 3, choice: dittos, centred: true})
		}
	}
}

func (s *canvas) registerColumns(r geom.Rect) (columns []registerColumn) {
	figures, drop := s.between(0.2, 0.65), pick(s.random, []float64{0, 0.5})
	for x := r.Min.X; x < r.Max.X; {
		c := registerColumn{from: x, to: x + s.spacing*s.between(2.5, 7), figures: s.chance(figures), drop: drop, dittos: 0.2}
		c.filled = pick(s.random, []float64{1, 1, 0.9, 0.6, 0.25})
		if c.figures {
			c.to, c.drop = x+s.spacing*s.between(0.9, 2.4), pick(s.random, []float64{0, 0, 0.5, 1})
		} else if s.chance(0.15) {
			c.to += 6 * s.spacing
		}
		if c.to > r.Max.X-s.spacing {
			c.to = r.Max.X
		}
		columns, x = append(columns, c), c.to
	}
	return columns
}

// accountColumns returns the columns of sums or measures: entries, and after them a
// column for each unit, so narrow that it holds a figure or two.
func (s *canvas) accountColumns(r geom.Rect) (columns []registerColumn) {
	units, width, dittos := 3+s.IntN(8), s.spacing*s.between(0.75, 1.4), pick(s.random, []float64{0, 0.5, 0.9})
	x := max(r.Max.X-float64(units)*width, lerp(r.Min.X, r.Max.X, 0.35))
	from := r.Min.X
	if s.chance(0.5) {
		from = lerp(from, x, s.between(0.15, 0.45))
		columns = append(columns, registerColumn{from: r.Min.X, to: from, filled: s.between(0.2, 0.9)})
	}
	columns = append(columns, registerColumn{from: from, to: x, filled: 1})
	for ; x < r.Max.X-width/2; x += width {
		columns = append(columns, registerColumn{from: x, to: min(x+width, r.Max.X), figures: true, filled: s.between(0.3, 1), dittos: dittos})
	}
	return columns
}

// registerHead prints the columns' titles from y down, upright or turned, and returns where they end.
func (s *canvas) registerHead(columns []registerColumn, y float64) float64 {
	pitch, lines := s.spacing*s.between(0.55, 0.85), 2+s.IntN(4)
	printer := s.newHand(pitch)
	printer = printer.plain(black)
	printer.words, printer.unrest, printer.reach, printer.slant, printer.joins, printer.flourishes, printer.pressure = nil, 0.03, 1, 0, false, 0, 0
	printer.body = pitch * s.between(0.36, 0.48)
	bottom := y + pitch*(float64(lines)+0.6)
	for _, c := range columns {
		if c.figures && lines > 2 && s.chance(0.4) {
			s.write(printer, page.DefaultLine, straight(geom.Pt((c.from+c.to+printer.body)/2, bottom), -math.Pi/2), span{from: 4, to: bottom - y - 4, centred: true})
			continue
		}
		n := 1 + s.IntN(lines)
		for i := range n {
			s.write(printer, page.DefaultLine, level(y+pitch*(float64(i+1)+float64(lines-n)/2)), span{from: c.from + 3, to: c.to - 3, centred: true})
		}
	}
	return bottom
}

// registerCell writes up to lines lines in column c, from top down.
func (s *canvas) registerCell(h hand, c registerColumn, top float64, lines int, minPad float64) {
	top += s.within(0.08 * s.spacing)
	if c.figures {
		sp := span{from: c.from + minPad/2, to: c.to - minPad/2, choice: s.figures(h), centred: s.chance(0.7), maxWords: 1}
		s.write(h, page.DefaultLine, level(top+(0.75+c.drop*float64(lines-1))*s.spacing), sp)
		return
	}
	n := max(1, lines-s.IntN(2)*s.IntN(lines))
	top += c.drop * float64(lines-n) * s.spacing
	for i := range n {
		sp := span{from: c.from + minPad + s.spacing*0.25*s.Float64()*s.Float64(), to: c.to - minPad, justified: s.chance(0.6)}
		if s.chance(0.2) {
			sp.maxWords, sp.centred, sp.justified = 1, s.chance(0.5), false
		}
		s.write(h, page.DefaultLine, level(top+(float64(i)+0.75)*s.spacing), sp)
	}
}
