package cpu

import (
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// fuse returns g with each convolution that has a fast path joined to the nodes
// around it, in a *fused. The large tensors between those nodes are then never
// written to memory.
func fuse(g *nn.Graph) *nn.Graph {
	readers := make([]int, len(g.Nodes)+1)
	for i, node := range g.Nodes {
		for _, v := range node.In {
			if v < 0 || int(v) > i {
				return g // for Shapes to refuse
			}
			readers[v]++
		}
	}
	// A node that a later one takes in loses its Op. The later one keeps its
	// place, where all that either reads has been computed.
	nodes := slices.Clone(g.Nodes)
	only := func(v nn.Value) *nn.Node {
		if v == nn.Input || readers[v] != 1 {
			return &nn.Node{}
		}
		return &nodes[v-1]
	}
	extend := func(node *nn.Node, v nn.Value, s step, operands ...nn.Value) bool {
		before := only(v)
		f, ok := before.Op.(*fused)
		if !ok || s.kind == addUpsampled && f.channels()%kernel.ColumnUnit != 0 {
			return false
		}
		s.operand = len(before.In)
		f.steps = append(f.steps, s)
		node.Op, node.In, before.Op = f, slices.Concat(before.In, operands), nil
		return true
	}
	for i := range nodes {
		node := &nodes[i]
		switch op := node.Op.(type) {
		case *nn.Conv:
			if len(node.In) != 1 {
				continue
			}
			if isPointwise(op) {
				if s := (step{kind: pointwise, conv: &packedConv{Conv: op}}); !extend(node, node.In[0], s) {
					node.Op = &fused{steps: []step{s}}
				}
			} else if head := newHead(op); head != nil {
				f, before := &fused{conv: op, head: head}, only(node.In[0])
				if _, ok := before.Op.(nn.UpsampleAdd); ok && len(before.In) == 2 && op.In%kernel.ColumnUnit == 0 {
					f.upsampled, node.In, before.Op = true, []nn.Value{before.In[1], before.In[0]}, nil
				}
				node.Op = f
			}
		case nn.Add:
			if len(node.In) == 2 {
				extend(node, slices.Max(node.In), step{kind: add}, slices.Min(node.In))
			}
		case nn.UpsampleAdd:
			// A skip connection has other readers, and then the next convolution takes the sum in.
			if len(node.In) == 2 {
				extend(node, node.In[1], step{kind: addUpsampled}, node.In[0])
			}
		}
	}
	result, renamed := &nn.Graph{}, make([]nn.Value, len(nodes)+1)
	for i, node := range nodes {
		if node.Op != nil {
			in := make([]nn.Value, len(node.In))
			for k, v := range node.In {
				in[k] = renamed[v]
			}
			renamed[i+1] = result.Add(node.Name, node.Op, in...)
		}
	}
	return result
}

func isPointwise(c *nn.Conv) bool {
	return c.Kernel == [2]int{1, 1} && c.Stride == [2]int{1, 1} && c.Before == [2]int{} && c.After == [2]int{}
}

// newHead returns the fast path for a convolution, or nil.
func newHead(c *nn.Conv) head {
	switch {
	case c.Dilation != [2]int{1, 1}:
		return nil
	case c.Stride[1] > 1 || c.In < kernel.ColumnUnit/2: // With few channels, transforms cost more than they save.
		return &directConv{packedConv{Conv: c}}
	case c.Kernel == [2]int{3, 3} && c.Stride[0] == 1 && c.In%kernel.ColumnUnit == 0 && c.Out%kernel.ColumnUnit == 0:
		return &winogradConv{Conv: c}
	}
	return nil
}
