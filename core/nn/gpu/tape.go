package gpu

import (
	"context"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// A Tape does on a GPU what cpu.Tape does: it runs a graph forward and backward
// under a loss of the caller's own. An error of the device in Backward or Update
// is returned by the next Forward or Sync.
type Tape struct {
	trainingMachine
	step                                *trainingProgram
	input, output, dOutput, dInput      *tensor
	hostOutput, hostDOutput, hostDInput nn.Tensor
	err                                 error
}

// The phases of a Tape's program.
const (
	forwardPhase = iota
	backwardPhase
	updatePhase
)

// NewTape opens the fastest adapter and prepares g for training on it.
func NewTape(g *nn.Graph, opts Options) (*Tape, error) {
	t := &Tape{}
	if err := t.openForTraining(g, opts); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Tape) prepare(input nn.Shape) error {
	s, err := newTrainingProgram(t.graph, input, t.layout)
	if err != nil {
		return err
	}
	s.toInput = true
	dense, padded := s.upload(input)
	values := s.forward(padded, s.operate)
	output := s.download(values[len(values)-1])
	s.endPhase()
	var dOutput *tensor
	dOutput, s.gradients[len(values)-1] = s.upload(output.Shape)
	s.backward(values)
	dInput := s.download(s.gradients[nn.Input])
	s.endPhase()
	s.update()
	if err := t.load(s.program); err != nil {
		return err
	}
	t.step, t.input, t.output, t.dOutput, t.dInput = s, dense, output, dOutput, dInput
	t.hostOutput, t.hostDOutput, t.hostDInput = nn.NewTensor(output.Shape), nn.NewTensor(output.Shape), nn.NewTensor(input)
	return nil
}

// Forward returns the graph's output under its present weights, and a tensor
// that the caller fills with the loss's gradient. Both last until Backward.
func (t *Tape) Forward(input nn.Tensor) (output, gradient nn.Tensor, err error) {
	if t.err == nil && (t.step == nil || input.Shape != t.input.Shape) {
		if err := t.prepare(input.Shape); err != nil {
			return output, gradient, err
		}
	}
	if t.err == nil {
		t.device.Write(t.input.buffer, device.Bytes(input.Data[:input.Len()]))
		t.err = t.runPhase(context.Background(), forwardPhase, t.output, t.hostOutput.Data)
	}
	return t.hostOutput, t.hostDOutput, t.err
}

// Backward follows one Forward and computes the parameters' gradients. With
// toInput it also returns that of the input, which lasts until the next Forward.
func (t *Tape) Backward(toInput bool) nn.Tensor {
	wanted := t.hostDInput.Data
	if !toInput {
		wanted = wanted[:1]
	}
	if t.err == nil {
		t.device.Write(t.dOutput.buffer, device.Bytes(t.hostDOutput.Data))
		t.err = t.runPhase(context.Background(), backwardPhase, t.dInput, wanted)
	}
	return t.hostDInput
}

// Update moves the weights along the gradients of the last Backward.
func (t *Tape) Update(optimiser nn.AdamW) {
	if t.err == nil {
		t.setOptimiser(optimiser)
		t.err = t.runPhase(context.Background(), updatePhase, lasting(paramsBuffer), make([]float32, 1))
	}
}

// Sync makes the graph's parameters and moving averages current.
func (t *Tape) Sync() error {
	if t.err != nil {
		return t.err
	}
	return t.trainingMachine.Sync()
}
