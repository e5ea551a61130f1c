package fcn

import (
	"math"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

func TestALineKnowsTheDoubtOfItsGaps(t *testing.T) {
	m := idealMaps()
	var pieces []line
	for _, span := range [][2]float64{{20, 120}, {126, 136}, {150, 240}} {
		pieces = append(pieces, line{course: geom.Polyline{geom.Pt(span[0], 30), geom.Pt(span[1], 30)}.Resample(1), spacing: m.unit})
	}
	lines := newJoiner(m, pieces).join(m, func(a, _ tip, _ gap) (bool, float64) {
		if a.at.X < 130 {
			return true, 0.3
		}
		return false, 0.4
	})
	if len(lines) != 2 {
		t.Fatalf("%d lines", len(lines))
	}
	// Little of the first line hangs on the gap within it, and much on the one after it.
	if l := lines[0]; l.closed.any != 0.3 || math.Abs(l.closed.grave-0.1) > 0.02 || l.open != (gapDoubt{0.4, 0.4}) {
		t.Errorf("the first line has %+v and %+v", l.closed, l.open)
	}
	if l := lines[1]; l.closed != (gapDoubt{}) || l.open != (gapDoubt{0.4, 0.4}) {
		t.Errorf("the second line has %+v and %+v", l.closed, l.open)
	}
}
