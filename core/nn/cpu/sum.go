package cpu

import "github.com/mistara-dev/mistara/core/nn"

// sum computes an nn.Add.
type sum struct{}

func (sum) forward(workers workerPool, y nn.Tensor, in []nn.Tensor) {
	workers.partition(y.Len(), func(w *worker, from, to int) {
		w.add(y.Data[from:to], in[0].Data[from:to], in[1].Data[from:to])
	})
}

func (sum) backward(workers workerPool, b *backwardArgs) {
	workers.partition(b.dOut.Len(), func(w *worker, from, to int) {
		for i, dx := range b.dIn {
			w.accumulate(dx.Data[from:to], b.dOut.Data[from:to], b.started[i])
		}
	})
}
