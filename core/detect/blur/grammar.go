package blur

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A grammar is a page model (section 4): what a gap between two axes means.
type grammar struct {
	name       string
	widestGap  float64 // that a line may have
	gutterRows int     // so many lines that start or end at one gap make it a gutter; 0 if there are none
	nearest    float64 // that two lines may run to each other
}

var grammars = []grammar{
	{name: "blocks", widestGap: 2.5, gutterRows: 6, nearest: 0.55},
	{name: "column", widestGap: math.Inf(1), nearest: 0.6},
	{name: "free", widestGap: 1, gutterRows: 4, nearest: 0.35},
}

// lines applies the rules of section 4.1. Components that no axis passes are
// joined just as axes are, so that they extend an axis, bridge two, or make a
// short line of their own.
func (gr grammar) lines(g *grid, axes, letters []*axis) []*axis {
	const (
		minDarkness, minRelief = 0.04, 0.1 // below these there is only stain or texture
		minWeight              = 0.8
	)
	usual := typical(axes)
	pieces := g.apart(append(axes, letters...), gr.nearest-0.1)
	lines := slices.DeleteFunc(gr.join(g, pieces), func(a *axis) bool {
		m := a.mean()
		return m.darkness < minDarkness || m.relief < minRelief || a.weight(usual) < minWeight
	})
	return g.apart(lines, gr.nearest)
}

// weight is the length of a, discounted if it is paler or stands out less than
// the page's usual line.
func (a *axis) weight(usual region) float64 {
	m := a.mean()
	relief := min(1, m.relief/max(usual.relief, 0.01))
	return float64(len(a.regions)) / across * m.darkness / max(usual.darkness, 0.01) * relief * relief
}

// tips returns the heights of the first and the last stretch of a.
func (a *axis) tips() (first, last float64) {
	n := min(len(a.regions), across)
	return (&axis{regions: a.regions[:n]}).mean().y, (&axis{regions: a.regions[len(a.regions)-n:]}).mean().y
}

// A tip is an end of a piece.
type tip struct {
	piece int
	x     int
	y     float64
}

// tipsBetween returns those of tips, which are sorted by y, in a range of y.
func tipsBetween(tips []tip, top, bottom float64) []tip {
	tips = tips[sort.Search(len(tips), func(i int) bool { return tips[i].y >= top }):]
	return tips[:sort.Search(len(tips), func(i int) bool { return tips[i].y > bottom })]
}

// join chains pieces into lines, over the surest gaps first.
func (gr grammar) join(g *grid, pieces []*axis) []*axis {
	starts, ends := make([]tip, len(pieces)), make([]tip, len(pieces))
	for i, a := range pieces {
		first, last := a.tips()
		starts[i], ends[i] = tip{i, a.x, first}, tip{i, a.end(), last}
	}
	byY := func(a, b tip) int { return cmp.Compare(a.y, b.y) }
	slices.SortStableFunc(starts, byY)
	slices.SortStableFunc(ends, byY)

	type bridge struct {
		from, to tip
		cost     float64
	}
	var bridges []bridge
	const (
		maxStep, stepCost = 0.45 * down, 4 // up or down
		maxOverlap        = 1
		searchZone        = 1 // how far from a tip a component is looked for
	)
	for _, end := range ends {
		for _, start := range tipsBetween(starts, end.y-maxStep, end.y+maxStep) {
			a, b := pieces[end.piece], pieces[start.piece]
			gap, widest := float64(start.x-end.x)/across, gr.widestGap
			if a.loose || b.loose {
				widest = min(widest, searchZone)
			}
			if b.x > a.x && b.end() > a.end() && gap > -maxOverlap && gap <= widest {
				bridges = append(bridges, bridge{end, start, math.Abs(gap) + float64(stepCost*math.Abs(start.y-end.y)/down)})
			}
		}
	}
	slices.SortStableFunc(bridges, func(a, b bridge) int { return cmp.Compare(a.cost, b.cost) })
	// A tip that faces a gutter is spent too, or it would reach over it to a farther piece.
	left, entered := make([]bool, len(pieces)), make([]bool, len(pieces))
	next, inside := slices.Repeat([]int{-1}, len(pieces)), make([]bool, len(pieces))
	for _, b := range bridges {
		if left[b.from.piece] || entered[b.to.piece] {
			continue
		}
		left[b.from.piece], entered[b.to.piece] = true, true
		if gr.gutterRows == 0 || !g.isGutter(b.from, b.to, ends, starts, gr.gutterRows) {
			next[b.from.piece], inside[b.to.piece] = b.to.piece, true
		}
	}

	var lines []*axis
	for i, line := range pieces {
		if inside[i] {
			continue
		}
		for i = next[i]; i >= 0; i = next[i] {
			line.extend(pieces[i])
		}
		lines = append(lines, line)
	}
	return lines
}

// extend appends b to a, with a straight stretch over the gap.
func (a *axis) extend(b *axis) {
	from, to, gap := a.regions[len(a.regions)-1], b.regions[0], b.x-a.end()
	for i := range gap {
		r := from
		r.y += (to.y - from.y) * float64(i+1) / float64(gap+1)
		a.regions = append(a.regions, r)
	}
	a.regions = append(a.regions, b.regions[max(0, -gap):]...)
	a.loose = a.loose && b.loose
}

// isGutter reports whether the gap from one tip to the next is part of a white
// channel along which at least rows lines end or start in step.
func (g *grid) isGutter(from, to tip, ends, starts []tip, rows int) bool {
	const (
		reach      = 8 * down // how far the channel is followed each way
		blocked    = 1        // cells of ink that end it
		slack      = 1.5      // cells by which tips may be out of step
		narrow     = 5        // cells; a gap like those between words needs more lines
		narrowRows = 3
	)
	top, bottom := 0.0, 0.0
	for x := from.x; x < to.x-1; x++ {
		white := func(step int) float64 {
			y := min(g.rows-1, int(from.y))
			var ink float32
			for n := 0; n < reach && y+step >= 0 && y+step < g.rows && ink < blocked; n++ {
				y += step
				ink += g.columns[x][y] + g.columns[x+1][y]
			}
			return float64(y)
		}
		if t, b := white(-1), white(1); b-t > bottom-top {
			top, bottom = t, b
		}
	}
	inStep := func(tips []tip, x int) (n int) {
		for _, t := range tipsBetween(tips, top, bottom) {
			if math.Abs(float64(t.x-x)) <= slack {
				n++
			}
		}
		return n
	}
	n := max(inStep(ends, from.x), inStep(starts, to.x))
	if to.x-from.x < narrow {
		n -= narrowRows
	}
	return n >= rows
}
