package cpu

import (
	"math"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// A norm computes an nn.NormRelu.
//
// Per-channel constants are repeated over a stretch of pixels, so that the
// kernels see plain arrays whatever the number of channels.
type norm struct {
	*nn.NormRelu
	mean, inverse               []float32 // [c], of the last batch; inverse is 1/σ
	scale, shift, slope, offset []float32 // [stretch]
	first, second               []float32 // [c]
}

// stretchElements lets a stretch's constants and sums stay in the first-level cache.
const stretchElements = 512

func newNorm(op *nn.NormRelu) *norm {
	c := len(op.Mean)
	n := &norm{NormRelu: op}
	for _, b := range []*[]float32{&n.mean, &n.inverse, &n.first, &n.second} {
		sized(b, c)
	}
	for _, b := range []*[]float32{&n.scale, &n.shift, &n.slope, &n.offset} {
		sized(b, roundUp(stretchElements, c))
	}
	return n
}

// apply calls do on each stretch of size elements.
func (n *norm) apply(workers workerPool, size int, do func(w *worker, from, to int)) workerPool {
	stretch := len(n.scale)
	return workers.partition(ceilDiv(size, stretch), func(w *worker, from, to int) {
		zeroed(&w.sums, 2*stretch)
		for i := from; i < to; i++ {
			do(w, i*stretch, min(size, (i+1)*stretch))
		}
	})
}

// reduce is apply for a kernel that adds to two sums. It leaves their totals
// for each channel in n.first and n.second.
func (n *norm) reduce(workers workerPool, size int, do func(first, second []float32, from, to int)) {
	stretch := len(n.scale)
	sums := n.apply(workers, size, func(w *worker, from, to int) {
		do(w.sums[:stretch], w.sums[stretch:], from, to)
	}).total()
	sumChannels(n.first, sums[:stretch])
	sumChannels(n.second, sums[stretch:])
}

func (n *norm) forward(workers workerPool, y nn.Tensor, in []nn.Tensor) {
	x := in[0].Data
	if !n.Frozen {
		n.reduce(workers, len(x), func(sum, squares []float32, from, to int) {
			kernel.Moments(sum, squares, x[from:to])
		})
	}
	count := float64(len(x) / y.C)
	for c := range y.C {
		mean, variance := float64(n.Mean[c]), float64(n.Variance[c])
		if !n.Frozen {
			mean = float64(n.first[c]) / count
			variance = max(0, float64(n.second[c])/count-mean*mean)
			n.Mean[c] += nn.NormMomentum * (float32(mean) - n.Mean[c])
			n.Variance[c] += nn.NormMomentum * (float32(variance) - n.Variance[c])
		}
		n.mean[c], n.inverse[c] = float32(mean), float32(1/math.Sqrt(variance+nn.NormEpsilon))
		n.scale[c] = n.Scale.Value[c] * n.inverse[c]
		n.shift[c] = n.Shift.Value[c] - n.mean[c]*n.scale[c]
	}
	repeat(n.scale, n.scale[:y.C])
	repeat(n.shift, n.shift[:y.C])
	n.apply(workers, len(x), func(_ *worker, from, to int) {
		kernel.ScaleRelu(y.Data[from:], x[from:to], n.scale, n.shift)
	})
}

// backward follows Ioffe and Szegedy, section 3: with g the gradient that
// passes the clamp and x̂ the normalised input, dx = scale·(g − ⟨g⟩ − x̂·⟨g·x̂⟩).
func (n *norm) backward(workers workerPool, b *backwardArgs) {
	x, dx, dy, channels := b.in[0].Data, b.dIn[0].Data, b.dOut.Data, b.dOut.C
	n.reduce(workers, len(x), func(sum, products []float32, from, to int) {
		kernel.GateSums(sum, products, dy[from:], x[from:to], n.scale, n.shift)
	})
	count := float32(len(x) / channels)
	for c := range channels {
		dShift := n.first[c]
		dScale := (n.second[c] - n.mean[c]*dShift) * n.inverse[c]
		b.dParams[0][c], b.dParams[1][c] = dScale, dShift
		if !n.Frozen {
			n.slope[c] = -n.scale[c] * dScale * n.inverse[c] / count
			n.offset[c] = -n.scale[c]*dShift/count - n.slope[c]*n.mean[c]
		}
	}
	repeat(n.slope, n.slope[:channels])
	repeat(n.offset, n.offset[:channels])
	n.apply(workers, len(x), func(_ *worker, from, to int) {
		kernel.GateAffine(dx[from:], dy[from:], x[from:to], n.scale, n.shift, n.slope, n.offset)
	})
}
