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
	backward(workers crew, b *backflow)
}

// A backflow is what one node's backward pass reads and writes.
type backflow struct {
	in      []nn.Tensor
	dOut    nn.Tensor
	dIn     []nn.Tensor // without Data for the graph's input, which needs no gradient
	started []bool      // dIn[i] already holds another reader's share, so add to it
	dParams [][]float32 // in the order of Graph.Params
}

type learner struct {
	machine
	heads     []nn.Head
	params    []*nn.Param
	gradients [][]float32 // by parameter
	owned     []int       // node i has the parameters from owned[i] up to owned[i+1]
}

// NewLearner prepares g for training on so many threads; 0 means every core.
// heads has an entry for each output channel. The same batches on the same
// number of threads give the same weights.
func NewLearner(g *nn.Graph, heads []nn.Head, threads int) (nn.Learner, error) {
	if err := checkWiring(g); err != nil {
		return nil, err
	}
	m, err := newMachine(g, threads, newTrainable)
	if err != nil {
		return nil, err
	}
	l := &learner{machine: m, heads: heads, params: g.Params()}
	for i := range len(g.Nodes) + 1 {
		l.owned = append(l.owned, len((&nn.Graph{Nodes: g.Nodes[:i]}).Params()))
	}
	for _, p := range l.params {
		l.gradients = append(l.gradients, make([]float32, len(p.Value)))
		if p.Momentum == nil {
			p.Momentum, p.Energy = make([]float32, len(p.Value)), make([]float32, len(p.Value))
		}
	}
	return l, nil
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

func (l *learner) Step(batch nn.Batch, optimiser nn.AdamW) (float64, error) {
	loss, err := l.differentiate(batch)
	if err != nil {
		return 0, err
	}
	l.workers.each(len(l.params), func(_ *worker, i int) { update(l.params[i], l.gradients[i], optimiser) })
	return loss, nil
}

// differentiate returns the loss and leaves its gradients in l.gradients.
func (l *learner) differentiate(batch nn.Batch) (float64, error) {
	l.workers.each(len(l.layers), func(w *worker, i int) {
		if c, ok := l.layers[i].(*conv); ok {
			c.refresh(w)
		}
	})
	out, err := l.forward(context.Background(), batch.Input, true)
	if err != nil {
		return 0, err
	}
	if out.Shape != batch.Target.Shape || out.Shape != batch.Weight.Shape || out.C != len(l.heads) {
		return 0, fmt.Errorf("an output of %v does not fit targets of %v and %d heads", out.Shape, batch.Target.Shape, len(l.heads))
	}
	nodes := l.graph.Nodes
	loss := lossGradient(l.workers, l.tensor(nn.Value(len(nodes)), l.plan.Gradients), out, batch, l.heads)

	started := make([]bool, len(nodes)+1)
	for i := len(nodes) - 1; i >= 0; i-- {
		b := backflow{
			in: l.inputs(nodes[i]), dOut: l.tensor(nn.Value(i+1), l.plan.Gradients),
			dParams: l.gradients[l.owned[i]:l.owned[i+1]],
		}
		for _, v := range nodes[i].In {
			var d nn.Tensor
			if v != nn.Input {
				d = l.tensor(v, l.plan.Gradients)
			}
			b.dIn, b.started = append(b.dIn, d), append(b.started, started[v])
			started[v] = true
		}
		l.layers[i].(trainable).backward(l.workers, &b)
	}
	return loss, nil
}

// update is one step of AdamW.
func update(p *nn.Param, gradient []float32, o nn.AdamW) {
	rate := o.Rate / float32(1-math.Pow(float64(o.Beta1), float64(o.Step)))
	unbias := float32(1 / (1 - math.Pow(float64(o.Beta2), float64(o.Step))))
	keep := float32(1)
	if p.Decays {
		keep -= o.Rate * o.Decay
	}
	// An average that dwindles into the subnormal numbers would slow every step.
	const tiny = 1e-30
	value, momentum, energy := p.Value[:len(gradient)], p.Momentum[:len(gradient)], p.Energy[:len(gradient)]
	for i, g := range gradient {
		m := o.Beta1*momentum[i] + (1-o.Beta1)*g + tiny
		e := o.Beta2*energy[i] + (1-o.Beta2)*g*g + tiny
		momentum[i], energy[i] = m, e
		value[i] = keep*value[i] - rate*m/(float32(math.Sqrt(float64(e*unbias)))+o.Epsilon)
	}
}

func (*learner) Sync() error { return nil }

func (*learner) Close() error { return nil }
