package synth

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A course is the path that a baseline would take on a flat sheet, by the
// distance along it.
type course func(u float64) geom.Point

// A span is a stretch of a course that is to be filled with words.
type span struct {
	from, to  float64
	justified bool
	choice    []word // if not empty, the span holds one of these
	centred   bool
	pen       *hand // if not the line's
	maxWords  int   // 0 for as many as fit
}

// A sampledCourse is a course as it lies on the page, sampled for quick look-up.
type sampledCourse struct {
	from   float64
	points geom.Polyline
	ups    []geom.Point
}

const sampleStep = 6 // pixels

func (s *canvas) sampleCourse(c course, from, to float64, h *hand) sampledCourse {
	r := sampledCourse{from: from - 6*h.body}
	row, wander := s.between(0, noisePeriod), 0.3*h.unrest*min(h.body, 12)
	for u := r.from; u < to+6*h.body+sampleStep; u += sampleStep {
		up := c(u + 1).Sub(c(u)).Unit().Up()
		r.points = append(r.points, s.warp(c(u).Add(up.Mul(wander*s.noise.at(u/h.body/14, row)))))
	}
	for i := range r.points {
		r.ups = append(r.ups, r.points.Tangent(i, 3).Up())
	}
	return r
}

// at returns the place on the page that is p.X along the course and p.Y above it.
func (r sampledCourse) at(p geom.Point) geom.Point {
	t := (p.X - r.from) / sampleStep
	i := min(max(int(t), 0), len(r.points)-2)
	t -= float64(i)
	return r.points[i].Lerp(r.points[i+1], t).Add(r.ups[i].Lerp(r.ups[i+1], t).Mul(p.Y))
}

// trace returns the line at height v from one distance to another.
func (r sampledCourse) trace(from, to, v float64) geom.Polyline {
	line := geom.Polyline{{X: from, Y: v}, {X: to, Y: v}}.Resample(sampleStep)
	for i, p := range line {
		line[i] = r.at(p)
	}
	return line.Simplify(0.3)
}

// fill chooses words for a span and writes them.
func (s *canvas) fill(h *hand, sp span) []writtenWord {
	type slot struct {
		word
		start, width float64
	}
	var slots []slot
	room, used, maxMisses := sp.to-sp.from, 0.0, 6
	if s.wild {
		maxMisses = 20
	}
	if len(sp.choice) > 0 {
		sp.maxWords = 1
	}
	for misses := 0; misses < maxMisses && (sp.maxWords == 0 || len(slots) < sp.maxWords); {
		w := h.word(s.random)
		if len(sp.choice) > 0 {
			w = pick(s.random, sp.choice)
		} else if room < 5*h.body && len(w.glyphs) > 1 && !s.script.rightToLeft { // a figure or a sign in a narrow cell
			w.glyphs = w.glyphs[:1+s.IntN(2)]
			last := w.glyphs[len(w.glyphs)-1]
			w.width = max(0.5, last.at.X+last.bounds.Max.X)
		}
		start, width := used, w.width*h.body*h.stretch*(1+s.within(0.12*h.unrest))
		if len(slots) > 0 {
			start += h.body * (h.space + s.within(0.5*h.unrest*max(0.3, h.space)))
			if s.chance(s.gapShare) {
				start += s.spacing * s.between(0.6, 1.7)
			}
		}
		if start+width > room {
			misses++
			continue
		}
		slots, used = append(slots, slot{w, start, width}), start+width
	}
	k := 1.0
	if sp.justified {
		k = min(1.25, room/used)
	}
	if sp.centred {
		sp.from += (room - used*k) / 2
	} else if s.script.rightToLeft && s.script.name != Chinese {
		sp.from += room - used*k
	}
	var words []writtenWord
	inRed := 0 // how many more words
	for i, w := range slots {
		pen, start := *h, sp.from+w.start*k
		if h.rubrics > 0 && s.chance(h.rubrics) {
			inRed = pick(s.random, []int{1, 1, 1, 2, 4})
		}
		if inRed > 0 {
			pen.pigment, pen.weight, inRed = s.red, pen.weight+0.02, inRed-1
		}
		if s.wild && s.script.name == Arabic && sp.justified && i == 0 && s.chance(0.15) {
			pen.tilt -= s.between(0.1, 0.35) // the last word climbs, to fit the line
		}
		words = append(words, pen.writtenWord(s.random, s.noise, w.word, start, w.width*k))
		words = append(words, s.rubricate(h, start, start+w.width*k)...)
	}
	return words
}

// rubricate returns the overline and the stop, if any, of a word.
func (s *canvas) rubricate(h *hand, from, to float64) (marks []writtenWord) {
	if h.overlines > 0 && s.chance(h.overlines) {
		y := h.body * s.between(1.3, 2.1)
		path := curve(geom.Pt(from, y+s.within(2)), geom.Pt((from+to)/2, y+s.within(3)), geom.Pt(to, y+s.within(2)))
		marks = append(marks, writtenWord{shapes: [][]geom.Polygon{{ribbon(path, s.between(1.2, 2.6), false)}}, pigment: pick(s.random, []pigment{s.red, s.red, h.pigment})})
	}
	if h.stops > 0 && s.chance(h.stops) {
		dot := spiral(geom.Pt(to, h.body*s.between(0.4, 1.5)), h.body*s.between(0.15, 0.35), 1, 1)
		marks = append(marks, writtenWord{shapes: [][]geom.Polygon{{geom.Polygon(dot)}}, pigment: s.red})
	}
	return marks
}

// write puts one line on the canvas and in the truth, and reports whether it
// did. A line that would leave the leaf is not written.
func (s *canvas) write(h hand, lineType string, c course, spans ...span) bool {
	var words []writtenWord
	for _, sp := range spans {
		words = append(words, s.fill(cmp.Or(sp.pen, &h), sp)...)
	}
	outline, from, to := envelope(words, h.body)
	if lack := 0.8*h.body - (to - from); s.wild && len(spans[0].choice) > 0 && to > from && lack > 0 { // a figure as narrow as 1
		from, to = from-lack/2, to+lack/2
	}
	if to-from < 0.6*h.body {
		return false
	}
	r := s.sampleCourse(c, from, to, &h)
	for i, p := range outline {
		outline[i] = r.at(p)
		if q := outline[i]; lineType != noLine && (q.X < s.leaf.Min.X || q.Y < s.leaf.Min.Y || q.X > s.leaf.Max.X || q.Y > s.leaf.Max.Y) {
			return false
		}
	}
	if !s.claimLine(r, from, to, h.body, h.avoids) {
		return false
	}
	base, owner := 0.0, 0
	if s.script.name == Arabic { // its baseline is drawn through the strokes that join the letters
		base = 0.42 * h.body
	}
	if lineType != noLine {
		s.truth.Lines = append(s.truth.Lines, page.Line{
			Type: lineType, Confidence: 1, Polygon: outline,
			Baseline: r.trace(from, to, base), BlobLine: r.trace(from, to, h.body/2),
		})
		owner = len(s.truth.Lines)
	}
	defer s.usePigment(h.pigment)()
	for _, w := range words {
		ink := h.ink * (1 - 0.3*h.unrest*s.Float64()*s.Float64())
		s.pigment = w.pigment
		if w.image != nil {
			s.paintWord(w, r, ink, owner)
		}
		for _, shape := range w.shapes {
			for _, ring := range shape {
				for i, p := range ring {
					ring[i] = r.at(p)
				}
			}
			s.paint(shape, ink, owner)
		}
	}
	if s.wild && s.script.name == Latin && to-from > 4*s.spacing && s.chance(0.04) { // words struck out or underlined
		start, height := s.between(from, to-s.spacing), pick(s.random, []float64{s.between(0.3, 0.7), -0.35})
		stroke := r.trace(start, min(to, start+s.spacing*s.between(1, 5)), h.body*height)
		s.paint([]geom.Polygon{ribbon(stroke.Resample(5), s.between(1.2, 0.2*h.body+1.2), false)}, h.ink, 0)
	}
	return true
}

// envelope returns a ring around words and their bodies' band, and the
// distances at which their ink begins and ends within that band.
func envelope(words []writtenWord, body float64) (ring geom.Polygon, from, to float64) {
	const step, clearance = 5.0, 1.5 // pixels
	var points []geom.Point
	for _, w := range words {
		if w.image != nil {
			for _, p := range w.image.outline {
				points = append(points, w.place.Apply(p))
			}
		}
		for _, shape := range w.shapes {
			for _, contour := range shape {
				points = append(points, contour...)
			}
		}
	}
	bounds := geom.Bounds(points).Grow(clearance)
	n := int((bounds.Max.X-bounds.Min.X)/step) + 2
	top, bottom := slices.Repeat([]float64{body}, n), make([]float64, n)
	from, to = math.Inf(1), math.Inf(-1)
	for _, p := range points {
		if p.Y > -0.6*body && p.Y < 1.4*body {
			from, to = min(from, p.X), max(to, p.X)
		}
		x := p.X - bounds.Min.X
		for i := int(max(0, x-clearance) / step); i < min(n, int((x+clearance)/step)+2); i++ {
			top[i], bottom[i] = max(top[i], p.Y), min(bottom[i], p.Y)
		}
	}
	ring = make(geom.Polygon, 2*n)
	for i := range n {
		u := bounds.Min.X + float64(i)*step
		ring[i], ring[2*n-1-i] = geom.Pt(u, top[i]+clearance), geom.Pt(u, bottom[i]-clearance)
	}
	return ring, from, to
}
