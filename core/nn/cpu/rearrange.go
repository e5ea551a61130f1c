package cpu

import (
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// around sees a shape as [outer, size, inner], with the given axis in the middle.
func around(s nn.Shape, axis int) (outer, size, inner int) {
	extents := op.Extents(s)
	outer = 1
	for _, e := range extents[:axis] {
		outer *= e
	}
	return outer, extents[axis], s.Len() / outer / extents[axis]
}

func concat(o op.Concat, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	outer, _, _ := around(y.Shape, o.Axis)
	whole := y.Len() / outer
	workers.partition(outer, func(_ *worker, from, to int) {
		at := from * whole
		for _, x := range in {
			part := x.Len() / outer
			restride(y.Data[at:], whole, x.Data[from*part:], part, to-from, part)
			at += part
		}
	})
}

// longRun elements repay the call of a kernel.
const longRun = 128

func resample(o *op.Resample, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	outer, size, inner := around(in[0].Shape, o.Axis)
	workers.partition(outer*len(o.Taps), func(w *worker, from, to int) {
		for i := from; i < to; i++ {
			x, taps, out := in[0].Data[i/len(o.Taps)*size*inner:], o.Taps[i%len(o.Taps)], y.Data[i*inner:][:inner]
			switch {
			case len(taps) == 0:
				repeat(out, []float32{o.Fill})
			case o.Max || len(taps) == 1 && taps[0].Weight == 1:
				copy(out, x[taps[0].At*inner:])
				for _, t := range taps[1:] {
					for k, v := range x[t.At*inner:][:len(out)] {
						out[k] = max(out[k], v)
					}
				}
			case inner >= longRun:
				for _, t := range taps {
					w.term(x[t.At*inner:], t.Weight)
				}
				w.mix(out, noFloor)
			default:
				clear(out)
				for _, t := range taps {
					for k, v := range x[t.At*inner:][:len(out)] {
						out[k] += t.Weight * v
					}
				}
			}
		}
	})
}

func permute(o *op.Permute, workers workerPool, y nn.Tensor, in []nn.Tensor) {
	strides := make([]int, len(o.Dims))
	for axis, stride := len(strides)-1, 1; axis >= 0; axis-- {
		strides[axis], stride = stride, stride*o.Dims[axis]
	}
	last := len(o.Order) - 1
	run, step := o.Dims[o.Order[last]], strides[o.Order[last]]
	workers.partition(y.Len()/run, func(_ *worker, from, to int) {
		for i := from; i < to; i++ {
			at := 0
			for k, rest := last-1, i; k >= 0; k-- {
				axis := o.Order[k]
				at, rest = at+rest%o.Dims[axis]*strides[axis], rest/o.Dims[axis]
			}
			out, x := y.Data[i*run:][:run], in[0].Data[at:]
			if step == 1 {
				copy(out, x)
				continue
			}
			for k := range out {
				out[k] = x[k*step]
			}
		}
	})
}
