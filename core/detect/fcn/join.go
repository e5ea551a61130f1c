package fcn

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// Lengths are in line spacings.
const (
	// Two ridges are joined over at most joinGap, if they are out of line by
	// less than joinOffset, and the chance of an end stays below joinEnd.
	joinGap    = 3.0
	joinOffset = 0.3
	joinEnd    = 0.6

	// A gap is no gutter if lines pass it within mendReach both above and below,
	// with a chance of mendChance. It is then mended, whatever the chance of an end,
	// up to these wider limits.
	mendReach   = 3.3
	mendChance  = 0.5
	mendGap     = 6.0
	mendOverlap = 1.0
	mendOffset  = 0.45
	// Glosses lie between lines too. So one piece must be mendLength long, and both
	// must be mendSize of the page's size.
	mendLength = 4.0
	mendSize   = 0.75
)

// A tip is one end of a piece: tip 2i is the start of piece i, and 2i+1 its end.
type tip struct {
	at, outward geom.Point
	spacing     float64
	length      float64       // of its piece
	near        geom.Polyline // the part of its piece that is next to it
}

func tipsOf(m maps, pieces []line) []tip {
	tips := make([]tip, 0, 2*len(pieces))
	for _, l := range pieces {
		last, reach := len(l.course)-1, int(2/traceStep)
		for _, i := range []int{0, last} {
			outward, near := l.course.Tangent(i, reach), l.course[max(0, last-reach):]
			if i == 0 {
				outward, near = outward.Mul(-1), l.course[:min(last, reach)+1]
			}
			// A short piece's own direction is unsure, and the network's is not.
			axis := m.axis(l.course[min(last, max(0, i+min(2, last/2)*(1-2*min(i, 1))))])
			tips = append(tips, tip{l.course[i], outward.Add(axis.Mul(math.Copysign(1, axis.Dot(outward)))).Unit(), l.spacing, l.course.Length(), near})
		}
	}
	return tips
}

// A gap lies between two tips that face each other.
type gap struct {
	along        geom.Point // from the first to the second
	spacing      float64
	ahead, aside float64       // in spacings
	path         geom.Polyline // across it, and a little into both pieces
}

func gapBetween(a, b tip) (g gap, ok bool) {
	g.spacing, g.along = (a.spacing+b.spacing)/2, a.outward.Sub(b.outward).Unit()
	g.ahead, g.aside = b.at.Sub(a.at).Dot(g.along)/g.spacing, math.Abs(b.at.Sub(a.at).Cross(g.along))/g.spacing
	if a.outward.Dot(b.outward) > -0.8 || g.ahead < -mendOverlap || g.ahead > mendGap || g.aside > mendOffset {
		return g, false
	}
	g.path = geom.Polyline{a.at.Sub(a.outward.Mul(0.2 * g.spacing)), a.at, b.at, b.at.Sub(b.outward.Mul(0.2 * g.spacing))}.Resample(traceStep * g.spacing)
	return g, true
}

// mayJoin decides on a gap for a model without classifiers.
func mayJoin(m maps, a, b tip, g gap) bool {
	ends := func(p geom.Point) bool { return m.chance(linemap.End, p) > joinEnd }
	if g.ahead >= -0.3 && g.ahead <= joinGap && g.aside <= joinOffset && !slices.ContainsFunc(g.path, ends) {
		return true
	}
	mainText := max(a.length, b.length) > mendLength*g.spacing && min(a.spacing, b.spacing) > mendSize*m.unit
	up := g.along.Up().Mul(g.spacing)
	return mainText && passed(m, g.path, up) && passed(m, g.path, up.Mul(-1))
}

// passed reports whether other lines run by all of a gap on one side of it.
func passed(m maps, gap geom.Polyline, side geom.Point) bool {
	return !slices.ContainsFunc(gap, func(p geom.Point) bool {
		for d := 0.6; d <= mendReach; d += traceStep {
			if q := p.Add(side.Mul(d)); m.holds(q) && m.chance(linemap.Blob, q)-m.chance(linemap.End, q) > mendChance {
				return false
			}
		}
		return true
	})
}

// A link is a gap between the tips a, on the left, and b.
type link struct {
	a, b int
	gap
}

// A joiner mends lines that faded ink or a wide gap has broken.
type joiner struct {
	pieces []line
	tips   []tip
	links  []link // the narrowest first
}

// A gapJudge says whether a gap is closed, and the chance that this is wrong. a is the left tip.
type gapJudge func(a, b tip, g gap) (ok bool, doubt float64)

func newJoiner(m maps, pieces []line) joiner {
	tips := tipsOf(m, pieces)
	var links []link
	byX := make([]int, len(tips))
	for i := range byX {
		byX[i] = i
	}
	slices.SortStableFunc(byX, func(a, b int) int { return cmp.Compare(tips[a].at.X, tips[b].at.X) })
	for k, a := range byX {
		reach := 1.5 * mendGap * tips[a].spacing
		for _, b := range byX[k+1:] {
			d := tips[b].at.Sub(tips[a].at)
			if d.X > reach {
				break
			}
			if a/2 == b/2 || math.Abs(d.Y) > reach {
				continue
			}
			left, right := a, b
			if tips[a].outward.X < tips[b].outward.X {
				left, right = b, a
			}
			if g, ok := gapBetween(tips[left], tips[right]); ok {
				links = append(links, link{left, right, g})
			}
		}
	}
	slices.SortStableFunc(links, func(p, q link) int { return cmp.Compare(math.Abs(p.ahead)+4*p.aside, math.Abs(q.ahead)+4*q.aside) })
	return joiner{pieces, tips, links}
}

// A pairing says, for each tip, what became of it.
type pairing struct {
	partner []int // the tip that it is joined to, or -1
	far     []int // if it is free, the free tip at the other end of its chain
	// rival is, for a free tip, the one that it most nearly was joined to, or -1.
	rival []int
	doubt []float64 // the chance that the decision on its partner or its rival is wrong
}

// pair asks accept about each link whose tips are still free.
func (j joiner) pair(accept gapJudge) pairing {
	n := len(j.tips)
	p := pairing{slices.Repeat([]int{-1}, n), make([]int, n), slices.Repeat([]int{-1}, n), make([]float64, n)}
	for i := range n {
		p.far[i] = i ^ 1
	}
	for _, l := range j.links {
		if p.partner[l.a] >= 0 || p.partner[l.b] >= 0 || p.far[l.a] == l.b {
			continue
		}
		ok, doubt := accept(j.tips[l.a], j.tips[l.b], l.gap)
		for _, ends := range [][2]int{{l.a, l.b}, {l.b, l.a}} {
			if own, other := ends[0], ends[1]; ok {
				p.partner[own], p.rival[own], p.doubt[own] = other, -1, doubt
			} else if doubt > p.doubt[own] {
				p.rival[own], p.doubt[own] = other, doubt
			}
		}
		if ok {
			p.far[p.far[l.a]], p.far[p.far[l.b]] = p.far[l.b], p.far[l.a]
		}
	}
	return p
}

// join returns the pieces, joined across the gaps that accept closes.
func (j joiner) join(m maps, accept gapJudge) (lines []line) {
	p := j.pair(accept)
	lineOf := make([]int, len(j.pieces))
	for start := range j.tips {
		if p.partner[start] >= 0 || p.far[start] < start {
			continue
		}
		var course geom.Polyline
		var joints []int
		var doubts []float64
		for i := start; i >= 0; i = p.partner[i^1] {
			from := len(course)
			if lineOf[i/2] = len(lines); i != start {
				joints, doubts = append(joints, from), append(doubts, p.doubt[i])
			}
			if course = append(course, j.pieces[i/2].course...); i%2 == 1 {
				slices.Reverse(course[from:])
			}
		}
		l := newLine(m, course)
		for k, at := range joints {
			l.closed.add(doubts[k], float64(min(at, len(course)-at))/float64(max(at, len(course)-at)))
		}
		l.course = course.Resample(traceStep * l.spacing)
		lines = append(lines, l)
	}
	for i, rival := range p.rival {
		if rival >= 0 {
			l := &lines[lineOf[i/2]]
			l.open.add(p.doubt[i], lines[lineOf[rival/2]].course.Length()/(1+l.course.Length()))
		}
	}
	return lines
}

// A gapDoubt is the greatest chance that one of some gaps was judged wrongly.
type gapDoubt struct {
	any float64
	// grave counts a gap the less, the less of the line's length hangs on it.
	grave float64
}

// add takes a gap beyond which lies so many times the length that lies before it.
func (d *gapDoubt) add(chance, beyond float64) {
	const graveShare = 1.0 / 3 // with less, three quarters of the line are right either way
	d.any, d.grave = max(d.any, chance), max(d.grave, chance*min(1, beyond/graveShare))
}
