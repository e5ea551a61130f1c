package layout

import (
	"cmp"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// A flow is lines in one frame, each linked to those directly above and below.
type flow struct {
	lines   []*line
	spacing float64

	// The frame is cut into upright strips, each with its lines from the top.
	strips        [][]crossing
	origin, width float64
}

type crossing struct {
	*line
	at float64 // the line's height in this strip
}

type link struct {
	to  *line
	gap float64
}

// maxStrips bounds the work for a line, and the number of columns side by side.
const maxStrips = 512

func byX(p, q geom.Point) int { return cmp.Compare(p.X, q.X) }

func newFlow(lines []*line) *flow {
	f := &flow{lines: lines}
	if len(lines) == 0 {
		return f
	}
	// The strips measure the spacing, which then sets the width of the strips.
	f.spacing = totalLength(lines) / float64(len(lines)) / 4
	f.cutStrips()
	var gaps []float64
	for _, strip := range f.strips {
		for i := 1; i < len(strip); i++ {
			gaps = append(gaps, strip[i].at-strip[i-1].at)
		}
	}
	if len(gaps) > 0 {
		slices.Sort(gaps)
		f.spacing = max(1, min(gaps[len(gaps)/2], 4*f.spacing))
	}
	f.cutStrips()
	f.link()
	return f
}

func (f *flow) cutStrips() {
	var ends []geom.Point
	for _, l := range f.lines {
		// Ends that stray into the next column must not tie the two together.
		from, to := l.path[0].X, l.path[len(l.path)-1].X
		trim := min(0.6*f.spacing, (to-from)/4)
		l.left, l.right = from+trim, to-trim
		ends = append(ends, geom.Pt(l.left, 0), geom.Pt(l.right, 0))
	}
	extent := geom.Bounds(ends)
	f.origin, f.width = extent.Min.X, max(f.spacing/3, (extent.Max.X-extent.Min.X)/maxStrips)
	f.strips = make([][]crossing, f.strip(extent.Max.X)+1)
	for _, l := range f.lines {
		for i := f.strip(l.left); i <= f.strip(l.right); i++ {
			f.strips[i] = append(f.strips[i], crossing{l, l.y(f.origin + (float64(i)+0.5)*f.width)})
		}
	}
	for _, strip := range f.strips {
		slices.SortStableFunc(strip, func(a, b crossing) int { return cmp.Compare(a.at, b.at) })
	}
}

func (f *flow) strip(x float64) int { return int((x - f.origin) / f.width) }

// link ties each line to its neighbours in the strips, the nearest first.
func (f *flow) link() {
	for _, l := range f.lines {
		l.above, l.below = nil, nil
	}
	for _, strip := range f.strips {
		for i := 1; i < len(strip); i++ {
			upper, lower := strip[i-1].line, strip[i].line
			gap := upper.drop(lower)
			if gap < 0 || slices.ContainsFunc(upper.below, func(k link) bool { return k.to == lower }) {
				continue
			}
			// Pieces of one row may overlap a little; neither is above the other.
			if shared := min(upper.right, lower.right) - max(upper.left, lower.left); gap < sameRow*f.spacing && shared < f.spacing {
				continue
			}
			upper.below, lower.above = append(upper.below, link{lower, gap}), append(lower.above, link{upper, gap})
		}
	}
	byGap := func(a, b link) int { return cmp.Compare(a.gap, b.gap) }
	for _, l := range f.lines {
		slices.SortStableFunc(l.above, byGap)
		slices.SortStableFunc(l.below, byGap)
	}
}
