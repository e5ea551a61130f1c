package gan

import (
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/seammap"
	"github.com/mistara-dev/mistara/core/nn"
)

// separators is the generator's picture of a view, [1, h, w, seammap.Channels].
// One of its columns is one of a band's.
type separators struct{ nn.Tensor }

// These were tuned for cBAD F on training pages. Lengths are in line heights.
const (
	// A separator is a crest that is at least so high.
	minCrest = 0.25
	// A band is between so many of the view's spacings high.
	minHeight, maxHeight = 0.3, 2.6
	// A separator that stays above faintCrest only seems to break.
	faintCrest = 0.2
	// A break that the line above or below passes is mended up to widestBreak, and any up to narrowBreak.
	widestBreak, narrowBreak = 5.0, 0.2
	// A line is minLength long, and its separators are minStrength high on average.
	// Scraps are mostly short, so it needs shortness over its length more than that.
	minLength, minStrength, shortness = 1.2, 0.6, 0.25
)

// lines returns the bands between the separators.
func (s separators) lines() []*band.Band {
	pieces := slices.DeleteFunc(s.trace(), func(b *band.Band) bool { return len(b.Columns) < 3 })
	// Only once those breaks are mended does it show which gaps the neighbouring lines pass.
	pieces = band.Join(pieces, widestBreak, s.broken)
	pieces = band.Join(pieces, widestBreak, func(g band.Gap) bool { return g.Spanned })
	return slices.DeleteFunc(pieces, func(b *band.Band) bool {
		length := b.Length() / b.Height()
		return length < minLength || b.Mean().Strength < minStrength+shortness/length
	})
}

func (s separators) at(x, y, channel int) float64 {
	if y < 0 || y >= s.H {
		return 0
	}
	return float64(s.Data[(y*s.W+x)*seammap.Channels+channel])
}

// crest returns where in row y a separator crosses column x, in the view's pixels, and how high it is.
func (s separators) crest(x, y, channel int) (at, height float64, found bool) {
	here := s.at(x, y, channel)
	if !(here >= minCrest && here < 100) {
		return 0, 0, false
	}
	above, below := s.at(x, y-1, channel), s.at(x, y+1, channel)
	if !(here > above && here >= below && min(above, below) > -100) {
		return 0, 0, false
	}
	return (float64(y) + 0.5 + (below-above)/(2*(here-min(above, below)))) * seammap.Shrink, here, true
}

// column appends, from the top, each stretch of column x from an upper separator to the next lower one.
func (s separators) column(found []band.Column, x int) []band.Column {
	var open band.Column // below an upper separator, if it has any strength
	for y := range s.H {
		if at, height, ok := s.crest(x, y, seammap.Lower); ok && open.Strength > 0 && at-open.Top >= minHeight*seammap.Spacing {
			if at-open.Top <= maxHeight*seammap.Spacing {
				found = append(found, band.Column{Top: open.Top, Bottom: at, Strength: (open.Strength + height) / 2})
			}
			open.Strength = 0
		}
		if at, height, ok := s.crest(x, y, seammap.Upper); ok {
			open = band.Column{Top: at, Strength: height}
		}
	}
	return found
}

// trace links the stretches of each column to those of the one before.
func (s separators) trace() (all []*band.Band) {
	var running, next []*band.Band // from the top
	var stretches []band.Column
	for x := range s.W {
		stretches, next = s.column(stretches[:0], x), next[:0]
		k := 0
		for _, c := range stretches {
			for k < len(running) && running[k].At(x).Bottom < c.Middle() {
				k++
			}
			if k < len(running) && continues(running[k].At(x), c) {
				running[k].Columns = append(running[k].Columns, c)
				next = append(next, running[k])
				k++
				continue
			}
			b := &band.Band{First: x, Columns: []band.Column{c}}
			all, next = append(all, b), append(next, b)
		}
		running, next = next, running
	}
	return all
}

func continues(a, b band.Column) bool { return a.Overlap(b) > 0.65*max(a.Height(), b.Height()) }

// broken reports whether the picture shows a gap between two bands to be only a break in their separators.
func (s separators) broken(g band.Gap) bool {
	if g.Width() < narrowBreak {
		return true
	}
	for x := g.From; x < g.To; x++ {
		c := g.At(x)
		if max(s.at(x, int(c.Top/seammap.Shrink), seammap.Upper), s.at(x, int(c.Bottom/seammap.Shrink), seammap.Lower)) < faintCrest {
			return false
		}
	}
	return true
}
