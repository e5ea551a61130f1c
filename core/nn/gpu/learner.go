package gpu

import (
	"context"
	"fmt"
	"math"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// A Learner is an nn.Learner on a GPU. Parameters stay on the device until
// Sync, so an error of the device loses the steps since then.
type Learner struct {
	machine
	heads  int
	shapes [3]nn.Shape // of the batch that the loaded program takes
	lesson *lesson
}

// state is what a Learner keeps on the device from step to step.
var state = [...]struct {
	buffer int
	of     part
}{{paramsBuffer, values}, {momentumBuffer, momentum}, {energyBuffer, energy}}

// NewLearner opens the fastest adapter and prepares g for training on it.
// heads has an entry for each output channel.
func NewLearner(g *nn.Graph, heads []nn.Head, opts Options) (*Learner, error) {
	if err := checkTrainable(g); err != nil {
		return nil, err
	}
	l := &Learner{heads: len(heads)}
	if err := l.open(g, opts); err != nil {
		return nil, err
	}
	for _, p := range g.Params() {
		if p.Momentum == nil {
			p.Momentum, p.Energy = make([]float32, len(p.Value)), make([]float32, len(p.Value))
		}
	}
	for _, s := range state[1:] {
		l.fill(s.buffer, device.Bytes(l.layout.pack(s.of)))
	}
	l.reserve(gradientsBuffer, 16*l.layout.trained)
	l.reserve(optimiserBuffer, 0)
	packed := make([]float32, 12*ceilDiv(len(heads), 4)) // as Head in loss.wgsl
	for c, head := range heads {
		at := 12*(c/4) + c%4
		packed[at], packed[at+4], packed[at+8] = float32(flag(head.Logistic)), head.Dice, head.Weight
	}
	l.fill(headsBuffer, device.Bytes(packed))
	return l, nil
}

func checkTrainable(g *nn.Graph) error {
	readers := countReaders(g.Nodes)
	for i, node := range g.Nodes {
		trainable := false
		switch op := node.Op.(type) {
		case *nn.Conv:
			trainable = !op.Relu
		case *nn.NormRelu, nn.UpsampleAdd, nn.Upsample, nn.MaxPool, nn.Add:
			trainable = true
		}
		if !trainable {
			return fmt.Errorf("node %q: the operator %T cannot be trained on the GPU", node.Name, node.Op)
		}
		if i < len(g.Nodes)-1 && readers[nn.Value(i+1)] == 0 {
			return fmt.Errorf("node %q: nothing reads its result", node.Name)
		}
	}
	return nil
}

// Step implements nn.Learner.
func (l *Learner) Step(batch nn.Batch, o nn.AdamW) (float64, error) {
	if shapes := [3]nn.Shape{batch.Input.Shape, batch.Target.Shape, batch.Weight.Shape}; l.lesson == nil || shapes != l.shapes {
		if err := l.prepare(shapes); err != nil {
			return 0, err
		}
	}
	for i, t := range []nn.Tensor{batch.Input, batch.Target, batch.Weight} {
		l.device.Write(l.lesson.uploads[i].buffer, device.Bytes(t.Data[:t.Len()]))
	}
	unbias := func(beta float32) float32 { return float32(1 / (1 - math.Pow(float64(beta), float64(o.Step)))) }
	l.device.Write(optimiserBuffer, device.Bytes([]float32{ // as Settings in adamw.wgsl
		o.Rate * unbias(o.Beta1), unbias(o.Beta2), 1 - o.Rate*o.Decay, o.Beta1, o.Beta2, o.Epsilon,
	}))
	losses := make([]float32, l.heads)
	if err := l.run(context.Background(), l.lesson.result, losses); err != nil {
		return 0, err
	}
	total := 0.0
	for _, loss := range losses {
		total += float64(loss)
	}
	return total, nil
}

func (l *Learner) prepare(shapes [3]nn.Shape) error {
	p, err := newProgram(l.graph, shapes[0], l.layout)
	if err != nil {
		return err
	}
	out := p.shapes[len(p.shapes)-1]
	if out != shapes[1] || out != shapes[2] || out.C != l.heads {
		return fmt.Errorf("an output of %v does not fit targets of %v and %d heads", out, shapes[1], l.heads)
	}
	s := &lesson{program: p, moments: map[*nn.NormRelu]*tensor{}, gradients: make([]*tensor, len(p.shapes))}
	_, input := s.upload(shapes[0])
	_, truth := s.upload(out)
	_, weight := s.upload(out)
	values := s.forward(input, s.operate)
	s.result = s.loss(values[len(values)-1], truth, weight)
	s.backward(values)
	s.each(adamwShader, l.layout.trained, []int{l.layout.decaying},
		lasting(optimiserBuffer), lasting(gradientsBuffer), lasting(paramsBuffer), lasting(momentumBuffer), lasting(energyBuffer))
	if err := l.load(p); err != nil {
		return err
	}
	l.shapes, l.lesson = shapes, s
	return nil
}

// Sync implements nn.Learner. After an error the graph is as it was.
func (l *Learner) Sync() error {
	var packed [len(state)][]float32
	for i, s := range state {
		packed[i] = make([]float32, 4*l.layout.size)
		if err := l.device.Run(0, 0, s.buffer, device.Bytes(packed[i])); err != nil {
			return err
		}
	}
	for i, s := range state {
		l.layout.unpack(s.of, packed[i])
	}
	return nil
}
