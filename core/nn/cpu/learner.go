package cpu

import (
	"fmt"

	"github.com/mistara-dev/mistara/core/nn"
)

type learner struct {
	*Tape
	heads []nn.Head
}

// NewLearner is NewTape under the loss of heads, one for each output channel.
func NewLearner(g *nn.Graph, heads []nn.Head, threads int) (nn.Learner, error) {
	t, err := NewTape(g, threads)
	if err != nil {
		return nil, err
	}
	return &learner{t, heads}, nil
}

func (l *learner) Step(batch nn.Batch, optimiser nn.AdamW) (float64, error) {
	loss, err := l.differentiate(batch)
	if err == nil {
		l.Update(optimiser)
	}
	return loss, err
}

// differentiate returns the loss and leaves its gradients in l.gradients.
func (l *learner) differentiate(batch nn.Batch) (float64, error) {
	out, gradient, err := l.Forward(batch.Input)
	if err != nil {
		return 0, err
	}
	if out.Shape != batch.Target.Shape || out.Shape != batch.Weight.Shape || out.C != len(l.heads) {
		return 0, fmt.Errorf("an output of %v does not fit targets of %v and %d heads", out.Shape, batch.Target.Shape, len(l.heads))
	}
	loss := lossGradient(l.workers, gradient, out, batch, l.heads)
	l.Backward(false)
	return loss, nil
}

func (*learner) Sync() error { return nil }

func (*learner) Close() error { return nil }
