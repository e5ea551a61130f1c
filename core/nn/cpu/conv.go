package cpu

import (
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// A conv computes an nn.Conv by its scheme.
//
// A plane holds the padded rows of several bands end to end, so that even a
// narrow picture makes one long product. The pixels computed between two rows
// are thrown away.
type conv struct {
	*nn.Conv
	scheme
	// A span is the kernel columns whose inputs lie side by side: all of them,
	// or just one if the kernel is dilated. It covers depth weights.
	spans, depth int
	columns      int       // Out, in whole kernel units
	filters      []float32 // [plane, kx, In, columns]
	bias         []float32 // repeated along a row

	transposed []float32 // [plane, span, Out, depth in whole units], for the backward pass
	scratch    []float32
}

func newConv(op *nn.Conv, w *worker) *conv {
	c := &conv{
		Conv: op, scheme: schemeFor(op),
		spans: 1, depth: op.Kernel[1] * op.In, columns: roundUp(op.Out, kernel.ColumnUnit),
	}
	if op.Dilation[1] > 1 {
		c.spans, c.depth = op.Kernel[1], op.In
	}
	c.refresh(w)
	return c
}

// refresh takes up the operator's present weights.
func (c *conv) refresh(w *worker) {
	weights := c.Weights.Value
	if c.columns != c.Out {
		count := len(weights) / c.Out
		weights = zeroed(&c.scratch, count*c.columns)
		restride(weights, c.columns, c.Weights.Value, c.Out, count, c.Out)
	}
	c.toPlanes(w, &c.filters, weights)
}

// toPlanes turns weights laid out [ky, …] into filters laid out [plane, …].
func (c *conv) toPlanes(w *worker, filters *[]float32, weights []float32) {
	size := len(weights) / c.Kernel[0]
	sized(filters, len(c.filter)*size)
	for p, factors := range c.filter {
		for ky, f := range factors {
			w.term(weights[ky*size:], f)
		}
		w.mix((*filters)[p*size:][:size], noFloor)
	}
}

// A layout says where the bands of one input size lie in the planes.
type layout struct {
	bands             int // in each picture
	chunk             int // bands in a plane
	pitch             int // output pixels from one band to the next
	inPlane, outPlane int // elements
}

// A chunk's planes should stay in the second-level cache, yet have enough
// pixels to repay the loading of its filters. Tuned on Zen 5.
const (
	chunkElements = 4096
	chunkPixels   = 128
)

func (c *conv) layout(in, out nn.Shape) layout {
	// One row's padding on the right is the next row's on the left.
	pitch := max(out.W, ceilDiv(in.W+max(c.Before[1], c.After[1]), c.Stride[1]))
	l := layout{bands: ceilDiv(out.H, len(c.scatter)), pitch: pitch}
	l.chunk = ceilDiv(max(chunkPixels, chunkElements/max(c.In, c.columns)), pitch)
	pixels := roundUp(l.chunk*pitch, kernel.RowUnit)
	l.inPlane = roundUp((pixels*c.Stride[1]+c.Kernel[1]*c.Dilation[1])*c.In+kernel.ColumnUnit, kernel.ColumnUnit)
	l.outPlane = pixels * c.columns
	return l
}

// inputRow returns the row of x that is the i-th of a band, or nil in the padding.
func (c *conv) inputRow(x nn.Tensor, l layout, band, i int) []float32 {
	y := band%l.bands*len(c.scatter)*c.Stride[0] - c.Before[0] + i*c.Dilation[0]
	if y < 0 || y >= x.H {
		return nil
	}
	return x.Row(band/l.bands, y)
}

// outputRow returns the row of y that is the r-th of a band, or nil below the last.
func (c *conv) outputRow(y nn.Tensor, l layout, band, r int) []float32 {
	row := band%l.bands*len(c.scatter) + r
	if row >= y.H {
		return nil
	}
	return y.Row(band/l.bands, row)
}

// slot returns where the first pixel of a chunk's b-th band lies in an input plane.
func (c *conv) slot(l layout, b int) int { return (b*l.pitch*c.Stride[1] + c.Before[1]) * c.In }

// gatherChunk fills the worker's input planes with count bands from first on.
func (c *conv) gatherChunk(w *worker, x nn.Tensor, l layout, first, count int) {
	sized(&w.in, len(c.gather)*l.inPlane)
	for p := range c.gather {
		clear(w.in[p*l.inPlane:][:c.slot(l, 0)])
	}
	for b := range count {
		start, next := c.slot(l, b), c.slot(l, b+1)
		if b == count-1 {
			next = l.inPlane
		}
		for p, factors := range c.gather {
			for i, f := range factors {
				if f == 0 {
					continue
				}
				if row := c.inputRow(x, l, first+b, i); row != nil {
					w.term(row, f)
				}
			}
			plane := w.in[p*l.inPlane:]
			w.mix(plane[start:start+x.W*c.In], noFloor)
			clear(plane[start+x.W*c.In : next])
		}
	}
}

func (c *conv) forward(workers workerPool, y nn.Tensor, in []nn.Tensor) {
	x := in[0]
	l := c.layout(x.Shape, y.Shape)
	if c.Bias != nil {
		repeat(sized(&c.bias, y.W*c.Out), c.Bias.Value)
	}
	workers.each(ceilDiv(x.N*l.bands, l.chunk), func(w *worker, i int) {
		first := i * l.chunk
		count := min(l.chunk, x.N*l.bands-first)
		c.gatherChunk(w, x, l, first, count)
		c.multiplyChunk(w, l, count)
		c.scatterChunk(w, y, l, first, count)
	})
}

func (c *conv) multiplyChunk(w *worker, l layout, count int) {
	sized(&w.out, c.outputPlanes*l.outPlane)
	for p := range c.gather {
		for s := range c.spans {
			w.multiply(kernel.Product{
				C: w.out[p%c.outputPlanes*l.outPlane:], RowC: c.columns,
				A: w.in[p*l.inPlane+s*c.Dilation[1]*c.In:], RowA: c.Stride[1] * c.In, StepA: 1,
				B: c.filters[(p*c.spans+s)*c.depth*c.columns:], RowB: c.columns,
				M: roundUp(count*l.pitch, kernel.RowUnit), N: c.columns, K: c.depth,
				Add: s > 0 || p >= c.outputPlanes,
			})
		}
	}
}

func (c *conv) scatterChunk(w *worker, y nn.Tensor, l layout, first, count int) {
	floor := float32(noFloor)
	if c.Relu {
		floor = 0
	}
	if c.columns != c.Out {
		for q := range c.outputPlanes {
			plane := w.out[q*l.outPlane:]
			restride(plane, c.Out, plane, c.columns, count*l.pitch, c.Out)
		}
	}
	for b := range count {
		for r, factors := range c.scatter {
			row := c.outputRow(y, l, first+b, r)
			if row == nil {
				break
			}
			for q, f := range factors {
				w.term(w.out[q*l.outPlane+b*l.pitch*c.Out:], f)
			}
			if c.Bias != nil {
				w.term(c.bias, 1)
			}
			w.mix(row, floor)
		}
	}
}
