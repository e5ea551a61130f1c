package nn

import (
	"context"
	"fmt"
)

// A Value names a tensor of a graph: Input, or i+1 for the result of node i.
type Value int

// Input is the tensor that a graph is given.
const Input Value = 0

// A Node applies an operator to earlier values.
type Node struct {
	Name string
	Op   Op
	In   []Value
}

// A Graph is a list of nodes in the order in which they run. Its output is the
// result of the last one.
type Graph struct{ Nodes []Node }

// Add appends a node and returns its result.
func (g *Graph) Add(name string, op Op, in ...Value) Value {
	g.Nodes = append(g.Nodes, Node{name, op, in})
	return Value(len(g.Nodes))
}

// Shapes returns the shape of every value, given that of the input.
func (g *Graph) Shapes(input Shape) ([]Shape, error) {
	shapes := append(make([]Shape, 0, len(g.Nodes)+1), input)
	for _, node := range g.Nodes {
		in := make([]Shape, len(node.In))
		for i, v := range node.In {
			if v < 0 || int(v) >= len(shapes) {
				return nil, fmt.Errorf("node %q reads a value that is not yet computed", node.Name)
			}
			in[i] = shapes[v]
		}
		out, err := node.Op.Shape(in)
		if err != nil {
			return nil, fmt.Errorf("node %q: %w", node.Name, err)
		}
		shapes = append(shapes, out)
	}
	return shapes, nil
}

// Params returns everything that training changes by gradient, in node order.
func (g *Graph) Params() []*Param {
	var params []*Param
	for _, node := range g.Nodes {
		switch op := node.Op.(type) {
		case *Conv:
			params = append(params, op.Weights)
			if op.Bias != nil {
				params = append(params, op.Bias)
			}
		case *NormRelu:
			params = append(params, op.Scale, op.Shift)
		}
	}
	return params
}

// A Runner computes a graph's output on some device. It serves one goroutine
// at a time.
type Runner interface {
	// Run takes an input of any size that the graph accepts. The result is
	// valid until the next call.
	Run(ctx context.Context, input Tensor) (Tensor, error)
	Close() error
}
