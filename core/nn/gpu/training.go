package gpu

import (
	"fmt"
	"math"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// A trainingMachine is what a Learner and a Tape share: a machine that also holds gradients and the optimiser's averages.
type trainingMachine struct{ machine }

// state is what a trainingMachine keeps on the device from step to step.
var state = [...]struct {
	buffer int
	of     part
}{{paramsBuffer, values}, {momentumBuffer, momentum}, {varianceBuffer, secondMoment}}

func (m *trainingMachine) openForTraining(g *nn.Graph, opts Options) error {
	if err := checkTrainable(g); err != nil {
		return err
	}
	if err := m.open(g, opts); err != nil {
		return err
	}
	if m.device.Adapter().Discrete {
		m.submissionWork *= discreteSpeed
	}
	for _, p := range g.Params() {
		p.PrepareMoments()
	}
	for _, s := range state[1:] {
		m.fill(s.buffer, device.Bytes(m.layout.pack(s.of)))
	}
	m.reserve(gradientsBuffer, 16*m.layout.trained)
	m.reserve(optimiserBuffer, 0)
	return nil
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

func (m *trainingMachine) setOptimiser(o nn.AdamW) {
	unbias := func(beta float32) float32 { return float32(1 / (1 - math.Pow(float64(beta), float64(o.Step)))) }
	m.device.Write(optimiserBuffer, device.Bytes([]float32{ // as Settings in adamw.wgsl
		o.Rate * unbias(o.Beta1), unbias(o.Beta2), 1 - o.Rate*o.Decay, o.Beta1, o.Beta2, o.Epsilon,
	}))
}

// Sync makes the graph's parameters and moving averages current. After an error the graph is as it was.
func (m *trainingMachine) Sync() error {
	var packed [len(state)][]float32
	for i, s := range state {
		packed[i] = make([]float32, 4*m.layout.size)
		if err := m.device.Run(0, 0, s.buffer, device.Bytes(packed[i])); err != nil {
			return err
		}
	}
	for i, s := range state {
		m.layout.unpack(s.of, packed[i])
	}
	return nil
}
