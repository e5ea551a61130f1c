package cpu

import "github.com/mistara-dev/mistara/core/nn"

// upsample computes an nn.Upsample, or with a second input an nn.UpsampleAdd.
type upsample struct{}

func (upsample) forward(workers workerPool, y nn.Tensor, in []nn.Tensor) {
	x := in[0]
	workers.partition(x.N*x.H, func(w *worker, from, to int) {
		wide := sized(&w.in, y.W*y.C)
		for i := from; i < to; i++ {
			restride(wide, 2*x.C, x.Row(0, i), x.C, x.W, x.C)
			restride(wide[x.C:], 2*x.C, x.Row(0, i), x.C, x.W, x.C)
			for row := 2 * i; row < 2*i+2; row++ {
				if len(in) > 1 {
					w.add(y.Row(0, row), in[1].Row(0, row), wide)
				} else {
					copy(y.Row(0, row), wide)
				}
			}
		}
	})
}

func (upsample) backward(workers workerPool, b *backwardArgs) {
	dx, dy := b.dIn[0], b.dOut
	workers.partition(dx.N*dx.H, func(w *worker, from, to int) {
		wide, narrow := sized(&w.in, (dy.W-1)*dy.C), sized(&w.out, dx.W*dx.C)
		for i := from; i < to; i++ {
			for row := 2 * i; row < 2*i+2; row++ {
				if len(b.dIn) > 1 {
					w.accumulate(b.dIn[1].Row(0, row), dy.Row(0, row), b.started[1])
				}
				w.term(dy.Row(0, row), 1)
				w.term(dy.Row(0, row)[dy.C:], 1)
			}
			w.mix(wide, noFloor) // every 2×2 sum, of which each second is wanted
			restride(narrow, dx.C, wide, 2*dx.C, dx.W, dx.C)
			w.accumulate(dx.Row(0, i), narrow, b.started[0])
		}
	})
}
