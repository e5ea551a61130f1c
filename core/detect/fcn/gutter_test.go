package fcn

import (
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

func TestTheGapsOfAGutterAgree(t *testing.T) {
	const spacing = 10
	gapAt := func(x float64, row int, logit float64) *judgedGap {
		y := float64(row * spacing)
		return &judgedGap{gap{spacing: spacing, ahead: 2}, geom.Pt(x, y), geom.Pt(x+2*spacing, y), logit}
	}
	var gaps []*judgedGap
	for row, logit := range []float64{-2, 1, -3, -2, 2, -2} {
		gaps = append(gaps, gapAt(100, row, logit), gapAt(300, row, -logit))
	}
	// These are in no gutter: one is beside the first, and one far below it.
	gaps = append(gaps, gapAt(150, 2, 1), gapAt(100, 9, 1))
	agreeAlongGutters(gaps)
	var closed []bool
	for _, g := range gaps {
		closed = append(closed, g.logit > 0)
	}
	if want := append(slices.Repeat([]bool{false, true}, 6), true, true); !slices.Equal(closed, want) {
		t.Errorf("closed: %v, want %v", closed, want)
	}
}
