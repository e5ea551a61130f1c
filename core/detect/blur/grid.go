package blur

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
)

// Cells to a spacing. The blur leaves nothing that a finer grid would show.
const across, down = 8, 16

// A grid is the weighted share of ink in each cell of the page, sheared so that the lines
// run level. Places on it are in cells.
type grid struct {
	columns               [][]float32
	rows                  int
	spacing, slope, shift float64 // pixels; shift keeps the sheared page on the grid
	width, height         float64 // of a cell, in pixels
}

func newGrid(k *writing.Ink, spacing, slope float64) *grid {
	rise := float64(slope * float64(k.Size.X))
	g := &grid{spacing: spacing, slope: slope, shift: max(0, rise), width: spacing / across, height: spacing / down}
	g.rows = int((float64(k.Size.Y)+math.Abs(rise))/g.height) + 3
	g.columns = g.blank(int(float64(k.Size.X)/g.width) + 2)
	const broadStroke = 0.15
	capped, perPixel := broadStroke*spacing, 1/(g.width*g.height)
	for i, r := range k.Runs {
		if k.Weights[i] == 0 {
			continue
		}
		// A run counts for no more than a broad stroke, so that rules stay faint.
		weight := perPixel * float64(k.Weights[i]) / 255 * min(1, capped/float64(r.X1-r.X0))
		from, to := g.place(float64(r.X0), float64(r.Y)+0.5), float64(r.X1)/g.width
		y := int(from.Y)
		for x := int(from.X); float64(x) < to; x++ {
			g.columns[x][y] += float32((min(to, float64(x+1)) - max(from.X, float64(x))) * g.width * weight)
		}
	}
	g.eraseUprights()
	return g
}

func (g *grid) blank(columns int) [][]float32 {
	return slices.Collect(slices.Chunk(make([]float32, columns*g.rows), g.rows))
}

// place returns where a pixel lies on the grid.
func (g *grid) place(x, y float64) geom.Point {
	return geom.Pt(x/g.width, max(0, y+g.shift-float64(g.slope*x))/g.height)
}

// pixel undoes place.
func (g *grid) pixel(p geom.Point) geom.Point {
	x := float64(p.X * g.width)
	return geom.Pt(x, float64(p.Y*g.height)-g.shift+float64(g.slope*x))
}

// band returns the cells of column x within reach cells of height y.
func (g *grid) band(column []float32, y, reach float64) []float32 {
	return column[min(g.rows, max(0, int(y-reach))):min(g.rows, max(0, int(y+reach)+1))]
}

func sum(cells []float32) (total float32) {
	for _, v := range cells {
		total += v
	}
	return total
}

// eraseUprights removes upright rules, frames and the edges of the leaf: ink
// that runs down a column for longer than any letter.
func (g *grid) eraseUprights() {
	const tallest = 2.5 * down
	skip := int(1/g.height) + 1 // cells lower than a pixel leave rows empty
	for _, column := range g.columns {
		start, last := 0, -skip-1
		for y := range len(column) + skip + 1 {
			if y < len(column) && column[y] > 0 {
				if y-last > skip {
					start = y
				}
				last = y
			} else if y-last == skip && last-start > tallest {
				clear(column[start : last+1])
			}
		}
	}
}

// blurred returns the grid after the recursive low-pass filter of section 3.1.
func (g *grid) blurred() [][]float32 {
	const sigmaAlong, sigmaDown = 1.3, 0.13
	out := g.blank(len(g.columns))
	for x, column := range out {
		copy(column, g.columns[x])
		writing.Smooth(column, sigmaDown*down)
	}
	gain := writing.GainFor(sigmaAlong * across)
	for range 2 * writing.Passes {
		state := make([]float32, g.rows)
		for _, column := range out {
			for y, v := range column {
				state[y] += float32(gain * (v + writing.Floor - state[y]))
			}
			copy(column, state)
		}
		slices.Reverse(out)
	}
	return out
}
