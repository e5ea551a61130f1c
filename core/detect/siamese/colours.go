package siamese

import (
	"image"
	"image/color"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/patchmap"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
	"github.com/mistara-dev/mistara/core/nn"
)

// A cell is one pixel of the pseudo-colour picture. It is broad, since little
// changes along a line.
const (
	cellWidth, cellHeight = 2 * patchmap.Shrink, patchmap.Shrink                        // in pixels of the view
	across, down          = patchmap.Spacing / cellWidth, patchmap.Spacing / cellHeight // cells to a spacing
)

// A plane has a value for each cell, row after row.
type plane []float32

// colours is the pseudo-colour picture of a view (section 3.2).
type colours struct {
	view       *patchmap.View
	w, h       int
	components [3]plane // each has mean 0 and variance 1 over the written cells
	ink        plane    // the share of ink
	written    []int32  // the cells in and between lines
}

func newColours(view *patchmap.View, embedding nn.Tensor) *colours {
	c := &colours{view: view, w: view.Rect.Dx() / cellWidth, h: view.Rect.Dy() / cellHeight}
	c.ink = make(plane, c.w*c.h)
	for y := range c.h * cellHeight {
		row := c.row(c.ink, y/cellHeight)
		for x, grey := range view.Pix[y*view.Stride:][:c.w*cellWidth] {
			row[x/cellWidth] += float32(255-grey) / (255 * cellWidth * cellHeight)
		}
	}
	c.findWritten()

	features := make([]plane, embedding.C)
	for k := range features {
		features[k] = make(plane, c.w*c.h)
	}
	for y := range c.h {
		row := embedding.Row(0, y)
		for k, feature := range features {
			cells := c.row(feature, y)
			for x := range cells {
				cells[x] = row[2*x*embedding.C+k] + row[(2*x+1)*embedding.C+k]
			}
			c.average(cells)
		}
	}
	c.components = principalComponents(features, c.written)
	return c
}

func (c *colours) row(p plane, y int) []float32 { return p[y*c.w:][:c.w] }

// average takes the mean along the lines over about a patch, as training does.
// What lies beyond the row's ends is taken to be like its margin.
func (c *colours) average(row []float32) {
	const sigma = 0.9 * across
	paper := row[min(len(row)-1, across)]
	for x := range row {
		row[x] -= paper
	}
	writing.Smooth(row, sigma)
	for x := range row {
		row[x] += paper
	}
}

// findWritten leaves out the margins, which would make the first component tell
// text from no text.
func (c *colours) findWritten() {
	const least = 0.3 // of the usual blurred ink
	blurred, column := append(plane(nil), c.ink...), make([]float32, c.h)
	for y := range c.h {
		writing.Smooth(c.row(blurred, y), across)
	}
	var sum, squares float64
	for x := range c.w {
		for y := range column {
			column[y] = blurred[y*c.w+x]
		}
		writing.Smooth(column, down/2)
		for y, v := range column {
			blurred[y*c.w+x], sum, squares = v, sum+float64(v), squares+float64(v*v)
		}
	}
	for i, v := range blurred {
		if float64(v) >= least*squares/sum {
			c.written = append(c.written, int32(i))
		}
	}
}

// lineness returns how near each cell's colour is to that of the lines, in
// standard deviations. The paper does not say which colour that is, and principal
// components have no sign of their own, so it is the one that goes with ink.
func (c *colours) lineness() plane {
	var axis [3]float64
	for k, component := range c.components {
		for _, i := range c.written {
			axis[k] += float64(component[i] * c.ink[i])
		}
	}
	length := math.Sqrt(axis[0]*axis[0]+axis[1]*axis[1]+axis[2]*axis[2]) + tiny
	shade := make(plane, len(c.ink))
	for k, component := range c.components {
		weight := float32(axis[k] / length)
		for i, v := range component {
			shade[i] += weight * v
		}
	}
	return shade
}

// toPage returns the map from places in cells to the page's pixels.
func (c *colours) toPage() geom.Affine {
	a := c.view.ToPage
	return geom.Affine{Origin: a.Origin, X: a.X.Mul(cellWidth), Y: a.Y.Mul(cellHeight)}
}

// picture lays the components over a page of the given size, as red, green and blue.
func (c *colours) picture(page image.Point) *image.RGBA {
	const maxSide, middle, gain = 2048, 170, 50 // gain is in grey levels to a standard deviation
	scale := min(1, patchmap.Spacing/c.view.PageSpacing, maxSide/float64(max(page.X, page.Y)))
	out := image.NewRGBA(image.Rect(0, 0, max(1, int(scale*float64(page.X))), max(1, int(scale*float64(page.Y)))))
	pixel, toCells := geom.Pt(float64(page.X)/float64(out.Rect.Dx()), float64(page.Y)/float64(out.Rect.Dy())), c.toPage().Inverse()
	for y := range out.Rect.Dy() {
		for x := range out.Rect.Dx() {
			p := toCells.Apply(geom.Pt((float64(x)+0.5)*pixel.X, (float64(y)+0.5)*pixel.Y))
			// Half of the margin is bare paper, and stands for all that lies beyond.
			cell := max(down, min(int(p.Y), c.h-1-down))*c.w + max(0, min(int(p.X), c.w-1))
			level := func(k int) uint8 { return uint8(max(0, min(255, middle+gain*c.components[k][cell]))) }
			out.SetRGBA(x, y, color.RGBA{R: level(0), G: level(1), B: level(2), A: 255})
		}
	}
	return out
}
