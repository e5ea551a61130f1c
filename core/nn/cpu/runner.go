// Package cpu runs and trains networks on the processor, with vector
// instructions where there are any.
package cpu

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"unsafe"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// Instructions names the vector instructions in use, such as "AVX2".
func Instructions() string { return kernel.Name() }

// A layer computes one node.
type layer interface {
	forward(workers workerPool, out nn.Tensor, in []nn.Tensor)
}

func newLayer(op nn.Op, w *worker) (layer, error) {
	switch op := op.(type) {
	case *fused:
		op.prepare(w)
		return op, nil
	case *nn.Conv:
		return newConv(op, w), nil
	case nn.UpsampleAdd, nn.Upsample:
		return upsample{}, nil
	case nn.MaxPool:
		return maxPool{}, nil
	case nn.Add:
		return sum{}, nil
	}
	if l := importedLayer(op); l != nil {
		return l, nil
	}
	return nil, fmt.Errorf("the operator %T does not run on the CPU", op)
}

// A machine is what running and learning share: layers, threads and planned memory.
type machine struct {
	graph   *nn.Graph
	layers  []layer
	workers workerPool
	plan    *nn.Plan
	arena   []float32
	input   nn.Tensor
	in      []nn.Tensor
}

func newMachine(g *nn.Graph, threads int, build func(nn.Op, *worker) (layer, error)) (machine, error) {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	m := machine{graph: g, workers: make(workerPool, threads)}
	for _, node := range g.Nodes {
		l, err := build(node.Op, &m.workers[0])
		if err != nil {
			return machine{}, fmt.Errorf("node %q: %w", node.Name, err)
		}
		m.layers = append(m.layers, l)
	}
	return m, nil
}

func (m *machine) tensor(v nn.Value, offsets []int) nn.Tensor {
	shape := m.plan.Shapes[v]
	return nn.Tensor{Shape: shape, Data: m.arena[offsets[v]:][:shape.Len()]}
}

// inputs returns what a node reads, until the next call.
func (m *machine) inputs(node nn.Node) []nn.Tensor {
	m.in = m.in[:0]
	for _, v := range node.In {
		if v == nn.Input {
			m.in = append(m.in, m.input)
		} else {
			m.in = append(m.in, m.tensor(v, m.plan.Offsets))
		}
	}
	return m.in
}

func (m *machine) forward(ctx context.Context, input nn.Tensor, learn bool) (nn.Tensor, error) {
	if m.plan == nil || m.plan.Shapes[nn.Input] != input.Shape {
		plan, err := nn.NewPlan(m.graph, input.Shape, learn)
		if err != nil {
			return nn.Tensor{}, err
		}
		m.plan = plan
		if plan.Size > len(m.arena) {
			discard(m.arena)
			m.arena, m.in = nil, nil // let the collector have it first
			preferHugePages(sized(&m.arena, plan.Size))
		}
	}
	if m.input = input; learn { // The caller may reuse its input before the backward pass.
		m.input = m.tensor(nn.Input, m.plan.Offsets)
		copy(m.input.Data, input.Data)
	}
	out := m.input
	for i, node := range m.graph.Nodes {
		if err := ctx.Err(); err != nil {
			return nn.Tensor{}, err
		}
		out = m.tensor(nn.Value(i+1), m.plan.Offsets)
		m.layers[i].forward(m.workers, out, m.inputs(node))
	}
	return out, nil
}

type runner struct {
	machine
	given *nn.Graph // before fusion
}

// NewRunner prepares g for inference on so many threads; 0 means every core.
// The result does not depend on their number.
func NewRunner(g *nn.Graph, threads int) (nn.Runner, error) {
	m, err := newMachine(fuse(g), threads, newLayer)
	if err != nil {
		return nil, err
	}
	return &runner{m, g}, nil
}

func (r *runner) Run(ctx context.Context, input nn.Tensor) (nn.Tensor, error) {
	if r.plan == nil || r.plan.Shapes[nn.Input] != input.Shape {
		if _, err := r.given.Shapes(input.Shape); err != nil {
			return nn.Tensor{}, err
		}
	}
	if overlap(input.Data, r.arena) { // the last result
		input.Data = slices.Clone(input.Data)
	}
	return r.forward(ctx, input, false)
}

func (*runner) Close() error { return nil }

// overlap reports whether part starts within whole.
func overlap(part, whole []float32) bool {
	return uintptr(unsafe.Pointer(unsafe.SliceData(part)))-uintptr(unsafe.Pointer(unsafe.SliceData(whole))) < 4*uintptr(len(whole))
}
