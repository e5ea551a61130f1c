//go:build !js

package reference

import (
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// An array is a tensor in row-major order. Single precision holds the integers
// of shape arithmetic exactly too.
type array struct {
	shape []int
	data  []float32
	whole bool // whether its type is an integer
}

func scalar(v float32) array { return array{data: []float32{v}} }

func size(shape []int) int {
	n := 1
	for _, extent := range shape {
		n *= extent
	}
	return n
}

func (a array) as(shape ...int) array {
	need(size(shape) == len(a.data), "the shape %v does not fit %v", shape, a.shape)
	a.shape = shape
	return a
}

func (a array) axis(i int) int { return (i + len(a.shape)) % len(a.shape) }

// along returns an array of the same type with count positions along an axis.
// Each element is a function of its position and of the old ones in line with it.
func (a array) along(axis, count int, element func(i int, old func(int) float32) float32) array {
	b := array{shape: slices.Clone(a.shape), whole: a.whole}
	b.shape[axis] = count
	b.data = make([]float32, 0, size(b.shape))
	inner, line := size(a.shape[axis+1:]), 0
	old := func(i int) float32 { return a.data[line+i*inner] }
	for outer := range size(a.shape[:axis]) {
		for i := range count {
			for k := range inner {
				line = outer*a.shape[axis]*inner + k
				b.data = append(b.data, element(i, old))
			}
		}
	}
	return b
}

// picked is along for elements that are copied. Beyond the edges lies fill.
func (a array) picked(axis, count int, fill float32, from func(i int) int) array {
	return a.along(axis, count, func(i int, old func(int) float32) float32 {
		if at := from(i); at >= 0 && at < a.shape[axis] {
			return old(at)
		}
		return fill
	})
}

func (a array) padded(axis, before, after int, fill float32) array {
	if before == 0 && after == 0 {
		return a
	}
	return a.picked(axis, before+a.shape[axis]+after, fill, func(i int) int { return i - before })
}

func (a array) part(axis, start, count int) array {
	return a.padded(axis, -start, start+count-a.shape[axis], 0)
}

func joined(axis int, parts ...array) array {
	b := array{shape: slices.Clone(parts[0].shape), whole: parts[0].whole}
	for _, p := range parts[1:] {
		b.shape[axis] += p.shape[axis]
	}
	for outer := range size(b.shape[:axis]) {
		for _, p := range parts {
			n := size(p.shape[axis:])
			b.data = append(b.data, p.data[outer*n:][:n]...)
		}
	}
	return b
}

func (a array) transposed(order ...int) array {
	need(len(order) == len(a.shape), "a tensor of shape %v does not have %d axes", a.shape, len(order))
	b, strides := array{data: make([]float32, len(a.data)), whole: a.whole}, []int(nil)
	for _, axis := range order {
		b.shape, strides = append(b.shape, a.shape[axis]), append(strides, size(a.shape[axis+1:]))
	}
	for i := range b.data {
		at, rest := 0, i
		for k, extent := range slices.Backward(b.shape) {
			at, rest = at+rest%extent*strides[k], rest/extent
		}
		b.data[i] = a.data[at]
	}
	return b
}

// spread repeats a's axes of size 1, so that it fits an array of the given shape.
func (a array) spread(shape []int) array {
	a.shape = append(slices.Repeat([]int{1}, max(len(shape)-len(a.shape), 0)), a.shape...)
	for k, extent := range slices.Backward(shape) {
		if axis := k + len(a.shape) - len(shape); a.shape[axis] == 1 && extent != 1 {
			a = a.picked(axis, extent, 0, func(int) int { return 0 })
		}
	}
	return a
}

// evaluate has Gorgonia compute an expression of some arrays.
func evaluate(expression func(in ...*gorgonia.Node) (*gorgonia.Node, error), in ...array) array {
	g := gorgonia.NewGraph()
	var nodes []*gorgonia.Node
	for i, a := range in {
		t := tensor.New(tensor.WithShape(a.shape...), tensor.WithBacking(slices.Clone(a.data))) // it may work in place
		nodes = append(nodes, gorgonia.NodeFromAny(g, t, gorgonia.WithName(string(rune('a'+i)))))
	}
	result := must(expression(nodes...))
	machine := gorgonia.NewTapeMachine(g)
	defer machine.Close() //nolint:errcheck // It holds only memory.
	err := machine.RunAll()
	need(err == nil, "%v", err)
	value := result.Value()
	if t, ok := value.(tensor.Tensor); ok {
		value = tensor.Materialize(t)
	}
	return array{shape: slices.Clone(result.Shape()), data: slices.Clone(floats(value.Data()))}
}

// each applies one of Gorgonia's functions to the elements.
func (a array) each(f func(*gorgonia.Node) (*gorgonia.Node, error)) array {
	a.data = evaluate(func(in ...*gorgonia.Node) (*gorgonia.Node, error) { return f(in[0]) }, a.vector()).data[:len(a.data)]
	return a
}

// with applies one of Gorgonia's functions to the elements of a and b.
func (a array) with(f func(a, b *gorgonia.Node) (*gorgonia.Node, error), b array) array {
	a = a.spread(b.shape)
	b = b.spread(a.shape).as(a.shape...)
	a.data = evaluate(func(in ...*gorgonia.Node) (*gorgonia.Node, error) { return f(in[0], in[1]) }, a.vector(), b.vector()).data[:len(a.data)]
	return a
}

// vector returns the elements in a row, lengthened where Gorgonia would take
// them for a scalar.
func (a array) vector() array {
	if len(a.data) < 2 {
		a.data = append(slices.Clone(a.data), 1, 1)
	}
	return a.as(len(a.data))
}
