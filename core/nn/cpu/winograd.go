package cpu

import (
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// A winogradConv is a head for 3×3 filters, by F(4×4, 3×3) of Lavin and Gray
// (2016): 36 products make a tile of 4×4 pixels, where the definition has 144.
//
// It works on a block of tiles at a time. The block is transformed down its
// columns into six planes. Then, plane by plane so that all stays in the
// first-level cache, it is transformed along the rows into six points,
// multiplied, and transformed back. Last come the columns again.
type winogradConv struct {
	*nn.Conv
	filters    []float32 // [plane, point], each a packed [In, Out]
	bias, zero []float32
}

const (
	tileIn  = kernel.TileIn
	tileOut = kernel.TileOut
)

func (c *winogradConv) prepare(w *worker) {
	size, g := c.In*c.Out, winograd().filter
	taps := sized(&w.in, 9*size)
	for i := range 9 {
		kernel.Pack(taps[i*size:], c.Weights.Value[i*size:][:size], c.Out)
	}
	row := sized(&w.out, 3*size)
	sized(&c.filters, tileIn*tileIn*size)
	for plane := range tileIn {
		for ky, factor := range g[plane] {
			w.term(taps[ky*3*size:], factor)
		}
		w.mix(row, noFloor)
		for point := range tileIn {
			for kx, factor := range g[point] {
				w.term(row[kx*size:], factor)
			}
			w.mix(c.filters[(plane*tileIn+point)*size:][:size], noFloor)
		}
	}
	c.bias, c.zero = paddedBias(c.Conv), make([]float32, c.Out)
}

// blockTiles is enough to repay the loading of the filters, and few enough for a
// block's planes to stay in the second-level cache. Tuned on Zen 4.
const blockTiles = 32

func (c *winogradConv) run(workers workerPool, from source, to *sink) {
	across, down := ceilDiv(to.W, tileOut), ceilDiv(to.H, tileOut)
	total := to.N * down * across
	// Blocks of one size, and as many for each worker, end together.
	size := roundUp(ceilDiv(total, roundUp(ceilDiv(total, blockTiles), len(workers))), 2*kernel.RowUnit)
	workers.eachRange(ceilDiv(total, size), func(w *worker, first, end int) {
		for i := first; i < end; i++ {
			b := block{first: i * size, count: min(size, total-i*size), across: across, down: down}
			c.transformColumns(w, &from, &b)
			for plane := range tileIn {
				c.convolvePlane(w, &b, plane)
			}
			c.restoreColumns(w, to, &b)
		}
	})
}

// A block is count tiles from first on, in reading order over all pictures.
type block struct {
	first, count      int
	across, down      int // tiles in a picture
	inPlane, outPlane int // elements
}

// start returns the pixel in an input plane at which a run of tiles begins. Each run has two more pixels than its results.
func (b *block) start(r run) int { return tileOut*r.offset + (tileIn-tileOut)*(r.row-b.first/b.across) }

// staggered returns a distance between arrays of n elements at which they do not compete for the same lines of a cache.
func staggered(n int) int { return n | kernel.ColumnUnit }

func (w *worker) transformOf(dst, src []float32, count, n, dstStep, dstNext, srcStep, srcNext int, floor float32) *kernel.Transform {
	t := &w.transform
	t.Dst, t.Src, t.Count, t.N, t.Floor = dst, src, count, n, floor
	t.DstStep, t.DstNext, t.SrcStep, t.SrcNext = dstStep, dstNext, srcStep, srcNext
	return t
}

func (c *winogradConv) transformColumns(w *worker, from *source, b *block) {
	b.inPlane = staggered((tileOut*b.count + (tileIn-tileOut)*(b.count/b.across+2)) * c.In)
	b.outPlane = staggered(tileOut * b.count * c.Out)
	sized(&w.in, tileIn*b.inPlane)
	sized(&w.out, tileIn*b.outPlane)
	for r := range runs(b.first, b.count, b.across) {
		columns := tileOut*r.count + tileIn - tileOut
		window, pitch := from.window(w, r.row/b.down, r.row%b.down*tileOut-c.Before[0], r.column*tileOut-c.Before[1], tileIn, columns)
		kernel.TransformInput(w.transformOf(w.in[b.start(r)*c.In:], window, 1, columns*c.In, b.inPlane, 0, pitch, 0, 0))
	}
}

func (c *winogradConv) convolvePlane(w *worker, b *block, plane int) {
	rows := roundUp(b.count, kernel.RowUnit)
	inPoint, outPoint := staggered(rows*c.In), staggered(rows*c.Out)
	points, products := sized(&w.points, tileIn*inPoint), sized(&w.products, tileIn*outPoint)
	for r := range runs(b.first, b.count, b.across) {
		kernel.TransformInput(w.transformOf(points[r.offset*c.In:], w.in[plane*b.inPlane+b.start(r)*c.In:],
			r.count, c.In, inPoint, c.In, c.In, tileOut*c.In, 0))
	}
	k := &w.convolution
	k.M, k.N, k.K, k.Spans, k.RowA, k.Floor = rows, c.Out, c.In, 1, c.In, noFloor
	for point := range tileIn {
		k.C, k.A, k.B, k.Bias = products[point*outPoint:], points[point*inPoint:], c.filters[(plane*tileIn+point)*c.In*c.Out:], c.zero
		if plane == 1 && point == 1 { // which every result takes once
			k.Bias = c.bias
		}
		kernel.Convolve(k)
	}
	kernel.TransformOutput(w.transformOf(w.out[plane*b.outPlane:], products, b.count, c.Out, c.Out, tileOut*c.Out, outPoint, c.Out, noFloor))
}

func (c *winogradConv) restoreColumns(w *worker, to *sink, b *block) {
	for r := range runs(b.first, b.count, b.across) {
		top, left := r.row%b.down*tileOut, r.column*tileOut
		rows, columns := min(tileOut, to.H-top), min(tileOut*r.count, to.W-left)
		at, planes := (r.row/b.down*to.H+top)*to.W+left, w.out[tileOut*r.offset*c.Out:]
		if len(to.steps) == 0 && rows == tileOut {
			kernel.TransformOutput(w.transformOf(to.Data[at*c.Out:], planes, 1, columns*c.Out, to.W*c.Out, 0, b.outPlane, 0, floorOf(c.Conv)))
			continue
		}
		pitch := staggered(tileOut * r.count * c.Out)
		pixels := sized(&w.pixels, tileOut*pitch)
		kernel.TransformOutput(w.transformOf(pixels, planes, 1, columns*c.Out, pitch, 0, b.outPlane, 0, floorOf(c.Conv)))
		for i := range rows {
			to.put(w, at+i*to.W, columns, pixels[i*pitch:])
		}
	}
}
