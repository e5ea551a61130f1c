package extract

import (
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A track is a guide made ready for measuring ink against it.
type track struct {
	guide          detect.Guide // as it was given
	line           page.Line    // as it was last cut
	spacing        float64      // pixels
	body           float64      // pixels from the course to either edge of the letters' bodies
	paper, darkest int          // grey levels
	course         []leg        // along the middle of the ink; nil if there is to be no line
	squares        []visit      // of the gridIndex, within reach
}

// maxPoints bounds the work that one guide can cause. A guide with more is thinned.
const maxPoints = 2048

// A leg is a straight piece of a course.
type leg struct {
	from, along geom.Point // along has length 1
	length      float64
	// up and down are the pixels from the leg to the edges of the guide's band, or 0 if it has none.
	up, down float64
}

func (s *Extractor) newTrack(g detect.Guide, spacing float64) *track {
	g.Baseline, g.BlobLine = slices.Clone(g.Baseline), slices.Clone(g.BlobLine)
	g.Upper, g.Lower = slices.Clone(g.Upper), slices.Clone(g.Lower)
	t := &track{guide: g, spacing: spacing}
	baseline, blobLine := clip(g.Baseline, s.limit), clip(g.BlobLine, s.limit)
	given, expected := blobLine, 0.0
	if given == nil {
		const usualRise = 0.15 // of the blob line over the baseline
		if given, expected = baseline, usualRise; s.toplines && !s.detected {
			expected = -usualRise
		}
	}
	if given == nil || s.picture.Rect.Empty() {
		return t
	}
	given = given.Resample(max(spacing/2, given.Length()/maxPoints))
	p := newProfile(s.picture, given, spacing)
	if s.detected && (p.bare(expected) || isRuler(s.picture, shift(given, expected*spacing), spacing)) {
		return t
	}
	middle := p.middle(expected)
	if expected != 0 { // The letters are on their side of a baseline, however dark the next line is.
		const minRise, maxRise = 0.05, 0.3
		middle = math.Copysign(min(max(middle*math.Copysign(1, expected), minRise), maxRise), expected)
	}
	foot, head := p.bodies(middle)
	t.body = min(max((head-foot)/2, 0.1), 0.25) * spacing
	t.paper, t.darkest = p.paper, p.ink(middle)
	course := shift(given, middle*spacing)

	tolerance := max(0.5, spacing/64)
	if blobLine == nil {
		blobLine = rounded(clip(course.Simplify(tolerance), s.limit))
	}
	switch {
	case s.toplines && (baseline == nil || s.detected):
		baseline = rounded(clip(shift(given, head*spacing).Simplify(tolerance), s.limit))
	case baseline == nil:
		baseline = rounded(clip(shift(given, foot*spacing).Simplify(tolerance), s.limit))
	case s.detected:
		baseline = rounded(baseline.Simplify(tolerance))
	}
	t.line = page.Line{Baseline: withLength(baseline, s.limit), BlobLine: blobLine}
	for i := 1; i < len(course); i++ {
		d := course[i].Sub(course[i-1])
		t.course = append(t.course, leg{from: course[i-1], along: d.Unit(), length: d.Len()})
	}
	if upper, lower := clip(g.Upper, s.limit), clip(g.Lower, s.limit); upper != nil && lower != nil {
		t.measureBand(upper, lower)
	}
	t.squares = s.squaresNear(t)
	return t
}

func (t *track) measureBand(upper, lower geom.Polyline) {
	for i := range t.course {
		l := &t.course[i]
		middle := l.from.Add(l.along.Mul(l.length / 2))
		room := func(edge geom.Polyline) float64 {
			return min(max(edge.Nearest(middle).Dist(middle), t.spacing/4), t.spacing)
		}
		l.up, l.down = room(upper), room(lower)
	}
}

// inBand stretches a height over l, so that both edges of its band are half a
// spacing away. The nearest line to a place is then the one whose band holds it.
func (l *leg) inBand(above, spacing float64) float64 {
	room := l.up
	if above < 0 {
		room = l.down
	}
	switch size := math.Abs(above); {
	case room == 0:
		return above
	case size < room:
		return above * spacing / 2 / room
	default:
		return math.Copysign(size-room+spacing/2, above)
	}
}

// locate returns, in pixels, how far p lies above t's course and how far beyond
// either end. It searches from leg k.
func (t *track) locate(p geom.Point, k int) (above, beyond float64) {
	l := &t.course[k]
	ahead := p.Sub(l.from).Dot(l.along)
	for ahead < 0 && k > 0 {
		k--
		l = &t.course[k]
		ahead = p.Sub(l.from).Dot(l.along)
	}
	for ahead > l.length && k < len(t.course)-1 {
		k++
		l = &t.course[k]
		ahead = p.Sub(l.from).Dot(l.along)
	}
	above = l.inBand(p.Sub(l.from).Cross(l.along), t.spacing)
	switch {
	case ahead > l.length:
		return above, ahead - l.length
	case ahead >= 0:
		return above, 0
	case k == 0:
		return above, -ahead
	}
	return l.inBand(math.Copysign(p.Dist(l.from), above), t.spacing), 0 // outside a bend
}

// shift returns l moved up by d pixels, as its letters see it.
func shift(l geom.Polyline, d float64) geom.Polyline {
	out := make(geom.Polyline, len(l))
	for i, p := range l {
		out[i] = p.Add(l.Tangent(i, 2).Up().Mul(d))
	}
	return out
}

func rounded(l geom.Polyline) geom.Polyline {
	out := make(geom.Polyline, len(l))
	for i, p := range l {
		out[i] = geom.Pt(math.Round(p.X), math.Round(p.Y))
	}
	return slices.Compact(out)
}

// clip returns a copy of l without what lies outside (0, 0) to limit or is no number.
// What lies wholly outside is moved to the edge. The result is nil or has length.
func clip(l geom.Polyline, limit image.Point) geom.Polyline {
	const far = 1e9
	l = slices.DeleteFunc(slices.Clone(l), func(p geom.Point) bool { return !(math.Abs(p.X) < far && math.Abs(p.Y) < far) })
	if len(l) == 0 {
		return nil
	}
	if n := len(l); n > maxPoints {
		for i := range maxPoints {
			l[i] = l[int64(i)*int64(n-1)/(maxPoints-1)]
		}
		l = l[:maxPoints]
	}
	w, h := float64(limit.X), float64(limit.Y)
	clamp := func(p geom.Point) geom.Point { return geom.Pt(min(max(p.X, 0), w), min(max(p.Y, 0), h)) }
	if !slices.ContainsFunc(l, func(p geom.Point) bool { return clamp(p) != p }) {
		return withLength(l, limit)
	}
	var out geom.Polyline
	for i := 1; i < len(l); i++ {
		a, b, enter, leave := l[i-1], l[i], 0.0, 1.0
		for _, axis := range [...]struct{ from, step, limit float64 }{{a.X, b.X - a.X, w}, {a.Y, b.Y - a.Y, h}} {
			if axis.step != 0 {
				low, high := -axis.from/axis.step, (axis.limit-axis.from)/axis.step
				enter, leave = max(enter, min(low, high)), min(leave, max(low, high))
			} else if axis.from < 0 || axis.from > axis.limit {
				leave = -1
			}
		}
		if enter < leave {
			out = append(out, clamp(a.Lerp(b, enter)), clamp(b.Lerp(a, 1-leave)))
		}
	}
	if out == nil {
		for _, p := range l {
			out = append(out, clamp(p))
		}
	}
	return withLength(slices.Compact(out), limit)
}

// withLength returns l, or a line of one pixel if l is a mere point.
func withLength(l geom.Polyline, limit image.Point) geom.Polyline {
	if len(rounded(l)) > 1 {
		return l
	}
	x, y := min(math.Round(l[0].X), float64(limit.X-1)), math.Round(l[0].Y)
	return geom.Polyline{{X: x, Y: y}, {X: x + 1, Y: y}}
}
