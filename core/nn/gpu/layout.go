package gpu

import "github.com/mistara-dev/mistara/core/nn"

// A layout places all of a graph's parameters in one buffer, so that one
// dispatch can update them. Gradients and the optimiser's averages have the
// same places in theirs. Offsets count quads.
type layout struct {
	blocks   []block
	offsets  map[*float32]int // by an array's first element
	decaying int              // the end of the parameters that decay, which come first
	trained  int              // the end of all parameters; moving averages follow
	size     int
}

// A block is an array [taps, in, out]. The device has it as [taps, in/4, out/4]
// matrices of 4×4, or as plain quads if in is 0.
type block struct {
	*nn.Param
	in, out int
}

func newLayout(g *nn.Graph) *layout {
	l := &layout{offsets: map[*float32]int{}}
	var trained, averages []block
	for _, node := range g.Nodes {
		switch op := node.Op.(type) {
		case *nn.Conv:
			trained = append(trained, block{op.Weights, op.In, op.Out})
			if op.Bias != nil {
				trained = append(trained, block{Param: op.Bias})
			}
		case *nn.NormRelu:
			trained = append(trained, block{Param: op.Scale}, block{Param: op.Shift})
			averages = append(averages, block{Param: &nn.Param{Value: op.Mean}}, block{Param: &nn.Param{Value: op.Variance}})
		}
	}
	place := func(blocks []block, decays bool) int {
		for _, b := range blocks {
			if b.Decays == decays {
				l.blocks, l.offsets[&b.Value[0]] = append(l.blocks, b), l.size
				l.size += b.quads()
			}
		}
		return l.size
	}
	l.decaying, l.trained = place(trained, true), place(trained, false)
	place(averages, false)
	return l
}

// offset returns the place of a parameter's values or of a moving average.
func (l *layout) offset(array []float32) int { return l.offsets[&array[0]] }

func (b block) quads() int {
	if b.in == 0 {
		return ceilDiv(len(b.Value), 4)
	}
	return len(b.Value) / (b.in * b.out) * ceilDiv(b.in, 4) * ceilDiv(b.out, 4) * 4
}

// A part picks one of a parameter's arrays.
type part func(*nn.Param) []float32

func values(p *nn.Param) []float32       { return p.Value }
func momentum(p *nn.Param) []float32     { return p.Momentum }
func secondMoment(p *nn.Param) []float32 { return p.SecondMoment }

// pack returns a buffer's contents.
func (l *layout) pack(of part) []float32 {
	packed := make([]float32, 4*max(1, l.size))
	l.pair(of, packed, func(host, device []float32) { copy(device, host) })
	return packed
}

// unpack copies a buffer's contents into the graph.
func (l *layout) unpack(of part, packed []float32) {
	l.pair(of, packed, func(host, device []float32) { copy(host, device) })
}

// pair visits every run of numbers that the graph and the buffer both have in a row.
func (l *layout) pair(of part, packed []float32, visit func(host, device []float32)) {
	for _, b := range l.blocks {
		host, device := of(b.Param), packed[4*l.offset(b.Value):]
		if b.in == 0 {
			visit(host, device[:len(host)])
			continue
		}
		inQuads, outQuads := ceilDiv(b.in, 4), ceilDiv(b.out, 4)
		for row := range len(host) / b.out {
			tap, i := row/b.in, row%b.in
			for q := range outQuads {
				run := host[row*b.out:][4*q : min(4*q+4, b.out)]
				visit(run, device[16*((tap*inQuads+i/4)*outQuads+q)+4*(i%4):][:len(run)])
			}
		}
	}
}
