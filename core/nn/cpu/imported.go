package cpu

import (
	"math"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// A stateless layer keeps nothing between runs.
type stateless[T any] struct {
	op      T
	compute func(o T, workers workerPool, y nn.Tensor, in []nn.Tensor)
}

func (f stateless[T]) forward(workers workerPool, y nn.Tensor, in []nn.Tensor) {
	f.compute(f.op, workers, y, in)
}

// importedLayer returns the layer for an operator of package op, or nil.
func importedLayer(o nn.Op) layer {
	switch o := o.(type) {
	case *op.Constant:
		return stateless[*op.Constant]{o, func(o *op.Constant, _ workerPool, y nn.Tensor, _ []nn.Tensor) { copy(y.Data, o.Value.Data) }}
	case op.Map:
		return stateless[op.Map]{o, mapElements}
	case op.Rectify:
		return stateless[op.Rectify]{o, rectify}
	case op.Zip:
		return stateless[op.Zip]{o, zipElements}
	case op.Concat:
		return stateless[op.Concat]{o, concat}
	case *op.Resample:
		return stateless[*op.Resample]{o, resample}
	case *op.Permute:
		return stateless[*op.Permute]{o, permute}
	case *op.Depthwise:
		return stateless[*op.Depthwise]{o, depthwise}
	case *op.Normalise:
		return stateless[*op.Normalise]{o, normaliseGroups}
	case *op.LayerNorm:
		return stateless[*op.LayerNorm]{o, layerNorm}
	case op.Softmax:
		return stateless[op.Softmax]{o, softmax}
	case op.MatMul:
		return stateless[op.MatMul]{o, matMul}
	}
	return nil
}

func mapElements(f op.Map, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	workers.partition(y.Len(), func(_ *worker, from, to int) {
		for i, x := range in[0].Data[from:to] {
			y.Data[from+i] = float32(f(float64(x)))
		}
	})
}

func rectify(o op.Rectify, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	workers.each(y.N*y.H, func(w *worker, i int) {
		// slope·x + (1 − slope)·max(x, 0), which needs no other kernel.
		x, row := in[0].Row(0, i), y.Row(0, i)
		w.term(x, 1)
		w.mix(row, 0)
		if o.Slope != 0 {
			w.term(x, o.Slope)
			w.term(row, 1-o.Slope)
			w.mix(row, noFloor)
		}
	})
}

func zipElements(f op.Zip, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	// Taking a position modulo the size repeats the axes of size 1.
	a, b := in[0], in[1]
	stepA, stepB := min(a.C-1, 1), min(b.C-1, 1)
	workers.each(y.N*y.H, func(_ *worker, i int) {
		n, h := i/y.H, i%y.H
		row, rowA, rowB := y.Row(n, h), a.Row(n%a.N, h%a.H), b.Row(n%b.N, h%b.H)
		for x := range y.W {
			pixel, pixelA, pixelB := row[x*y.C:][:y.C], rowA[x%a.W*a.C:], rowB[x%b.W*b.C:]
			for c := range pixel {
				pixel[c] = float32(f(float64(pixelA[c*stepA]), float64(pixelB[c*stepB])))
			}
		}
	})
}

func depthwise(o *op.Depthwise, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	x := in[0]
	workers.each(y.N*y.H, func(_ *worker, i int) {
		row := y.Row(0, i)
		repeat(row, o.Bias.Value)
		for tap := range o.Kernel[0] * o.Kernel[1] {
			top := i%y.H*o.Stride[0] - o.Before[0] + tap/o.Kernel[1]*o.Dilation[0]
			if top < 0 || top >= x.H {
				continue
			}
			source, weights := x.Row(i/y.H, top), o.Weights.Value[tap*y.C:][:y.C]
			for column := range y.W {
				if left := column*o.Stride[1] - o.Before[1] + tap%o.Kernel[1]*o.Dilation[1]; left >= 0 && left < x.W {
					from, to := source[left*y.C:][:len(weights)], row[column*y.C:][:len(weights)]
					for c, w := range weights {
						to[c] += w * from[c]
					}
				}
			}
		}
	})
}

func normaliseGroups(o *op.Normalise, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	size, width := y.H*y.W*y.C, y.C/o.Groups
	for n := range y.N {
		x, out := in[0].Data[n*size:][:size], y.Data[n*size:][:size]
		// Double precision makes one pass enough for the variance.
		sums, squares := make([]float64, y.C), make([]float64, y.C)
		for i := 0; i < size; i += y.C {
			for c, v := range x[i:][:y.C] {
				sums[c] += float64(v)
				squares[c] += float64(v) * float64(v)
			}
		}
		means, gains := make([]float32, y.C), make([]float32, y.C)
		for first := 0; first < y.C; first += width {
			var mean, square float64
			for c := first; c < first+width; c++ {
				mean, square = mean+sums[c], square+squares[c]
			}
			mean, square = mean/float64(size/o.Groups), square/float64(size/o.Groups)
			for c := first; c < first+width; c++ {
				means[c], gains[c] = float32(mean), o.Scale[c]/float32(math.Sqrt(max(square-mean*mean, 0)+o.Epsilon))
			}
		}
		workers.partition(y.H*y.W, func(_ *worker, from, to int) {
			for i := from * y.C; i < to*y.C; i += y.C {
				for c, v := range x[i:][:y.C] {
					out[i+c] = (v-means[c])*gains[c] + o.Shift[c]
				}
			}
		})
	}
}
