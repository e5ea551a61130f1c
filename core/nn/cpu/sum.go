package cpu

import "github.com/mistara-dev/mistara/core/nn"

// sum computes an nn.Add.
type sum struct{}

func (sum) forward(workers crew, y nn.Tensor, in []nn.Tensor) {
	workers.share(y.Len(), func(w *worker, from, to int) {
		w.add(y.Data[from:to], in[0].Data[from:to], in[1].Data[from:to])
	})
}

func (sum) backward(workers crew, b *backflow) {
	workers.share(b.dOut.Len(), func(w *worker, from, to int) {
		for i, dx := range b.dIn {
			w.give(dx.Data[from:to], b.dOut.Data[from:to], b.started[i])
		}
	})
}
