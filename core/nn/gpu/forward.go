package gpu

import "github.com/mistara-dev/mistara/core/nn"

// runs reports whether operate knows op.
func runs(op nn.Op) bool {
	switch op.(type) {
	case *nn.Conv, nn.UpsampleAdd, nn.Upsample, nn.MaxPool, nn.Add:
		return true
	}
	return false
}

// operate adds the kernels of one node.
func (p *program) operate(op nn.Op, y *tensor, in []*tensor) {
	switch op := op.(type) {
	case *nn.Conv:
		p.convolve(p.product(op, in[0], y))
	case nn.UpsampleAdd, nn.Add:
		p.upsampleAdd(y, in[0], in[1])
	case nn.Upsample:
		p.each(upsampleShader, y.elements(), []int{y.H, y.W, y.quads()}, in[0], y)
	case nn.MaxPool:
		p.each(poolShader, y.elements(), []int{y.H, y.W, y.quads()}, in[0], y)
	}
}

func (p *program) upsampleAdd(y, x, skip *tensor) {
	p.each(upsampleAddShader, y.elements(), []int{y.H, y.W, y.quads(), y.H / x.H}, x, skip, y)
}

// forward adds the graph's kernels and returns its values. A convolution whose
// result is only added to something does the addition itself, and has no value.
func (p *program) forward(input *tensor, operate func(op nn.Op, y *tensor, in []*tensor)) []*tensor {
	nodes := p.graph.Nodes
	fused := fusedConvs(nodes)
	values := make([]*tensor, len(nodes)+1)
	values[nn.Input] = input
	for i, node := range nodes {
		if fused[nn.Value(i+1)] {
			continue
		}
		y := p.padded(p.shapes[i+1])
		values[i+1] = y
		if v := node.In[0]; fused[v] {
			c := p.product(nodes[v-1].Op.(*nn.Conv), values[nodes[v-1].In[0]], y)
			c.addend, c.spread = values[node.In[1]], y.H/p.shapes[v].H
			c.size, c.outStep = [2]int{p.shapes[v].H, p.shapes[v].W}, [2]int{c.spread, c.spread}
			p.convolve(c)
			continue
		}
		in := make([]*tensor, len(node.In))
		for k, v := range node.In {
			in[k] = values[v]
		}
		operate(node.Op, y, in)
	}
	return values
}

// fusedConvs returns the results of convolutions that are read only as the first term of a sum.
func fusedConvs(nodes []nn.Node) map[nn.Value]bool {
	readers := countReaders(nodes)
	fused := map[nn.Value]bool{}
	for _, node := range nodes {
		if _, sum := node.Op.(nn.UpsampleAdd); sum && node.In[0] != nn.Input && readers[node.In[0]] == 1 {
			_, fused[node.In[0]] = nodes[node.In[0]-1].Op.(*nn.Conv)
		}
	}
	return fused
}

func countReaders(nodes []nn.Node) map[nn.Value]int {
	readers := map[nn.Value]int{}
	for _, node := range nodes {
		for _, v := range node.In {
			readers[v]++
		}
	}
	return readers
}
