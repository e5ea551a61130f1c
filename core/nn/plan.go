package nn

import "slices"

// A Plan places every tensor of one pass in a single arena, so that tensors
// which are never needed at the same time share memory. Units are elements.
type Plan struct {
	Shapes    []Shape // by Value
	Offsets   []int   // by Value
	Gradients []int   // by Value; nil in a plan for inference
	Size      int
}

// planAlignment keeps tensors on cache lines, and within WebGPU's rule for offsets.
const planAlignment = 64

// A lifetime is a tensor's need for memory from step first to step last.
type lifetime struct {
	size, first, last int
	offset            *int
}

// NewPlan plans a forward pass of g, and with learn a backward pass after it.
func NewPlan(g *Graph, input Shape, learn bool) (*Plan, error) {
	shapes, err := g.Shapes(input)
	if err != nil {
		return nil, err
	}
	// Value v is written at step v. Its node runs backward at step end − v.
	output, end := len(g.Nodes), 2*len(g.Nodes)+1
	firstReader, lastReader := make([]int, len(shapes)), make([]int, len(shapes))
	for v := range shapes {
		firstReader[v], lastReader[v] = v, v
	}
	for i, node := range g.Nodes {
		for _, v := range node.In {
			if firstReader[v] == int(v) {
				firstReader[v] = i + 1
			}
			lastReader[v] = i + 1
		}
	}
	p := &Plan{Shapes: shapes, Offsets: make([]int, len(shapes))}
	if learn {
		p.Gradients = make([]int, len(shapes))
	}
	var lifetimes []lifetime
	for v, shape := range shapes {
		size := (shape.Len() + planAlignment - 1) / planAlignment * planAlignment
		if !learn {
			lifetimes = append(lifetimes, lifetime{size, v, lastReader[v], &p.Offsets[v]})
			continue
		}
		lifetimes = append(lifetimes, lifetime{size, v, end - firstReader[v], &p.Offsets[v]})
		written := end - lastReader[v]
		if v == output {
			written = output // by the loss
		}
		lifetimes = append(lifetimes, lifetime{size, written, end - v, &p.Gradients[v]})
	}
	p.Size = place(lifetimes)
	return p, nil
}

// place gives each lifetime, largest first, the lowest offset that is free for
// all of its steps, and returns the size of the arena.
func place(lifetimes []lifetime) int {
	slices.SortStableFunc(lifetimes, func(a, b lifetime) int { return b.size - a.size })
	var placed []lifetime // by offset
	size := 0
	for _, l := range lifetimes {
		at := 0
		for _, other := range placed {
			if other.first <= l.last && l.first <= other.last && *other.offset < at+l.size {
				at = max(at, *other.offset+other.size)
			}
		}
		*l.offset = at
		i, _ := slices.BinarySearchFunc(placed, at, func(p lifetime, at int) int { return *p.offset - at })
		placed = slices.Insert(placed, i, l)
		size = max(size, at+l.size)
	}
	return size
}
