package blur

import (
	"cmp"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/raster"
)

// ink is the black of the binarised page, in pixels.
type ink struct {
	size       image.Point
	runs       []raster.Run
	owner      []int32 // the component of each run
	weights    []uint8 // of each run, up to 255 for the blackest ink
	components []component
	stroke     int // the median length of a run
}

// A component is a connected component.
type component struct {
	x0, y0, x1, y1 int32
	area           int
	mass           int  // the sum of its pixels' weights
	runs, plumb    int  // how many runs it has, and how many lie exactly under another
	ignored        bool // it is not writing
}

func (c *component) width() float64  { return float64(c.x1 - c.x0) }
func (c *component) height() float64 { return float64(c.y1 - c.y0) }

// fill returns the share of its box that c covers.
func (c *component) fill() float64 { return float64(c.area) / (c.width() * c.height()) }

func newInk(picture *image.Gray, runs []raster.Run) *ink {
	size := picture.Rect.Size()
	owner, n := raster.Components(runs)
	k := &ink{size: size, runs: runs, owner: owner, components: make([]component, 0, n)}
	above := 0 // the first run that is not before the place over this one
	for i, r := range runs {
		if int(owner[i]) == len(k.components) {
			k.components = append(k.components, component{x0: r.X0, y0: r.Y, x1: r.X1})
		}
		c := &k.components[owner[i]]
		c.x0, c.x1, c.y1, c.area = min(c.x0, r.X0), max(c.x1, r.X1), r.Y+1, c.area+int(r.X1-r.X0)
		for runs[above].Y < r.Y-1 || runs[above].Y == r.Y-1 && runs[above].X0 < r.X0 {
			above++
		}
		if c.runs++; runs[above] == (raster.Run{Y: r.Y - 1, X0: r.X0, X1: r.X1}) {
			c.plumb++
		}
	}
	// Dust, dots, a ruler's ticks and a chart's patches say nothing about lines.
	const leastSide, solid, straight = 3, 0.9, 0.7
	for i := range k.components {
		c := &k.components[i]
		c.ignored = max(c.width(), c.height()) <= leastSide || c.fill() > solid || float64(c.plumb) > straight*float64(c.runs)
	}
	k.weigh(picture)
	return k
}

// weigh measures the strokes, and how much darker each run is than the paper
// on both sides of it. Show-through, stains and the leaf's edges come out light.
func (k *ink) weigh(picture *image.Gray) {
	var lengths, contrasts [256]int
	for i, r := range k.runs {
		if !k.components[k.owner[i]].ignored {
			lengths[min(255, r.X1-r.X0)]++
		}
	}
	k.stroke = medianOf(&lengths)
	aside := 1 + k.stroke/3
	k.weights = make([]uint8, len(k.runs))
	for i, r := range k.runs {
		if k.components[k.owner[i]].ignored {
			continue
		}
		row := picture.Pix[int(r.Y)*picture.Stride:][:k.size.X]
		paper := min(row[max(0, int(r.X0)-1-aside)], row[min(len(row)-1, int(r.X1)+aside)])
		k.weights[i] = paper - min(paper, row[(r.X0+r.X1)/2])
		contrasts[k.weights[i]]++
	}
	const leastBlack = 40 // grey levels; a page whose marks are all paler is faded or bare
	black := max(leastBlack, medianOf(&contrasts))
	for i, c := range k.weights {
		k.weights[i] = uint8(min(255, 255*int(c)/black))
		k.components[k.owner[i]].mass += int(k.weights[i]) * int(min(k.runs[i].X1-k.runs[i].X0, 2*int32(k.stroke)))
	}
}

// medianOf returns the median of a histogram.
func medianOf(counts *[256]int) int {
	total := 0
	for _, n := range counts {
		total += n
	}
	value := 0
	for seen := counts[0]; 2*seen < total; seen += counts[value] {
		value++
	}
	return value
}

// letterHeight returns the height of the component that holds the median stretch
// of writing, or 0 if nothing could be a letter.
func (k *ink) letterHeight() float64 {
	var votes []vote
	for i := range k.components {
		if c := &k.components[i]; !c.ignored && c.height() > 3 && c.width() < 30*c.height() && c.height() < 8*c.width() {
			votes = append(votes, vote{c.height(), min(c.width(), 3*c.height(), float64(k.size.X)/10)})
		}
	}
	// Where lines touch, components are far taller than letters.
	const mostStrokes = 5
	return min(median(votes), mostStrokes*float64(k.stroke))
}

type vote struct{ value, weight float64 }

// median returns the weighted median of votes, which it sorts, or 0 for none.
func median(votes []vote) float64 {
	slices.SortFunc(votes, func(a, b vote) int { return cmp.Compare(a.value, b.value) })
	half := 0.0
	for _, v := range votes {
		half += v.weight / 2
	}
	for _, v := range votes {
		if half -= v.weight; half <= 0 {
			return v.value
		}
	}
	return 0
}
