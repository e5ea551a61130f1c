package fcn

import (
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// Lengths are in line spacings.
const (
	// A ridge is cut where the chance of an end exceeds that of a blob line by cutMargin.
	cutMargin = 0.3
	// A line is kept if it is minLength long and its mean chance is minChance.
	minLength = 0.4
	minChance = 0.66
	// A line shorter than maxFigureLength is straight.
	maxFigureLength = 1.5
)

// findLines turns the maps of a model without classifiers into whole lines.
func findLines(m maps) []line {
	var pieces []line
	for _, ridge := range trace(m, 0.5) {
		pieces = append(pieces, cut(m, ridge)...)
	}
	lines := newJoiner(m, pieces).join(m, func(a, b tip, g gap) (bool, float64) { return mayJoin(m, a, b, g), 0 })
	lines = slices.DeleteFunc(lines, func(l line) bool {
		return l.course.Length() < minLength*l.spacing || meanChance(m, linemap.Blob, l.course) < minChance
	})
	return finishLines(m, lines)
}

// finishLines smooths lines, and has them run with their letters on the left hand.
func finishLines(m maps, lines []line) []line {
	for i, l := range lines {
		if lines[i].course = smooth(l.course, 3); l.course.Length() < maxFigureLength*l.spacing {
			lines[i].course = alongAxis(m, l.course)
		}
		orient(m, lines[i].course, uprightBias-min(0, m.text.upright))
	}
	return lines
}

// alongAxis straightens a course in the direction that the network gives. The ridge of a figure or two follows their strokes.
func alongAxis(m maps, course geom.Polyline) geom.Polyline {
	var middle, double geom.Point
	for _, p := range course {
		pixel := m.pixel(m.index(p))
		middle, double = middle.Add(p.Mul(1/float64(len(course)))), double.Add(geom.Pt(float64(pixel[linemap.AxisCos]), float64(pixel[linemap.AxisSin])))
	}
	axis, straight := halfAngle(double), make(geom.Polyline, len(course))
	for i, p := range course {
		straight[i] = middle.Add(axis.Mul(p.Sub(middle).Dot(axis)))
	}
	return straight
}

func meanChance(m maps, channel int, course geom.Polyline) float64 {
	sum := 0.0
	for _, p := range course {
		sum += m.chance(channel, p)
	}
	return sum / float64(len(course))
}

// cut divides a ridge where one line ends and the next begins, as across a narrow gutter.
func cut(m maps, ridge line) []line {
	course := ridge.course
	evidence := make([]float64, len(course))
	for i, p := range course {
		evidence[i] = m.chance(linemap.End, p) - m.chance(linemap.Blob, p)
	}
	guard := int(0.5 / traceStep) // the ridge's own ends
	var pieces []line
	from := 0
	for i := guard; i < len(course)-guard; i++ {
		if i-from >= guard && evidence[i] > cutMargin && evidence[i] == slices.Max(evidence[i-guard/2:i+guard]) {
			pieces = append(pieces, newLine(m, course[from:i:i]))
			from = i + 1
		}
	}
	return append(pieces, newLine(m, course[from:]))
}

// smooth returns the means of the points within reach places. The ends stay.
func smooth(course geom.Polyline, reach int) geom.Polyline {
	out := make(geom.Polyline, len(course))
	for i := range course {
		r := min(reach, i, len(course)-1-i)
		for _, p := range course[i-r : i+r+1] {
			out[i] = out[i].Add(p)
		}
		out[i] = out[i].Mul(1 / float64(2*r+1))
	}
	return out
}

// uprightBias is the benefit of the doubt that a line gets for running like the main text.
// It grows on a page that is taken to be upright although it does not look so.
const uprightBias = 0.7

// orient turns a course round if its letters stand on its right hand.
func orient(m maps, course geom.Polyline, bias float64) {
	sum := 0.0
	for i, p := range course {
		sum += course.Tangent(i, 4).Dot(run(m.pixel(m.index(p))).Add(geom.Pt(bias, 0)))
	}
	if sum < 0 {
		slices.Reverse(course)
	}
}

// baseline returns the ridge of the baseline map that runs under a blob line.
func baseline(m maps, l line) geom.Polyline {
	const stride = 3 // points of the course to one of the baseline
	course := l.course.Resample(stride * traceStep * l.spacing)
	down := make([]geom.Point, len(course))
	offsets, weights := make([]float64, len(course)), make([]float64, len(course))
	sum, total := 0.01*0.15*l.spacing, 0.01
	for i, p := range course {
		down[i] = course.Tangent(i, 3).Up().Mul(-1)
		offsets[i], weights[i] = m.crest(linemap.Baseline, p, down[i], -0.12*l.spacing, 0.48*l.spacing)
		if run(m.pixel(m.index(p))).Dot(course.Tangent(i, 3)) < 0 {
			weights[i] = 0 // Here the network has drawn it on the letters' other side.
		}
		sum, total = sum+offsets[i]*weights[i], total+weights[i]
	}
	// Where the map is faint, the offset is that of the neighbours or of the whole line.
	for i, p := range course {
		offset, weight := 0.1*sum/total, 0.1
		for k := max(0, i-3); k < min(len(course), i+4); k++ {
			offset, weight = offset+offsets[k]*weights[k], weight+weights[k]
		}
		course[i] = p.Add(down[i].Mul(offset / weight))
	}
	return course
}
