package fcn

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
)

// Lengths are in line spacings.
var (
	// A ridge is cut where the chance of an end exceeds that of a blob line by cutMargin.
	cutMargin = 0.3
	// Two ridges are joined over at most joinGap, if they are out of line by
	// less than joinOffset, and the chance of an end stays below joinEnd.
	joinGap    = 2.0
	joinOffset = 0.3
	joinEnd    = 0.45
	// A line is kept if it is leastLength long and its mean chance is leastChance.
	leastLength = 0.4
	leastChance = 0.63
)

// findLines turns the maps into whole lines that run with their letters on the left hand.
func findLines(m maps) []line {
	var pieces []line
	for _, ridge := range trace(m) {
		pieces = append(pieces, cut(m, ridge)...)
	}
	lines := slices.DeleteFunc(join(m, pieces), func(l line) bool {
		return l.course.Length() < leastLength*l.spacing || meanChance(m, linemap.Blob, l.course) < leastChance
	})
	for i, l := range lines {
		lines[i].course = smooth(l.course, 3)
		orient(m, lines[i].course)
	}
	return lines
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

// A tip is one end of a piece: tip 2i is the start of piece i, and 2i+1 its end.
type tip struct {
	at, outward geom.Point
	spacing     float64
}

func tipsOf(m maps, pieces []line) []tip {
	tips := make([]tip, 0, 2*len(pieces))
	for _, l := range pieces {
		last, reach := len(l.course)-1, int(2/traceStep)
		for _, i := range []int{0, last} {
			outward := l.course.Tangent(i, reach)
			if i == 0 {
				outward = outward.Mul(-1)
			}
			// A short piece's own direction is unsure, and the network's is not.
			axis := m.axis(l.course[min(last, max(0, i+min(2, last/2)*(1-2*min(i, 1))))])
			tips = append(tips, tip{l.course[i], outward.Add(axis.Mul(math.Copysign(1, axis.Dot(outward)))).Unit(), l.spacing})
		}
	}
	return tips
}

// bridge returns the cost of joining two tips, if they may be joined.
func bridge(m maps, a, b tip) (cost float64, ok bool) {
	spacing, gap := (a.spacing+b.spacing)/2, b.at.Sub(a.at)
	along := a.outward.Sub(b.outward).Unit()
	ahead, aside := gap.Dot(along)/spacing, math.Abs(gap.Cross(along))/spacing
	if a.outward.Dot(b.outward) > -0.8 || ahead < -0.3 || ahead > joinGap || aside > joinOffset {
		return 0, false
	}
	path := geom.Polyline{a.at.Sub(a.outward.Mul(0.2 * spacing)), a.at, b.at, b.at.Sub(b.outward.Mul(0.2 * spacing))}
	for _, p := range path.Resample(traceStep * spacing) {
		if m.chance(linemap.End, p) > joinEnd {
			return 0, false
		}
	}
	return ahead + 4*aside, true
}

// join mends lines that faded ink or a wide gap has broken.
func join(m maps, pieces []line) []line {
	tips := tipsOf(m, pieces)
	type link struct {
		a, b int
		cost float64
	}
	var links []link
	byX := make([]int, len(tips))
	for i := range byX {
		byX[i] = i
	}
	slices.SortStableFunc(byX, func(a, b int) int { return cmp.Compare(tips[a].at.X, tips[b].at.X) })
	for k, a := range byX {
		reach := 1.5 * joinGap * tips[a].spacing
		for _, b := range byX[k+1:] {
			d := tips[b].at.Sub(tips[a].at)
			if d.X > reach {
				break
			}
			if a/2 == b/2 || math.Abs(d.Y) > reach {
				continue
			}
			if cost, ok := bridge(m, tips[a], tips[b]); ok {
				links = append(links, link{a, b, cost})
			}
		}
	}
	slices.SortStableFunc(links, func(p, q link) int { return cmp.Compare(p.cost, q.cost) })

	// partner is the tip that a tip is joined to, and far the free tip at the other end of its chain.
	partner, far := make([]int, len(tips)), make([]int, len(tips))
	for i := range tips {
		partner[i], far[i] = -1, i^1
	}
	for _, l := range links {
		if partner[l.a] < 0 && partner[l.b] < 0 && far[l.a] != l.b {
			partner[l.a], partner[l.b] = l.b, l.a
			far[far[l.a]], far[far[l.b]] = far[l.b], far[l.a]
		}
	}
	var lines []line
	for start := range tips {
		if partner[start] >= 0 || far[start] < start {
			continue
		}
		var course geom.Polyline
		for i := start; i >= 0; i = partner[i^1] {
			from := len(course)
			if course = append(course, pieces[i/2].course...); i%2 == 1 {
				slices.Reverse(course[from:])
			}
		}
		l := newLine(m, course)
		l.course = course.Resample(traceStep * l.spacing)
		lines = append(lines, l)
	}
	return lines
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
const uprightBias = 0.3

// orient turns a course round if its letters stand on its right hand.
func orient(m maps, course geom.Polyline) {
	sum := 0.0
	for i, p := range course {
		sum += course.Tangent(i, 4).Dot(run(m.pixel(m.index(p))).Add(geom.Pt(uprightBias, 0)))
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
