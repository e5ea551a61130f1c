package fcn

import (
	"cmp"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// A judgedGap is a gap with the classifier's logit for closing it.
type judgedGap struct {
	gap
	left, right geom.Point
	logit       float64
}

// Lengths are in line spacings.
const (
	// A gutter is minGutter gaps or more in a row, each minGutterWidth wide and at most gutterStep below the last.
	minGutter      = 4
	minGutterWidth = 0.3
	gutterStep     = 1.6
	// gutterShare is the share of a gutter's median in the logit of each of its gaps.
	gutterShare = 0.85
)

// agreeAlongGutters draws the logits of gaps that lie one below another towards their
// median. Either all of them part two columns or none does, as between the halves of verses.
func agreeAlongGutters(gaps []*judgedGap) {
	gaps = slices.DeleteFunc(slices.Clone(gaps), func(g *judgedGap) bool { return g.ahead < minGutterWidth })
	slices.SortStableFunc(gaps, func(a, b *judgedGap) int { return cmp.Compare(a.left.Y, b.left.Y) })
	taken := make([]bool, len(gaps))
	for first := range gaps {
		var logits []float64
		var gutter []*judgedGap
		for i := first; i >= 0 && !taken[i]; i = gapBelow(gaps, i) {
			taken[i], gutter, logits = true, append(gutter, gaps[i]), append(logits, gaps[i].logit)
		}
		if len(gutter) < minGutter {
			continue
		}
		slices.Sort(logits)
		median := (logits[len(logits)/2] + logits[(len(logits)-1)/2]) / 2
		for _, g := range gutter {
			g.logit += gutterShare * (median - g.logit)
		}
	}
}

// gapBelow returns the index of the gap in the next line that is under gap i, or -1.
func gapBelow(gaps []*judgedGap, i int) int {
	g := gaps[i]
	for k := i + 1; k < len(gaps) && gaps[k].left.Y-g.left.Y < gutterStep*g.spacing; k++ {
		h := gaps[k]
		if h.left.Y-g.left.Y > g.spacing/2 && max(g.left.X, h.left.X) < min(g.right.X, h.right.X) {
			return k
		}
	}
	return -1
}
