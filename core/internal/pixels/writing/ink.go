// Package writing finds a page's ink and measures its lines without a model.
package writing

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/raster"
)

// Ink is the black of the binarised page, in pixels.
type Ink struct {
	Size       image.Point
	Runs       []raster.Run
	owner      []int32 // the component of each run
	Weights    []uint8 // of each run, up to 255 for the blackest ink
	Components []Component
	stroke     int // the median length of a run
}

// A Component is a connected component.
type Component struct {
	X0, Y0, X1, Y1 int32
	area           int
	Mass           int  // the sum of its pixels' weights
	runs, plumb    int  // how many runs it has, and how many lie exactly under another
	Ignored        bool // it is not writing
}

// Width is that of the bounding box.
func (c *Component) Width() float64 { return float64(c.X1 - c.X0) }

// Height is that of the bounding box.
func (c *Component) Height() float64 { return float64(c.Y1 - c.Y0) }

// fill returns the share of its box that c covers.
func (c *Component) fill() float64 { return float64(c.area) / (c.Width() * c.Height()) }

func binarise(ctx context.Context, picture *image.Gray, threads int) ([]raster.Run, error) {
	const linesOnAPage = 40 // binarisation needs only a rough scale
	return raster.Binarise(ctx, picture, max(picture.Rect.Dx(), picture.Rect.Dy())/linesOnAPage, threads)
}

// BlackAndWhite returns a picture of the ink alone.
func BlackAndWhite(ctx context.Context, picture *image.Gray, threads int) (*image.Gray, error) {
	runs, err := binarise(ctx, picture, threads)
	if err != nil {
		return nil, err
	}
	size := picture.Rect.Size()
	out := &image.Gray{Pix: bytes.Repeat([]byte{255}, size.X*size.Y), Stride: size.X, Rect: image.Rectangle{Max: size}}
	for _, r := range runs {
		clear(out.Pix[int(r.Y)*size.X:][r.X0:r.X1])
	}
	return out, nil
}

// Find binarises a picture on at most so many goroutines; 0 means one for each core.
func Find(ctx context.Context, picture *image.Gray, threads int) (*Ink, error) {
	size := picture.Rect.Size()
	runs, err := binarise(ctx, picture, threads)
	if err != nil {
		return nil, err
	}
	owner, n := raster.Components(runs)
	k := &Ink{Size: size, Runs: runs, owner: owner, Components: make([]Component, 0, n)}
	above := 0 // the first run that is not before the place over this one
	for i, r := range runs {
		if int(owner[i]) == len(k.Components) {
			k.Components = append(k.Components, Component{X0: r.X0, Y0: r.Y, X1: r.X1})
		}
		c := &k.Components[owner[i]]
		c.X0, c.X1, c.Y1, c.area = min(c.X0, r.X0), max(c.X1, r.X1), r.Y+1, c.area+int(r.X1-r.X0)
		for runs[above].Y < r.Y-1 || runs[above].Y == r.Y-1 && runs[above].X0 < r.X0 {
			above++
		}
		if c.runs++; runs[above] == (raster.Run{Y: r.Y - 1, X0: r.X0, X1: r.X1}) {
			c.plumb++
		}
	}
	// Dust, dots, a ruler's ticks and a chart's patches say nothing about lines.
	const minSide, solid, straight = 3, 0.9, 0.7
	for i := range k.Components {
		c := &k.Components[i]
		c.Ignored = max(c.Width(), c.Height()) <= minSide || c.fill() > solid || float64(c.plumb) > straight*float64(c.runs)
	}
	k.weigh(picture)
	return k, ctx.Err()
}

// weigh measures the strokes, and how much darker each run is than the paper
// on both sides of it. Show-through, stains and the leaf's edges come out light.
func (k *Ink) weigh(picture *image.Gray) {
	var lengths, contrasts [256]int
	for i, r := range k.Runs {
		if !k.Components[k.owner[i]].Ignored {
			lengths[min(255, r.X1-r.X0)]++
		}
	}
	k.stroke = medianOf(&lengths)
	aside := 1 + k.stroke/3
	k.Weights = make([]uint8, len(k.Runs))
	for i, r := range k.Runs {
		if k.Components[k.owner[i]].Ignored {
			continue
		}
		row := picture.Pix[int(r.Y)*picture.Stride:][:k.Size.X]
		paper := min(row[max(0, int(r.X0)-1-aside)], row[min(len(row)-1, int(r.X1)+aside)])
		k.Weights[i] = paper - min(paper, row[(r.X0+r.X1)/2])
		contrasts[k.Weights[i]]++
	}
	const minBlack = 40 // grey levels; a page whose marks are all paler is faded or bare
	black := max(minBlack, medianOf(&contrasts))
	for i, c := range k.Weights {
		k.Weights[i] = uint8(min(255, 255*int(c)/black))
		k.Components[k.owner[i]].Mass += int(k.Weights[i]) * int(min(k.Runs[i].X1-k.Runs[i].X0, 2*int32(k.stroke)))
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
func (k *Ink) letterHeight() float64 {
	var votes []Vote
	for i := range k.Components {
		if c := &k.Components[i]; !c.Ignored && c.Height() > 3 && c.Width() < 30*c.Height() && c.Height() < 8*c.Width() {
			votes = append(votes, Vote{c.Height(), min(c.Width(), 3*c.Height(), float64(k.Size.X)/10)})
		}
	}
	// Where lines touch, components are far taller than letters.
	const maxStrokes = 5
	return min(Median(votes), maxStrokes*float64(k.stroke))
}

// A Vote is a value and how much it counts.
type Vote struct{ Value, Weight float64 }

// Median returns the weighted median of votes, which it sorts, or 0 for none.
func Median(votes []Vote) float64 {
	slices.SortFunc(votes, func(a, b Vote) int { return cmp.Compare(a.Value, b.Value) })
	half := 0.0
	for _, v := range votes {
		half += v.Weight / 2
	}
	for _, v := range votes {
		if half -= v.Weight; half <= 0 {
			return v.Value
		}
	}
	return 0
}
