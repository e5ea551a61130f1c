package onnx

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// A value is a tensor of the file: either a constant, known now, or dynamic,
// which means that the graph computes it from its input.
type value struct {
	dims    []int
	kind    int
	numbers []float64 // of a constant, in row-major order

	dynamic bool
	// tensor holds the elements. Read as [n, c, h, w] they come in row-major order,
	// but its shape need not be dims: reshaping is put off until it matters.
	tensor nn.Value
	// contiguous means instead that tensor's memory has them in row-major order. That
	// is how [n, h, w, c] and [n, tokens, c] are held, without a copy of the picture.
	contiguous bool
	// shared means that tensor has other readers, so nothing may be fused into its node.
	shared bool
}

// A lowering turns a model's nodes into a graph, for one shape of input.
type lowering struct {
	*Model
	graph         nn.Graph
	shapes        []nn.Shape // by nn.Value
	values        map[string]value
	readers       map[string]int
	upsampledFrom map[nn.Value]value // tensors that repeat each pixel of another 2×2 times
	budget        float64            // numbers that may still be computed
	sizeDependent bool               // whether a constant was derived from the input's size
	result        value

	// The node at hand, and those of its attributes that were not yet looked at.
	node   node
	unread map[string]attribute
}

func shapeOf(dims []int) nn.Shape {
	d := padded(dims, 4)
	return nn.Shape{N: d[0], C: d[1], H: d[2], W: d[3]}
}

func dimsOf(s nn.Shape) []int { return []int{s.N, s.C, s.H, s.W} }

// padded puts axes of size 1 before dims.
func padded(dims []int, rank int) []int {
	require(len(dims) <= rank, ErrUnsupported, "a tensor of shape %v has more than %d axes", dims, rank)
	return append(slices.Repeat([]int{1}, rank-len(dims)), dims...)
}

func (m *Model) lower(input []int) *lowering {
	m.limits.hold(volume(input...))
	l := &lowering{
		Model: m, shapes: []nn.Shape{shapeOf(input)},
		values:  map[string]value{m.input: {dims: input, kind: pb.Float, dynamic: true, tensor: nn.Input}},
		readers: map[string]int{m.output: 1}, upsampledFrom: map[nn.Value]value{},
		budget: float64(m.limits.derived) + 5*float64(m.Weights),
	}
	for _, n := range m.nodes {
		for _, name := range n.inputs {
			l.readers[name]++
		}
	}
	waiting := maps.Clone(l.readers)
	for _, n := range m.nodes {
		l.apply(n)
		for _, name := range n.inputs {
			if waiting[name]--; waiting[name] == 0 {
				delete(l.values, name) // so that the next layer's weights can have its memory
			}
		}
	}
	l.result = l.lookUp(m.output)
	return l
}

func (l *lowering) apply(n node) {
	defer func() {
		r := recover()
		if refused, ok := r.(refusal); ok {
			refuse(refused.kind, "node %.80q (%s): %s", n.name, n.op, refused.cause)
		} else if r != nil {
			panic(r)
		}
	}()
	l.node, l.unread = n, maps.Clone(n.attributes)
	results := operatorFor(n.op)(l)
	// An attribute that we do not know may change what the operator means.
	require(len(l.unread) == 0, ErrUnsupported, "the attributes %.40q are not supported", slices.Sorted(maps.Keys(l.unread)))
	for i, name := range n.outputs {
		if name == "" || l.readers[name] == 0 {
			continue
		}
		require(i < len(results), ErrUnsupported, "its output %d is not supported", i+1)
		require(len(results[i].dims) <= maxRank, ErrTooLarge, "its output has more than %d axes", maxRank)
		l.values[name] = results[i]
	}
}

func (l *lowering) lookUp(name string) value {
	v, ok := l.values[name]
	if t := l.constants[name]; !ok && t != nil {
		v, ok = t.value(), true
		l.values[name] = v
	}
	require(ok, ErrInvalid, "nothing before it gives the tensor %.80q", name)
	v.shared = v.shared || l.readers[name] > 1
	return v
}

// spend accounts for an array of the given extents, and returns its length.
func (l *lowering) spend(dims ...int) int {
	require(slices.Min(append(dims[:len(dims):len(dims)], 0)) == 0, ErrInvalid, "the shape %v is negative", dims)
	// An empty array may still have long axes, which loops would walk.
	room := 1.0
	for _, d := range dims {
		room *= float64(max(d, 1))
	}
	l.budget -= room
	require(l.budget >= 0, ErrTooLarge, "its constants and tables grow far beyond the size of the file")
	return int(volume(dims...))
}

// constant returns the tensor whose elements at gives.
func (l *lowering) constant(dims []int, kind int, at func(i int) float64) value {
	v := value{dims: dims, kind: kind, numbers: make([]float64, l.spend(dims...))}
	for i := range v.numbers {
		v.numbers[i] = narrow(at(i), kind)
	}
	return v
}

// emit adds a node to the graph. Its result has the four axes of its shape.
func (l *lowering) emit(o nn.Op, in ...nn.Value) value {
	require(len(l.graph.Nodes) < maxNodes, ErrTooLarge, "it takes more than %d steps", maxNodes)
	shapes := make([]nn.Shape, len(in))
	for i, v := range in {
		shapes[i] = l.shapes[v]
	}
	shape, err := o.Shape(shapes)
	require(err == nil, ErrInvalid, "%v", err)
	require(slices.Min(dimsOf(shape)) > 0, ErrUnsupported, "a tensor is empty")
	l.limits.hold(volume(dimsOf(shape)...))
	l.shapes = append(l.shapes, shape)
	return value{dims: dimsOf(shape), kind: pb.Float, dynamic: true, tensor: l.graph.Add(l.node.name, o, in...)}
}

// as gives v's elements another shape.
func (v value) as(dims ...int) value {
	v.dims = dims
	return v
}

// like gives v, which was computed from x element by element, the shape and order of x.
func (v value) like(x value) value {
	v.dims, v.contiguous = x.dims, x.contiguous
	return v
}

// nhwc returns a graph tensor of v whose shape is that of its axes.
func (l *lowering) nhwc(v value) nn.Value {
	want := shapeOf(v.dims)
	pixels := want.H * want.W
	if !v.dynamic {
		t := nn.Tensor{Shape: want, Data: make([]float32, l.spend(v.dims...))}
		for i, x := range v.numbers {
			t.Data[(i/pixels/want.C*pixels+i%pixels)*want.C+i/pixels%want.C] = float32(x)
		}
		return l.emit(&op.Constant{Value: t}).tensor
	}
	if s := l.shapes[v.tensor]; !v.contiguous && s.N == want.N && s.C == want.C {
		return l.reshaped(v.tensor, want)
	}
	return l.emit(&op.Permute{Dims: []int{want.N, want.C, pixels}, Order: []int{0, 2, 1}, Result: want}, l.rowMajor(v)).tensor
}

// rowMajor returns a graph tensor whose memory has v's elements in row-major order.
func (l *lowering) rowMajor(v value) nn.Value {
	s := l.shapes[v.tensor]
	if v.contiguous || s.C == 1 || s.H*s.W == 1 {
		return v.tensor
	}
	return l.emit(&op.Permute{Dims: []int{s.N, s.H * s.W, s.C}, Order: []int{0, 2, 1}, Result: shapeOf([]int{s.Len()})}, v.tensor).tensor
}

// reshaped returns a graph tensor with the same memory and another shape.
func (l *lowering) reshaped(tensor nn.Value, s nn.Shape) nn.Value {
	if l.shapes[tensor] == s {
		return tensor
	}
	return l.copied(tensor, s)
}

func (l *lowering) copied(tensor nn.Value, s nn.Shape) nn.Value {
	return l.emit(&op.Permute{Dims: []int{s.Len()}, Order: []int{0}, Result: s}, tensor).tensor
}

// inOrder returns a graph tensor whose n, h, w and c are v's axes in their own order.
func (l *lowering) inOrder(v value) nn.Value {
	d := padded(v.dims, 4)
	s := nn.Shape{N: d[0], H: d[1], W: d[2], C: d[3]}
	if v.dynamic {
		return l.reshaped(l.rowMajor(v), s)
	}
	t := nn.Tensor{Shape: s, Data: make([]float32, l.spend(v.dims...))}
	for i, x := range v.numbers {
		t.Data[i] = float32(x)
	}
	return l.emit(&op.Constant{Value: t}).tensor
}

// hasLastAxisInChannels reports whether the channels of v's tensor are its last axis.
func (l *lowering) hasLastAxisInChannels(v value) bool {
	return v.dynamic && v.contiguous && len(v.dims) > 0 && l.shapes[v.tensor].C == v.dims[len(v.dims)-1]
}

// lastAxisInChannels returns v in a graph tensor of which that is so.
func (l *lowering) lastAxisInChannels(v value) value {
	if l.hasLastAxisInChannels(v) {
		return v
	}
	d := padded(v.dims, max(3, len(v.dims)))
	last := len(d) - 1
	tensor := l.inOrder(v.as(d[0], product(d[1:last-1]), d[last-1], d[last]))
	return value{dims: v.dims, kind: pb.Float, dynamic: true, tensor: tensor, contiguous: true, shared: v.shared}
}

// ordered marks a result whose memory is in row-major order for dims.
func (v value) ordered(dims ...int) value {
	v.dims, v.contiguous = dims, true
	return v
}

// fusibleOp returns the operator that computes v if it may still be changed, or nil.
func (l *lowering) fusibleOp(v value) nn.Op {
	if !v.dynamic || v.shared || v.tensor == nn.Input {
		return nil
	}
	return l.graph.Nodes[v.tensor-1].Op
}

// finish returns the nodes that the result depends on.
func (l *lowering) finish() *nn.Graph {
	l.node.name = fmt.Sprintf("%.80s", l.output)
	out := l.nhwc(l.result)
	if out == nn.Input {
		out = l.copied(out, l.shapes[out]) // A graph needs a node.
	}
	needed := make([]bool, out+1)
	needed[out] = true
	for v := out; v > nn.Input; v-- {
		for _, in := range l.graph.Nodes[v-1].In {
			needed[in] = needed[in] || needed[v]
		}
	}
	g, renamed := &nn.Graph{}, make([]nn.Value, out+1)
	for i, n := range l.graph.Nodes[:out] {
		if needed[i+1] {
			in := make([]nn.Value, len(n.In))
			for k, v := range n.In {
				in[k] = renamed[v]
			}
			renamed[i+1] = g.Add(n.Name, n.Op, in...)
		}
	}
	return g
}

// knowsSize reports whether a node was made for one size of input.
func knowsSize(n nn.Node) bool {
	switch n.Op.(type) {
	case *nn.Conv, nn.UpsampleAdd, nn.Upsample, nn.MaxPool, nn.Add, op.Map, op.Rectify:
		return false
	}
	return true
}
