// Package gpu runs and trains networks with WebGPU: in the browser through
// navigator.gpu, and elsewhere through the library wgpu-native.
//
// A graph and an input's shape become a program, a list of dispatches of the
// shaders in the folder shaders. The weights go to the device once, and a run
// is one upload, one submission and one read-back. On the device, channels are
// padded with zeros to a multiple of four, and each four are a quad.
package gpu

import (
	"context"
	"fmt"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// Options choose an adapter.
type Options struct {
	// Software allows an adapter that the processor imitates, where there is no
	// other. It is far slower than package cpu.
	Software bool
	// InProcess does without the child process of [Isolate], which spares a copy
	// of every batch.
	InProcess bool
}

// Isolate has each Runner and Learner work in a child process, so that a
// driver's crash is an error like any other and does not end the program. The
// child is the running executable: call Isolate first in main, where in the
// child it never returns. In a browser it does nothing.
func Isolate() { device.Isolate() }

// A Runner is an nn.Runner on a GPU. After an error of the device, every Run fails.
type Runner struct {
	machine
	shape         nn.Shape // the input that the loaded program takes
	input, output *tensor
	result        []float32
}

// NewRunner opens the fastest adapter and prepares g for inference on it.
func NewRunner(g *nn.Graph, opts Options) (*Runner, error) {
	for _, node := range g.Nodes {
		if !runs(node.Op) {
			return nil, fmt.Errorf("node %q: the operator %T does not run on the GPU", node.Name, node.Op)
		}
	}
	r := &Runner{}
	if err := r.open(g, opts); err != nil {
		return nil, err
	}
	return r, nil
}

// Run implements nn.Runner.
func (r *Runner) Run(ctx context.Context, input nn.Tensor) (nn.Tensor, error) {
	if err := r.await(ctx); err != nil {
		return nn.Tensor{}, err
	}
	if r.input == nil || input.Shape != r.shape {
		if err := r.prepare(input.Shape); err != nil {
			return nn.Tensor{}, err
		}
	}
	size := r.output.Len()
	if cap(r.result) < size {
		r.result = make([]float32, size)
	}
	r.device.Write(r.input.buffer, device.Bytes(input.Data[:input.Len()]))
	if err := r.run(ctx, r.output, r.result[:size]); err != nil {
		return nn.Tensor{}, err
	}
	return nn.Tensor{Shape: r.output.Shape, Data: r.result[:size]}, nil
}

func (r *Runner) prepare(shape nn.Shape) error {
	p, err := newProgram(r.graph, shape, r.layout)
	if err != nil {
		return err
	}
	input, padded := p.upload(shape)
	values := p.forward(padded, p.operate)
	output := p.download(values[len(values)-1])
	if err := r.load(p); err != nil {
		return err
	}
	r.shape, r.input, r.output = shape, input, output
	return nil
}
