package blur

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
)

// A region is a significant black region (section 3.1) in one column.
type region struct {
	y, thickness float64 // cells
	darkness     float64
	relief       float64 // the share of that which is gone half a spacing above and below
}

// regions is the double binarisation of a column of the blur: first at the
// page's mean, then at half the darkest value of each run that is left. A run
// that holds several lines is first parted at its valleys.
func regions(column []float32, mean float32) []region {
	var found []region
	const valley = 0.85 // of the lower of its two sides
	for y := 0; y < len(column); y++ {
		if column[y] <= mean {
			continue
		}
		start, peak, low := y, y, y
		for ; y < len(column) && column[y] > mean; y++ {
			if column[low] < valley*min(column[peak], column[y]) {
				found = append(found, darkHalf(column, start, peak, low))
				start, peak, low = low, y, y
			}
			if column[y] > column[peak] {
				peak, low = y, y
			} else if column[y] < column[low] {
				low = y
			}
		}
		found = append(found, darkHalf(column, start, peak, y))
	}
	return found
}

// darkHalf returns the part of column[start:end] that is over half as dark as its peak.
func darkHalf(column []float32, start, peak, end int) region {
	var r region
	half, mass := column[peak]/2, 0.0
	for y := start; y < end; y++ {
		if excess := float64(column[y] - half); excess > 0 {
			excess = float64(excess * excess)
			r.y, r.thickness, mass = r.y+float64(excess*(float64(y)+0.5)), r.thickness+1, mass+excess
		}
	}
	r.y, r.darkness = r.y/mass, float64(column[peak])
	around := column[max(0, peak-down/2)] + column[min(len(column)-1, peak+down/2)]
	r.relief = max(0, 1-float64(around/column[peak]/2))
	return r
}

// An axis is a line, or a piece of one: a region in each column from x on.
type axis struct {
	x       int
	regions []region
	loose   bool // it was made from components alone, not from the blur
}

func (a *axis) end() int { return a.x + len(a.regions) }

func (a *axis) mean() (m region) {
	for _, r := range a.regions {
		m = region{m.y + r.y, m.thickness + r.thickness, m.darkness + r.darkness, m.relief + r.relief}
	}
	n := float64(len(a.regions))
	return region{m.y / n, m.thickness / n, m.darkness / n, m.relief / n}
}

// typical returns the median thickness, darkness and relief of the axes, by their ink.
func typical(axes []*axis) region {
	var thickness, darkness, relief []writing.Vote
	for _, a := range axes {
		m := a.mean()
		weight := float64(len(a.regions)) * m.darkness
		thickness, darkness = append(thickness, writing.Vote{Value: m.thickness, Weight: weight}), append(darkness, writing.Vote{Value: m.darkness, Weight: weight})
		relief = append(relief, writing.Vote{Value: m.relief, Weight: weight})
	}
	return region{thickness: writing.Median(thickness), darkness: writing.Median(darkness), relief: writing.Median(relief)}
}

// axes builds the line axes of section 3.2, each cut down to where it has ink.
func (g *grid) axes() []*axis {
	const step = 0.1 * down // the most that an axis rises or falls from one column to the next
	const thinnest = 0.45   // of the usual thickness
	blurred := g.blurred()
	var mean float32
	for _, column := range blurred {
		mean += sum(column) / float32(g.rows*len(blurred))
	}
	var all, open []*axis // open is sorted from the top
	for x, column := range blurred {
		var next []*axis
		for _, r := range regions(column, max(mean, 1e-3)) {
			for len(open) > 0 && open[0].regions[len(open[0].regions)-1].y < r.y-step {
				open = open[1:]
			}
			a := &axis{x: x}
			if len(open) > 0 && open[0].regions[len(open[0].regions)-1].y < r.y+step {
				a, open = open[0], open[1:]
			} else {
				all = append(all, a)
			}
			a.regions, next = append(a.regions, r), append(next, a)
		}
		open = next
	}

	usual := typical(all)
	var pieces []*axis
	for _, a := range all {
		if m := a.mean(); m.thickness >= thinnest*usual.thickness {
			pieces = append(pieces, g.inked(a)...)
		}
	}
	return pieces
}

// inked cuts a at the gaps in its ink. The blur bridges gutters as it does the
// gaps between words, and only the grammar can tell them apart.
func (g *grid) inked(a *axis) []*axis {
	var pieces []*axis
	const gap, body, minInk = 3, 0.25 * down, 0.1 // cells
	start, last := -1, -1
	for i := 0; i <= len(a.regions)+gap; i++ {
		if i < len(a.regions) && sum(g.band(g.columns[a.x+i], a.regions[i].y, body)) > minInk {
			if start < 0 {
				start = i
			}
			last = i
		} else if start >= 0 && i-last >= gap {
			pieces, start = append(pieces, &axis{x: a.x + start, regions: a.regions[start : last+1 : last+1]}), -1
		}
	}
	return pieces
}

// letters returns a short axis for each component of the size of a letter or word.
func (g *grid) letters(k *writing.Ink) []*axis {
	const lowest, tallest, widest = 0.22, 1.3, 5
	const spread, relief = 0.6, 0.3 // roughly what the blur would make of a word
	var letters []*axis
	for i := range k.Components {
		c := &k.Components[i]
		if h := c.Height() / g.spacing; c.Ignored || h < lowest || h > tallest || c.Width() > widest*g.spacing {
			continue
		}
		centre := g.place(float64(c.X0+c.X1)/2, float64(c.Y0+c.Y1)/2)
		from, to := int(float64(c.X0)/g.width), int(float64(c.X1)/g.width)+1
		r := region{y: centre.Y, relief: relief, darkness: float64(c.Mass) / 255 / (float64(to-from) * g.width * g.spacing * spread)}
		letters = append(letters, &axis{x: from, regions: slices.Repeat([]region{r}, to-from), loose: true})
	}
	return letters
}

// apart drops each axis that mostly lies within reach of a weightier one, as
// those through vowel marks, ascenders and a line's own letters do.
func (g *grid) apart(axes []*axis, reach float64) []*axis {
	const maxShared = 0.3
	weights := make(map[*axis]float64, len(axes))
	for _, a := range axes {
		weights[a] = a.mean().darkness * float64(len(a.regions))
	}
	slices.SortStableFunc(axes, func(a, b *axis) int {
		switch {
		case a.loose == b.loose:
			return cmp.Compare(weights[b], weights[a])
		case a.loose:
			return 1
		}
		return -1
	})
	taken := g.blank(len(g.columns))
	return slices.DeleteFunc(axes, func(a *axis) bool {
		var shared float32
		for i, r := range a.regions {
			shared += sum(g.band(taken[a.x+i], r.y, 0))
		}
		if float64(shared) > maxShared*float64(len(a.regions)) {
			return true
		}
		for i, r := range a.regions {
			band := g.band(taken[a.x+i], r.y, math.Round(reach*down))
			for y := range band {
				band[y] = 1
			}
		}
		return false
	})
}
