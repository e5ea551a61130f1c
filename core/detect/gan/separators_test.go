package gan

import (
	"math"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/maps/seammap"
	"github.com/mistara-dev/mistara/core/nn"
)

// A stroke is the two separators of a line, from one column up to another.
type stroke struct {
	from, to    int
	top, bottom float64 // rows
}

func draw(strokes ...stroke) separators {
	s := separators{nn.NewTensor(nn.Shape{N: 1, H: 64, W: 160, C: seammap.Channels})}
	for _, l := range strokes {
		for x := l.from; x < l.to; x++ {
			for y := range s.H {
				for channel, at := range []float64{seammap.Upper: l.top, seammap.Lower: l.bottom} {
					pixel := &s.Row(0, y)[x*s.C+channel]
					*pixel = max(*pixel, float32(1-math.Abs(float64(y)+0.5-at)/2.8))
				}
			}
		}
	}
	return s
}

func TestALineLiesBetweenTwoSeparators(t *testing.T) {
	for name, c := range map[string]struct{ drawn, want []stroke }{
		"neighbours share one": {drawn: []stroke{{5, 90, 10.3, 18}, {5, 70, 18, 26.2}}},
		"a gap is no line":     {drawn: []stroke{{5, 90, 10, 18}, {5, 90, 27, 35}}},
		"a gutter parts lines": {drawn: []stroke{{5, 60, 10, 18}, {5, 60, 18, 26}, {70, 150, 10, 18}, {70, 150, 18, 26}}},
		"a break is joined":    {[]stroke{{5, 150, 10, 18}, {5, 60, 18, 26}, {75, 150, 18, 26}}, []stroke{{5, 150, 10, 18}, {5, 150, 18, 26}}},
		"a speck is dropped":   {[]stroke{{5, 8, 10, 18}}, []stroke{}},
	} {
		if c.want == nil {
			c.want = c.drawn
		}
		lines := draw(c.drawn...).lines()
		if len(lines) != len(c.want) {
			t.Errorf("%s: %d lines", name, len(lines))
			continue
		}
		for i, b := range lines {
			w, m := c.want[i], b.Mean()
			if b.First != w.from || b.End() != w.to || math.Abs(m.Top/seammap.Shrink-w.top)+math.Abs(m.Bottom/seammap.Shrink-w.bottom) > 0.01 {
				t.Errorf("%s: line %d runs from %d to %d as %v, want %v", name, i, b.First, b.End(), m, w)
			}
		}
	}
}

func TestAPictureOfNonsenseGivesNoLines(t *testing.T) {
	s := draw()
	for i := range s.Data {
		s.Data[i] = []float32{float32(math.NaN()), float32(math.Inf(1)), -1e30}[i%7%3]
	}
	if lines := s.lines(); len(lines) > 0 {
		t.Errorf("%d lines", len(lines))
	}
}
