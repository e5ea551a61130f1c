package cpu

import "github.com/mistara-dev/mistara/core/nn"

// upsampleAdd computes an nn.UpsampleAdd.
type upsampleAdd struct{}

func (upsampleAdd) forward(workers crew, y nn.Tensor, in []nn.Tensor) {
	x, skip := in[0], in[1]
	workers.share(x.N*x.H, func(w *worker, from, to int) {
		wide := sized(&w.in, y.W*y.C)
		for i := from; i < to; i++ {
			restride(wide, 2*x.C, x.Row(0, i), x.C, x.W, x.C)
			restride(wide[x.C:], 2*x.C, x.Row(0, i), x.C, x.W, x.C)
			w.add(y.Row(0, 2*i), skip.Row(0, 2*i), wide)
			w.add(y.Row(0, 2*i+1), skip.Row(0, 2*i+1), wide)
		}
	})
}

func (upsampleAdd) backward(workers crew, b *backflow) {
	dx, dSkip, dy := b.dIn[0], b.dIn[1], b.dOut
	give := func(w *worker, dst, src []float32, started bool) {
		if started {
			w.add(dst, dst, src)
		} else {
			copy(dst, src)
		}
	}
	workers.share(dx.N*dx.H, func(w *worker, from, to int) {
		wide, narrow := sized(&w.in, (dy.W-1)*dy.C), sized(&w.out, dx.W*dx.C)
		for i := from; i < to; i++ {
			for row := 2 * i; row < 2*i+2; row++ {
				give(w, dSkip.Row(0, row), dy.Row(0, row), b.started[1])
				w.term(dy.Row(0, row), 1)
				w.term(dy.Row(0, row)[dy.C:], 1)
			}
			w.mix(wide, noFloor) // every 2×2 sum, of which each second is wanted
			restride(narrow, dx.C, wide, 2*dx.C, dx.W, dx.C)
			give(w, dx.Row(0, i), narrow, b.started[0])
		}
	})
}
