package cpu

import (
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// backward shares out whole pictures, since neighbouring bands add to the same
// rows of the input's gradient.
func (c *conv) backward(workers workerPool, b *backwardArgs) {
	x, dx, dy := b.in[0], b.dIn[0], b.dOut
	l := c.layout(x.Shape, dy.Shape)
	if dx.Data != nil {
		c.transpose(&workers[0])
	}
	// A worker's sums are the filters' gradients, then a row of the bias's.
	block := roundUp(c.depth, kernel.RowUnit) * c.columns
	filterSums := len(c.gather) * c.spans * block
	sums := workers.partition(x.N, func(w *worker, from, to int) {
		biasSums := zeroed(&w.sums, filterSums+dy.W*c.Out)[filterSums:]
		for first := from * l.bands; first < to*l.bands; first += l.chunk {
			count := min(l.chunk, to*l.bands-first)
			c.gatherChunk(w, x, l, first, count)
			c.unscatterChunk(w, dy, l, first, count, biasSums)
			c.filterGradients(w, l, count, block)
			if dx.Data != nil {
				c.planeGradients(w, l, count)
				c.ungatherChunk(w, dx, l, first, count, b.started[0])
			}
		}
	}).total()

	w, dWeights := &workers[0], b.dParams[0]
	for ky := range c.Kernel[0] {
		for s := range c.spans {
			for p, factors := range c.filter {
				w.term(sums[(p*c.spans+s)*block:], factors[ky])
			}
			w.mix(sized(&w.out, block), noFloor)
			restride(dWeights[(ky*c.spans+s)*c.depth*c.Out:], c.Out, w.out, c.columns, c.depth, c.Out)
		}
	}
	if c.Bias != nil {
		sumChannels(b.dParams[1], sums[filterSums:])
	}
}

// sumChannels sets dst[c] to the sum of channel c over the pixels.
func sumChannels(dst, pixels []float32) {
	for c := range dst {
		sum := 0.0
		for i := c; i < len(pixels); i += len(dst) {
			sum += float64(pixels[i])
		}
		dst[c] = float32(sum)
	}
}

// transpose makes the filters that lead from output planes back to input planes.
func (c *conv) transpose(w *worker) {
	depth := roundUp(c.depth, kernel.ColumnUnit)
	weights := zeroed(&c.scratch, c.Kernel[0]*c.spans*c.Out*depth)
	for i := range c.Kernel[0] * c.spans {
		from, to := c.Weights.Value[i*c.depth*c.Out:], weights[i*c.Out*depth:]
		for o := range c.Out {
			row := to[o*depth:][:c.depth]
			for k := range row {
				row[k] = from[k*c.Out+o]
			}
		}
	}
	c.toPlanes(w, &c.transposed, weights)
}

// unscatterChunk fills the output planes with their gradients, which are zero
// for the pixels that were thrown away.
func (c *conv) unscatterChunk(w *worker, dy nn.Tensor, l layout, first, count int, biasSums []float32) {
	sized(&w.out, c.outputPlanes*l.outPlane)
	for b := range count {
		for q := range c.outputPlanes {
			for r, factors := range c.scatter {
				if row := c.outputRow(dy, l, first+b, r); row != nil {
					w.term(row, factors[q])
				}
			}
			band := w.out[q*l.outPlane:][b*l.pitch*c.columns : l.outPlane]
			if b < count-1 {
				band = band[:l.pitch*c.columns]
			}
			if c.columns == c.Out {
				w.mix(band[:dy.W*c.Out], noFloor)
				clear(band[dy.W*c.Out:])
				continue
			}
			w.mix(sized(&w.back, dy.W*c.Out), noFloor)
			clear(band)
			restride(band, c.columns, w.back, c.Out, dy.W, c.Out)
		}
		for r := 0; r < len(c.scatter) && c.Bias != nil; r++ {
			if row := c.outputRow(dy, l, first+b, r); row != nil {
				w.add(biasSums, biasSums, row)
			}
		}
	}
}

func (c *conv) filterGradients(w *worker, l layout, count, block int) {
	for p := range c.gather {
		for s := range c.spans {
			w.multiply(kernel.Product{
				C: w.sums[(p*c.spans+s)*block:], RowC: c.columns,
				A: w.in[p*l.inPlane+s*c.Dilation[1]*c.In:], RowA: 1, StepA: c.Stride[1] * c.In,
				B: w.out[p%c.outputPlanes*l.outPlane:], RowB: c.columns,
				M: block / c.columns, N: c.columns, K: count * l.pitch,
				Add: true,
			})
		}
	}
}

// planeGradients replaces the input planes with their gradients.
func (c *conv) planeGradients(w *worker, l layout, count int) {
	depth := roundUp(c.depth, kernel.ColumnUnit)
	for p := range c.gather {
		clear(w.in[p*l.inPlane:][:l.inPlane])
		for s := range c.spans {
			w.multiply(kernel.Product{
				C: w.in[p*l.inPlane+s*c.Dilation[1]*c.In:], RowC: c.Stride[1] * c.In,
				A: w.out[p%c.outputPlanes*l.outPlane:], RowA: c.columns, StepA: 1,
				B: c.transposed[(p*c.spans+s)*c.Out*depth:], RowB: depth,
				M: roundUp(count*l.pitch, kernel.RowUnit), N: depth, K: c.Out,
				Add: true,
			})
		}
	}
}

// ungatherChunk adds the input planes' gradients to the rows that made them.
func (c *conv) ungatherChunk(w *worker, dx nn.Tensor, l layout, first, count int, started bool) {
	for b := range count {
		if band := first + b; band%l.bands == 0 && !started {
			size := dx.Len() / dx.N
			clear(dx.Data[band/l.bands*size:][:size])
		}
		for i := range c.gather[0] {
			row := c.inputRow(dx, l, first+b, i)
			if row == nil {
				continue
			}
			w.term(row, 1)
			for p, factors := range c.gather {
				w.term(w.in[p*l.inPlane+c.slot(l, b):], factors[i])
			}
			w.mix(row, noFloor)
		}
	}
}
