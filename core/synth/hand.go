package synth

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// A hand is one scribe's way of writing. Lengths are in bodies unless noted.
type hand struct {
	face  *typeface
	words []word  // cut from a real page; if there are none, the face's are used
	body  float64 // pixels from the baseline to the top of the letters' bodies

	slant, stretch float64
	reach          float64    // scales ascenders and descenders
	weight         float64    // added to each side of a stroke
	nib            geom.Point // a broad nib: strokes across it are thicker by its length
	space          float64    // between words
	tilt           float64    // the slope of each word against its line
	unrest         float64    // 0 is print, 1 is a hurried hand
	marks          float64    // the share of words with vowel marks or accents
	joins          bool       // hairlines tie the letters of a word
	bars           float64    // the share of letters that end in a level stroke along their top
	flourishes     float64    // the share of words that throw out a long stroke
	ink            float64    // 1 is opaque
	pigment        pigment
	pressure       float64 // how much a stroke swells and thins along its way
	rubrics        float64 // the share of words that begin a run in red
	overlines      float64 // the share of words with a stroke above
	stops          float64 // the share of words that a red dot follows
	avoids         bool    // writes nothing where something already is
}

// newHand invents a scribe whose lines are spacing pixels apart.
func (s *canvas) newHand(spacing float64) hand {
	d, script := s.random, s.script
	h := hand{
		face:    pick(d, s.faces),
		body:    spacing * d.between(script.body[0], script.body[1]),
		slant:   d.within(0.15),
		stretch: d.between(0.8, 1.25),
		reach:   d.between(0.9, 1.5),
		space:   d.between(0.3, 1.1),
		unrest:  d.between(0.35, 1),
		marks:   pick(d, []float64{0, 0, 0, 0.15, 0.4, 1}),
		ink:     d.between(0.6, 0.97),
	}
	switch script.name {
	case Latin, Greek:
		h.reach = d.between(0.9, max(1.2, 0.55*spacing/h.body))
		h.joins = d.chance(0.5)
		h.flourishes = pick(d, []float64{0, 0.05, 0.25})
		if d.chance(0.4) {
			h.slant = d.between(0.1, 0.65)
		}
		if script.name == Greek {
			h.marks, h.space = d.between(0.5, 1), d.between(0, 0.9)
			if h.face.early || d.chance(0.25) { // early minuscule hangs from its ruling
				h.bars, h.joins, h.slant, h.reach = d.between(0.1, 0.5), false, d.within(0.12), d.between(0.9, 1.6)
			}
			if h.face.early {
				h.body, h.stretch, h.unrest = spacing*d.between(0.22, 0.36), d.between(0.95, 1.35), d.between(0.3, 0.8)
				h.space, h.flourishes = d.between(0, 0.6), 0.2*h.flourishes
			}
		}
	case Arabic:
		h.reach, h.stretch = d.between(0.85, 1.2), d.between(0.75, 1.35)
		h.space, h.tilt = d.between(-0.3, 0.6), d.between(0, 0.13)
		h.flourishes = pick(d, []float64{0, 0.05, 0.15})
		if h.face.hanging {
			h.reach, h.tilt, h.body = d.between(0.7, 0.95), d.within(0.05), 0.9*h.body
		}
	case Chinese:
		h.reach, h.stretch, h.space = 1, d.between(0.8, 1.1), d.between(0.08, 0.4)
		h.slant, h.unrest = d.within(0.1), 0.6*h.unrest
	case Hebrew:
		h.space = d.between(0.15, 0.8)
	case Devanagari, Bangla:
		h.space, h.slant, h.stretch = d.between(0.15, 1.5), d.between(-0.15, 0.55), d.between(0.8, 1.5)
		h.bars, h.reach, h.unrest = d.between(0, 0.3), d.between(1, 2), d.between(0.5, 1.5)
		h.flourishes = pick(d, []float64{0, 0.1, 0.3})
	}
	if !s.wild {
		h.body = spacing * (script.body[0] + script.body[1]) / 2
		h.unrest, h.reach, h.flourishes, h.ink = 0.35, min(h.reach, 1.1), 0, 0.88
		h.slant = min(h.slant, 0.2)
	}
	if s.wild && script.name == Latin && d.chance(0.25) { // print, so that it is not taken for a caption
		h.unrest, h.reach, h.slant, h.joins, h.flourishes = 0.02, 1, 0, false, 0
	}
	stroke := h.face.vocabulary().stroke
	pixels := max(1.2, spacing*d.between(0.035, 0.085))
	if !s.wild {
		pixels = max(pixels, 1.8)
	}
	h.weight = min(0.08, max(-0.25*stroke, (pixels/h.body-stroke)/2))
	if d.chance(0.5) {
		h.nib = heading(d.between(0.3, 1.2)).Mul(stroke * d.between(0.2, 0.5))
	}
	h.pigment = black
	if s.wild {
		s.individualise(&h, spacing)
	}
	return h
}

// individualise gives a hand of a mixed page its ink, its habits of
// rubrication and, often, the words of a real scribe.
func (s *canvas) individualise(h *hand, spacing float64) {
	h.pigment, h.pressure = s.textPigment(), s.between(0.1, 0.45)*min(1, 2*h.unrest)
	h.rubrics, h.stops = pick(s.random, []float64{0, 0, 0, 0.01, 0.04}), pick(s.random, []float64{0, 0, 0, 0, 0.1})
	h.ink = max(h.ink, s.between(0.7, 1))
	share := 0.7
	if s.script.name == Arabic {
		stroke := h.face.vocabulary().stroke
		h.body, h.ink = spacing*s.between(0.19, 0.38), s.between(0.85, 1)
		h.space, h.unrest = s.between(-0.45, 0.35), s.between(0.5, 1.3)
		if h.face.hanging {
			h.body *= 0.8
		}
		h.weight = min(0.08, max(-0.2*stroke, (s.between(0.2, 0.4)-stroke)/2))
		h.rubrics, h.overlines = pick(s.random, []float64{0, 0.02, 0.06}), pick(s.random, []float64{0, 0, 0.04, 0.15})
		share = 0.4
	}
	if scribes := s.material.scribes[s.script.name]; len(scribes) > 0 && s.chance(share) {
		scribe := pick(s.random, scribes)
		for range 4 { // verse and columns are mostly in book hands, whose bodies are tall
			if (s.kind == Verse || s.kind == TwoColumns) && scribe.body < 0.3 {
				scribe = pick(s.random, scribes)
			}
		}
		h.words, h.body = scribe.words, spacing*min(0.5, max(0.23, scribe.body)*s.between(0.88, 1.15))
		h.space, h.stretch = scribe.space*s.between(0.7, 1.3), s.between(0.88, 1.15)
		h.slant, h.tilt, h.unrest, h.ink = s.within(0.15), 0.5*h.tilt, s.between(0.1, 0.6), s.between(0.82, 1)
	}
}

// plain returns the same hand writing in p, with no rubrication.
func (h hand) plain(p pigment) hand {
	h.pigment, h.rubrics, h.overlines, h.stops = p, 0, 0, 0
	return h
}

// paler returns the same hand with k times as much ink.
func (h hand) paler(k float64) hand {
	h.ink *= k
	return h
}

// word draws a word of the hand's text.
func (h *hand) word(d random) word {
	if len(h.words) > 0 {
		return pick(d, h.words)
	}
	w := pick(d, h.face.vocabulary().bare)
	if d.chance(h.marks) {
		w = pick(d, h.face.vocabulary().marked)
	}
	return w
}

// scaled returns the same hand writing k times as large.
func (h hand) scaled(k float64) hand {
	h.body *= k
	return h
}

func heading(angle float64) geom.Point {
	sin, cos := math.Sincos(angle)
	return geom.Pt(cos, sin)
}

// A writtenWord is the outline of one word, in pixels along the line and above the baseline.
type writtenWord struct {
	shapes  [][]geom.Polygon // to fill, each of one or more rings
	image   *wordImage
	place   geom.Affine // of the image's pixels
	pigment pigment
}

// writtenWord writes w from start, width pixels wide, as this hand would.
func (h *hand) writtenWord(d random, n *noise, w word, start, width float64) writtenWord {
	var (
		stroke  = h.face.vocabulary().stroke
		squeeze = width / h.body / w.width
		size    = 1 + d.within(0.14*h.unrest)
		lift    = d.within(0.17 * h.unrest)
		slant   = h.slant + d.within(0.1*h.unrest)
		tilt    = (h.tilt + d.within(0.05*h.unrest)) * min(1, 6/w.width)
		weight  = h.weight + d.within(0.12*stroke*h.unrest)
		ox, oy  = d.between(0, noisePeriod), d.between(0, noisePeriod)
	)
	if w.image != nil {
		k, origin := h.body/w.image.body, w.image.origin
		place := geom.Affine{X: geom.Pt(squeeze, tilt).Mul(k), Y: geom.Pt(-slant, -size).Mul(k)}
		place.Origin = geom.Pt(start, (lift-tilt*w.width/2)*h.body).Sub(place.Turn(origin))
		return writtenWord{image: w.image, place: place, pigment: h.pigment}
	}
	// bend takes a point of the printed word to the written one.
	bend := func(p geom.Point) geom.Point {
		x, y := p.X, p.Y
		if y > 1 {
			y = 1 + (y-1)*h.reach
		} else if y < 0 {
			y *= h.reach
		}
		broadX, broadY, fineX, fineY := x*0.6+ox, y*0.6+oy, x*1.7+oy, y*1.7+ox
		x += h.unrest * (0.2*n.at(broadX, broadY) + 0.07*n.at(fineX, fineY))
		y += h.unrest * (0.17*n.at(broadX+20, broadY) + 0.07*n.at(fineX+20, fineY))
		y = y*size + lift + tilt*(x-w.width/2)
		return geom.Pt(start+(x*squeeze+slant*(y-0.5))*h.body, y*h.body)
	}
	hairline := func(path geom.Polyline, width float64) []geom.Polygon {
		for i, p := range path {
			path[i] = bend(p)
		}
		return []geom.Polygon{ribbon(path, max(0.9, width*h.body), true)}
	}

	var out [][]geom.Polygon
	for i, g := range w.glyphs {
		centre, grow := g.centre(), 1.0
		if !h.face.script.joined {
			grow += d.within(0.13 * h.unrest)
			if h.face.script.name == Greek && d.chance(0.1*h.unrest) {
				grow = d.between(1.3, 1.8) // minuscule mixes in large letters
			}
		}
		if indic := h.face.script.name == Devanagari || h.face.script.name == Bangla; indic && h.unrest > 0.7 {
			// A quick hand breaks the headline, and each letter has a size and a height of its own.
			grow, centre.Y = 1-d.between(-0.1, 0.3)*h.unrest, centre.Y+d.within(0.5)
		}
		shape := make([]geom.Polygon, len(g.contours))
		for c, contour := range g.contours {
			shape[c] = make(geom.Polygon, len(contour))
			for k, v := range contour {
				swell := weight + math.Abs(v.outward.Dot(h.nib)) - 0.6*h.nib.Len()
				if h.pressure > 0 {
					swell += h.pressure * stroke * 0.6 * n.at(1.3*(v.at.X+g.at.X)+ox, 1.3*v.at.Y+oy)
				}
				p := centre.Lerp(v.at, grow).Add(v.outward.Mul(max(swell, -0.3*stroke)))
				shape[c][k] = bend(p.Add(g.at))
			}
		}
		out = append(out, shape)
		if ends := i == len(w.glyphs)-1; h.bars > 0 && g.bounds.Min.Y < 0.5 && (d.chance(h.bars) || ends && d.chance(2*h.bars)) {
			from, length := geom.Pt(g.at.X+centre.X, 0.92), d.between(0.6, 1.3)
			if ends {
				length *= 1.6
			}
			out = append(out, hairline(curve(from, from.Add(geom.Pt(length/2, d.within(0.1))), from.Add(geom.Pt(length, d.within(0.15)))), 1.3*(stroke+2*weight)))
		}
		if h.joins && i > 0 && d.chance(0.7) {
			from, to := w.glyphs[i-1].at.X+w.glyphs[i-1].centre().X, g.at.X+centre.X
			out = append(out, hairline(curve(geom.Pt(from, 0.1), geom.Pt((from+to)/2, -0.1), geom.Pt(to-0.2, 0.85)), 0.7*stroke))
		}
	}
	if d.chance(h.flourishes) {
		root, side := geom.Pt(d.between(0.2, 0.8)*w.width, 0.5), pick(d, []float64{-1, 1})
		out = append(out, hairline(curve(root, root.Add(geom.Pt(d.within(0.6), 1.5*side)),
			root.Add(geom.Pt(d.within(2), 2.2*side)), root.Add(geom.Pt(d.within(3), d.between(0.9, 2)*side))), stroke+2*weight))
	}
	return writtenWord{shapes: out, pigment: h.pigment}
}
