package cpu

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mistara-dev/mistara/core/nn"
)

// A trainable layer can also run backward.
type trainable interface {
	layer
	backward(workers workerPool, b *backwardArgs)
}

// backwardArgs are what one node's backward pass reads and writes.
type backwardArgs struct {
	in      []nn.Tensor
	dOut    nn.Tensor
	dIn     []nn.Tensor // without Data where no gradient is wanted
	started []bool      // dIn[i] already holds another reader's share, so add to it
	dParams [][]float32 // in the order of Graph.Params
}

// A Tape runs a graph forward and backward under a loss of the caller's own.
// It serves one goroutine at a time.
type Tape struct {
	machine
	params    []*nn.Param
	gradients [][]float32 // by parameter
	owned     []int       // node i has the parameters from owned[i] up to owned[i+1]
	// muonColumns has the number of columns of each matrix that Muon updates.
	muonColumns map[*nn.Param]int
}

// NewTape prepares g for training on so many threads; 0 means every core. The
// same calls on the same number of threads give the same weights.
func NewTape(g *nn.Graph, threads int) (*Tape, error) {
	if err := checkWiring(g); err != nil {
		return nil, err
	}
	m, err := newMachine(g, threads, newTrainable)
	if err != nil {
		return nil, err
	}
	t := &Tape{machine: m, params: g.Params()}
	for i := range len(g.Nodes) + 1 {
		t.owned = append(t.owned, len((&nn.Graph{Nodes: g.Nodes[:i]}).Params()))
	}
	for _, p := range t.params {
		t.gradients = append(t.gradients, make([]float32, len(p.Value)))
		p.PrepareMoments()
	}
	return t, nil
}

func newTrainable(op nn.Op, w *worker) (layer, error) {
	if n, ok := op.(*nn.NormRelu); ok {
		return newNorm(n), nil
	}
	if c, ok := op.(*nn.Conv); ok && c.Relu {
		return nil, errors.New("a convolution with a fused clamp cannot be trained")
	}
	l, err := newLayer(op, w)
	if _, ok := l.(trainable); err == nil && !ok {
		return nil, fmt.Errorf("the operator %T cannot be trained", op)
	}
	return l, err
}

// checkWiring refuses the graphs that the backward pass does not handle.
func checkWiring(g *nn.Graph) error {
	readers := map[nn.Value]int{}
	for _, node := range g.Nodes {
		for _, v := range node.In {
			readers[v]++
		}
	}
	for i, node := range g.Nodes {
		_, isConv := node.Op.(*nn.Conv)
		_, isNorm := node.Op.(*nn.NormRelu)
		if i < len(g.Nodes)-1 && readers[nn.Value(i+1)] == 0 {
			return fmt.Errorf("node %q: nothing reads its result", node.Name)
		}
		for _, v := range node.In {
			if v == nn.Input && !isConv {
				return fmt.Errorf("node %q: only a convolution may read the input", node.Name)
			}
			if isNorm && readers[v] > 1 {
				return fmt.Errorf("node %q: a normalisation must be the only reader of its input", node.Name)
			}
		}
	}
	return nil
}

// Forward returns the graph's output under its present weights, and a tensor
// that the caller fills with the loss's gradient. Both last until Backward.
func (t *Tape) Forward(input nn.Tensor) (output, gradient nn.Tensor, err error) {
	t.workers.each(len(t.layers), func(w *worker, i int) {
		if c, ok := t.layers[i].(*conv); ok {
			c.refresh(w)
		}
	})
	if output, err = t.forward(context.Background(), input, true); err != nil {
		return nn.Tensor{}, nn.Tensor{}, err
	}
	return output, t.tensor(nn.Value(len(t.layers)), t.plan.Gradients), nil
}

// Backward follows one Forward and computes the parameters' gradients. With
// toInput it also returns that of the input, which lasts until the next Forward.
func (t *Tape) Backward(toInput bool) nn.Tensor {
	gradient := func(v nn.Value) nn.Tensor {
		if v == nn.Input && !toInput {
			return nn.Tensor{}
		}
		return t.tensor(v, t.plan.Gradients)
	}
	nodes := t.graph.Nodes
	started := make([]bool, len(nodes)+1)
	for i := len(nodes) - 1; i >= 0; i-- {
		b := backwardArgs{in: t.inputs(nodes[i]), dOut: gradient(nn.Value(i + 1)), dParams: t.gradients[t.owned[i]:t.owned[i+1]]}
		for _, v := range nodes[i].In {
			b.dIn, b.started = append(b.dIn, gradient(v)), append(b.started, started[v])
			started[v] = true
		}
		t.layers[i].(trainable).backward(t.workers, &b)
	}
	return gradient(nn.Input)
}

// Update moves the weights along the gradients of the last Backward.
func (t *Tape) Update(optimiser nn.AdamW) {
	t.workers.each(len(t.params), func(w *worker, i int) {
		if p := t.params[i]; t.muonColumns[p] > 0 {
			w.updateMuon(p, t.muonColumns[p], t.gradients[i], optimiser)
		} else {
			update(p, t.gradients[i], optimiser)
		}
	})
}

// tiny keeps an average from dwindling into the subnormal numbers, which would slow every step.
const tiny = 1e-30

// update is one step of AdamW.
func update(p *nn.Param, gradient []float32, o nn.AdamW) {
	rate := o.Rate / float32(1-math.Pow(float64(o.Beta1), float64(o.Step)))
	unbias := float32(1 / (1 - math.Pow(float64(o.Beta2), float64(o.Step))))
	keep := float32(1)
	if p.Decays {
		keep -= o.Rate * o.Decay
	}
	value, momentum, secondMoment := p.Value[:len(gradient)], p.Momentum[:len(gradient)], p.SecondMoment[:len(gradient)]
	for i, g := range gradient {
		m := o.Beta1*momentum[i] + (1-o.Beta1)*g + tiny
		e := o.Beta2*secondMoment[i] + (1-o.Beta2)*g*g + tiny
		momentum[i], secondMoment[i] = m, e
		value[i] = keep*value[i] - rate*m/(float32(math.Sqrt(float64(e*unbias)))+o.Epsilon)
	}
}
