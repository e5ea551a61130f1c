// Package onnx reads and writes networks as ONNX files.
//
// A file's tensors are [n, c, h, w]; the graphs of package nn hold the same
// values channels last. docs/models.md lists the operators that are read, and
// the limits.
package onnx

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/mistara-dev/mistara/core/nn"
)

// A Model is a network that was read. It is safe for concurrent use.
type Model struct {
	Metadata map[string]string
	Producer string // the program that wrote the file, with its version
	Opset    int
	// Input is the shape that the file declares, with 0 where any size will do.
	Input nn.Shape
	// Operators counts the nodes of each type.
	Operators map[string]int
	// Weights counts the numbers stored.
	Weights int

	file          *file
	input, output string
	nodes         []node // those that the output depends on
	constants     map[string]*stored
	limits        limits
	anySize       atomic.Pointer[nn.Graph] // once made, if the graph does not depend on the size; never changed
}

// Read reads a model's first output, which must depend on its first input alone. It
// checks the file's structure and that every operator is known; whether they fit
// together shows in [Model.Graph]. The model refers to data, which must not change.
func Read(data []byte) (_ *Model, err error) {
	defer catch(&err)
	f := parse(data)
	inputs := slices.DeleteFunc(f.inputs, func(p port) bool { return f.constants[p.name] != nil })
	require(len(inputs) > 0, ErrUnsupported, "it has 0 inputs, not one")
	in := inputs[0]
	require(isFloat(in.kind), ErrUnsupported, "its input is not of floating-point numbers")
	if in.dims == nil {
		in.dims = make([]int, 4)
	}
	require(len(in.dims) == 4, ErrUnsupported, "its input has %d axes, not [batch, channels, height, width]", len(in.dims))
	m := f.model(in.name, 0)
	further := map[string]bool{}
	for _, p := range inputs[1:] {
		further[p.name] = true
	}
	for _, n := range m.nodes {
		require(!slices.ContainsFunc(n.inputs, func(name string) bool { return further[name] }), ErrUnsupported, "it has %d inputs, not one", len(inputs))
	}
	m.Input = shapeOf(in.dims)
	return m, nil
}

// Branch returns one of the [WriteOptions.Branches] that m was written with. Its
// input is what the branch reads: m's output, or the regions pooled from that.
func (m *Model) Branch(name string) (_ *Model, err error) {
	defer catch(&err)
	i := slices.IndexFunc(m.file.outputs, func(p port) bool { return p.name == name })
	require(i > 0, ErrInvalid, "it has no further output %q", name)
	return m.file.model(branchInput(name), i), nil
}

// model returns the part of f that computes one of its outputs.
func (f *file) model(input string, output int) *Model {
	m := &Model{
		Metadata: f.metadata, Producer: f.producer, Opset: f.opset, Operators: map[string]int{},
		file: f, input: input, output: f.outputs[output].name, constants: f.constants, limits: defaultLimits(),
	}
	needed := map[string]bool{m.output: true}
	for _, n := range slices.Backward(f.nodes) {
		if slices.ContainsFunc(n.outputs, func(name string) bool { return name != "" && name != input && needed[name] }) {
			m.nodes = append(m.nodes, n)
			for _, name := range n.inputs {
				needed[name] = true
			}
		}
	}
	slices.Reverse(m.nodes)
	for _, n := range m.nodes {
		require(operatorFor(n.op) != nil, ErrUnsupported, "node %.80q: the operator %.80q is not supported", n.name, n.op)
		m.Operators[n.op]++
		if t := n.attributes["value"].tensor; t != nil {
			m.Weights += t.count
		}
	}
	for _, t := range f.constants {
		m.Weights += t.count
	}
	require(m.Weights <= maxWeights, ErrTooLarge, "it has %d weights, and the limit is %d", m.Weights, maxWeights)
	return m
}

// Graph returns the network for one shape of input, with the arithmetic on
// shapes and constants done. Each call returns weights of its own. What [Write]
// wrote comes back as the graph that it was given, which serves any size.
func (m *Model) Graph(input nn.Shape) (*nn.Graph, error) {
	g, err := m.graph(input)
	if err != nil || g != m.anySize.Load() {
		return g, err
	}
	own := &nn.Graph{}
	for _, n := range g.Nodes {
		if shared, ok := n.Op.(*nn.Conv); ok {
			c := *shared
			c.Weights = &nn.Param{Value: slices.Clone(c.Weights.Value), Decays: true}
			if c.Bias != nil {
				c.Bias = &nn.Param{Value: slices.Clone(c.Bias.Value)}
			}
			n.Op = &c
		}
		own.Add(n.Name, n.Op, slices.Clone(n.In)...)
	}
	return own, nil
}

// Output returns the shape of the result for one shape of input. It fails where [Model.Graph] would.
func (m *Model) Output(input nn.Shape) (nn.Shape, error) {
	g, err := m.graph(input)
	if err != nil {
		return nn.Shape{}, err
	}
	shapes, err := g.Shapes(input)
	if err != nil {
		return nn.Shape{}, err
	}
	return shapes[len(shapes)-1], nil
}

// graph returns the same graph every time, if that serves any size.
func (m *Model) graph(input nn.Shape) (_ *nn.Graph, err error) {
	defer catch(&err)
	m.accept(input)
	g := m.anySize.Load()
	if g == nil {
		l := m.lower(dimsOf(input))
		require(len(l.result.dims) == 4, ErrUnsupported, "its output is %v, not [batch, channels, height, width]", l.result.dims)
		if g = l.finish(); !l.sizeDependent && !slices.ContainsFunc(g.Nodes, knowsSize) {
			m.anySize.CompareAndSwap(nil, g)
			g = m.anySize.Load()
		}
	}
	m.limits.check(g, input)
	return g, nil
}

func (m *Model) accept(input nn.Shape) {
	for i, size := range dimsOf(input) {
		want, axis := dimsOf(m.Input)[i], []string{"batch size", "number of channels", "height", "width"}[i]
		require(size > 0, ErrInvalid, "the input is empty")
		require(want == 0 || want == size, ErrUnsupported, "its %s is fixed at %d, and the input's is %d", axis, want, size)
	}
}

// Runner returns a runner for inputs of any shape that the model accepts. It
// has build make a back end's runner for the shape first, and again for another
// shape only if the graph depends on it. build must not change the graph.
func (m *Model) Runner(first nn.Shape, build func(*nn.Graph) (nn.Runner, error)) (nn.Runner, error) {
	r := &runner{model: m, build: build}
	if err := r.prepare(first); err != nil {
		return nil, err
	}
	return r, nil
}

type runner struct {
	model   *Model
	build   func(*nn.Graph) (nn.Runner, error)
	backend nn.Runner // nil after a failure
	graph   *nn.Graph
	shape   nn.Shape
}

func (r *runner) prepare(shape nn.Shape) error {
	if r.backend != nil && shape == r.shape {
		return nil
	}
	g, err := r.model.graph(shape)
	if err != nil {
		return err
	}
	if r.backend == nil || g != r.graph {
		if err := r.Close(); err != nil {
			return err
		}
		backend, err := r.build(g)
		if err != nil {
			return err
		}
		r.backend = backend
	}
	r.graph, r.shape = g, shape
	return nil
}

func (r *runner) Run(ctx context.Context, input nn.Tensor) (nn.Tensor, error) {
	if err := r.prepare(input.Shape); err != nil {
		return nn.Tensor{}, err
	}
	return r.backend.Run(ctx, input)
}

func (r *runner) Close() error {
	backend := r.backend
	if r.backend = nil; backend == nil {
		return nil
	}
	return backend.Close()
}
