package layout

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A gutter is crossed by less than this share of the lines in the columns on either side.
	maxGutterShare = 0.35
	// overhang is how far, in line spacings, a line may stray into the next column.
	overhang = 0.4
)

// findColumns cuts the grid at the valleys in the number of lines over x.
func (g *grid) findColumns() {
	gutters := g.gutters()
	column := func(x float64) int {
		i, _ := slices.BinarySearch(gutters, x)
		return i
	}
	g.columns = make([][]*entry, len(gutters)+1)
	for _, e := range g.entries {
		// A line spans the columns that it reaches well into.
		reach := min(1.5*g.spacing, e.length()/2)
		e.column, e.lastColumn = column(e.left+reach), column(e.right-reach)
		if e.lastColumn <= e.column+1 && e.length() < 2*maxShortEntry*g.spacing && !fills(e, gutters) {
			e.column = column((e.left + e.right) / 2)
			e.lastColumn = e.column
		}
		g.columns[e.column] = append(g.columns[e.column], e)
	}
	g.spacing = g.measureSpacing()
}

// fills reports whether a third of e or more lies in each of its two columns.
func fills(e *entry, gutters []float64) bool {
	return e.lastColumn > e.column && min(gutters[e.column]-e.left, e.right-gutters[e.column]) > e.length()/3
}

// gutters returns the x of each gutter, rising.
func (g *grid) gutters() (gutters []float64) {
	type end struct {
		x    float64
		step int
	}
	ends := make([]end, 0, 2*len(g.entries))
	for _, e := range g.entries {
		trim := min(overhang*g.spacing, e.length()/8)
		ends = append(ends, end{e.left + trim - 0.5, 1}, end{e.right - trim + 0.5, -1})
	}
	slices.SortFunc(ends, func(a, b end) int { return cmp.Or(cmp.Compare(a.x, b.x), b.step-a.step) })
	// Since the last gutter the count has risen to peak, and after that fallen to valley at x.
	count, peak, valley, x := 0, 0, math.MaxInt, 0.0
	for i, e := range ends[:len(ends)-1] {
		count += e.step
		switch deep := float64(valley) < maxGutterShare*float64(min(peak, count)); {
		case deep && (valley == 0 || min(peak, count) >= valley+columnRows):
			gutters, peak, valley = append(gutters, x), count, math.MaxInt
		case count >= peak:
			peak, valley = count, math.MaxInt
		case count < valley:
			valley, x = count, (e.x+ends[i+1].x)/2
		}
	}
	return gutters
}

// measureSpacing returns the usual distance between the lines of a column.
func (g *grid) measureSpacing() float64 {
	var gaps []float64
	for _, column := range g.columns {
		slices.SortStableFunc(column, byHeight)
		for i := 1; i < len(column); i++ {
			if gap := column[i].y - column[i-1].y; gap > sameLine*g.spacing {
				gaps = append(gaps, gap)
			}
		}
	}
	return cmp.Or(quantile(gaps, 0.5), g.spacing)
}
