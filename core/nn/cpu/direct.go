package cpu

import (
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// A packedConv is a convolution with its weights laid out for kernel.Convolve.
type packedConv struct {
	*nn.Conv
	weights, bias []float32
}

func (c *packedConv) prepare(*worker) {
	kernel.Pack(zeroed(&c.weights, len(c.Weights.Value)/c.Out*kernel.Columns(c.Out)), c.Weights.Value, c.Out)
	c.bias = paddedBias(c.Conv)
}

func paddedBias(c *nn.Conv) []float32 {
	bias := make([]float32, kernel.Columns(c.Out))
	if c.Bias != nil {
		copy(bias, c.Bias.Value)
	}
	return bias
}

func floorOf(c *nn.Conv) float32 {
	if c.Relu {
		return 0
	}
	return noFloor
}

// convolve fills dst with pixels of a row, from a window whose rows are pitch
// apart. The window has room for whole kernel.RowUnits of them.
func (c *packedConv) convolve(w *worker, dst, window []float32, pitch int) {
	k := &w.convolution
	k.C, k.A, k.B, k.Bias = dst, window, c.weights, c.bias
	k.N, k.K, k.Spans = c.Out, c.Kernel[1]*c.In, c.Kernel[0]
	k.RowA, k.SpanA, k.Floor = c.Stride[1]*c.In, pitch, floorOf(c.Conv)
	// The kernel writes whole units, so the last pixels may have to go by way of scratch memory.
	excess := kernel.Columns(c.Out) - c.Out
	if k.M = max(0, len(dst)-excess) / c.Out &^ (kernel.RowUnit - 1); k.M > 0 {
		kernel.Convolve(k)
	}
	if rest := dst[k.M*c.Out:]; len(rest) > 0 {
		k.A, k.M = window[k.M*k.RowA:], roundUp(len(rest)/c.Out, kernel.RowUnit)
		k.C = sized(&w.back, k.M*c.Out+excess)
		kernel.Convolve(k)
		copy(rest, k.C)
	}
}

// A directConv is a head that computes by the definition.
type directConv struct{ packedConv }

// edgePixels at each end of a row are computed apart, so that only they need a padded copy of their input.
const edgePixels = 16

func (c *directConv) run(workers workerPool, from source, to *sink) {
	workers.eachRange(to.N*to.H, func(w *worker, first, end int) {
		for row := first; row < end; row++ {
			for x, count := 0, 0; x < to.W; x += count {
				switch count = to.W - x; {
				case count < 2*edgePixels:
				case x == 0:
					count = edgePixels
				default:
					count = min(runPixels, (count-1)/edgePixels*edgePixels)
				}
				at, rows := row*to.W+x, roundUp(count, kernel.RowUnit)
				window, pitch := from.window(w, row/to.H, row%to.H*c.Stride[0]-c.Before[0], x*c.Stride[1]-c.Before[1],
					c.Kernel[0], (rows-1)*c.Stride[1]+c.Kernel[1])
				if len(to.steps) == 0 {
					c.convolve(w, to.Data[at*c.Out:][:count*c.Out], window, pitch)
					continue
				}
				c.convolve(w, sized(&w.pixels, rows*c.Out)[:count*c.Out], window, pitch)
				to.put(w, at, count, w.pixels)
			}
		}
	})
}
