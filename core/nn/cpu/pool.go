package cpu

import "github.com/mistara-dev/mistara/core/nn"

// maxPool computes an nn.MaxPool.
type maxPool struct{}

// argMax calls do for each element k of row i of the result, with the index
// in x.Data of the element that it is.
func argMax(x nn.Tensor, i int, do func(k, at int)) {
	pitch := x.W * x.C
	for column := range x.W / 2 {
		for c := range x.C {
			first := 2*i*pitch + 2*column*x.C + c
			best := first
			for _, at := range [...]int{first + x.C, first + pitch, first + pitch + x.C} {
				if x.Data[at] > x.Data[best] {
					best = at
				}
			}
			do(column*x.C+c, best)
		}
	}
}

func (maxPool) forward(workers workerPool, y nn.Tensor, in []nn.Tensor) {
	x := in[0]
	workers.each(y.N*y.H, func(_ *worker, i int) {
		row := y.Row(0, i)
		argMax(x, i, func(k, at int) { row[k] = x.Data[at] })
	})
}

func (maxPool) backward(workers workerPool, b *backwardArgs) {
	dx, dy := b.dIn[0], b.dOut
	if !b.started[0] {
		clear(dx.Data)
	}
	workers.each(dy.N*dy.H, func(_ *worker, i int) {
		row := dy.Row(0, i)
		argMax(b.in[0], i, func(k, at int) { dx.Data[at] += row[k] })
	})
}
