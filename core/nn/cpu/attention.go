package cpu

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// This file has the layers that transformers add to those of convolutional networks.

// eachPixel calls do with the channels of each pixel of y and of x.
func eachPixel(workers workerPool, y, x nn.Tensor, do func(out, in []float32)) {
	workers.partition(y.Len()/y.C, func(_ *worker, from, to int) {
		for i := from; i < to; i++ {
			do(y.Data[i*y.C:][:y.C], x.Data[i*y.C:][:y.C])
		}
	})
}

func layerNorm(o *op.LayerNorm, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	eachPixel(workers, y, in[0], func(out, x []float32) {
		var mean, square float64
		for _, v := range x {
			mean, square = mean+float64(v), square+float64(v)*float64(v)
		}
		mean, square = mean/float64(len(x)), square/float64(len(x))
		centre, gain := float32(mean), float32(1/math.Sqrt(max(square-mean*mean, 0)+o.Epsilon))
		for c, v := range x {
			out[c] = (v-centre)*gain*o.Scale[c] + o.Shift[c]
		}
	})
}

func softmax(_ op.Softmax, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	eachPixel(workers, y, in[0], func(out, x []float32) {
		top, sum := slices.Max(x), 0.0
		for c, v := range x {
			power := math.Exp(float64(v - top))
			out[c], sum = float32(power), sum+power
		}
		inverse := float32(1 / sum)
		for c := range out {
			out[c] *= inverse
		}
	})
}

// matMul takes each matrix on the right for the weights of a 1×1 convolution.
func matMul(_ op.MatMul, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	a, b := in[0], in[1]
	c := &nn.Conv{In: b.W, Out: b.C, Kernel: [2]int{1, 1}, Stride: [2]int{1, 1}, Weights: &nn.Param{}}
	product := fused{steps: []step{{kind: pointwise, conv: &packedConv{Conv: c}}}}
	matrix := func(t nn.Tensor, n, h int) nn.Tensor {
		return nn.Tensor{Shape: nn.Shape{N: 1, H: 1, W: t.W, C: t.C}, Data: t.Row(n%t.N, h%t.H)}
	}
	for n := range y.N {
		for h := range y.H {
			c.Weights.Value = matrix(b, n, h).Data
			product.prepare(&workers[0])
			product.forward(workers, matrix(y, n, h), []nn.Tensor{matrix(a, n, h)})
		}
	}
}
