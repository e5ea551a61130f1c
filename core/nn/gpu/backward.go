package gpu

import (
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
)

// A trainingProgram is a program that also runs backward and updates the weights.
type trainingProgram struct {
	*program
	moments   map[*nn.NormRelu]*tensor // Σ x and Σ x² of the batch
	gradients []*tensor                // by nn.Value: the shares of the readers so far, or nil
	toInput   bool                     // the input gets a gradient too
}

func newTrainingProgram(g *nn.Graph, input nn.Shape, l *layout) (*trainingProgram, error) {
	p, err := newProgram(g, input, l)
	if err != nil {
		return nil, err
	}
	return &trainingProgram{program: p, moments: map[*nn.NormRelu]*tensor{}, gradients: make([]*tensor, len(p.shapes))}, nil
}

// update adds the optimiser's step.
func (l *trainingProgram) update() {
	l.each(adamwShader, l.layout.trained, []int{l.layout.decaying},
		lasting(optimiserBuffer), lasting(gradientsBuffer), lasting(paramsBuffer), lasting(momentumBuffer), lasting(varianceBuffer))
}

func (l *trainingProgram) operate(op nn.Op, y *tensor, in []*tensor) {
	norm, ok := op.(*nn.NormRelu)
	if !ok {
		l.program.operate(op, y, in)
		return
	}
	args := l.normArgs(norm, y)
	if norm.Frozen {
		l.moments[norm] = l.scratch(4 * y.quads())
		l.each(normShader+normFrozenShader, y.quads(), args, lasting(paramsBuffer), l.moments[norm])
	} else {
		l.moments[norm] = l.sums(normShader+normSumsShader, y, args, in[0])
	}
	l.each(normShader+normApplyShader, y.elements(), args, in[0], l.moments[norm], lasting(paramsBuffer), y)
}

func (l *trainingProgram) normArgs(op *nn.NormRelu, x *tensor) []int {
	at, momentum := l.layout.offset, float32(nn.NormMomentum)
	if op.Frozen {
		momentum = 0
	}
	return []int{
		x.elements(), x.quads(), at(op.Scale.Value), at(op.Shift.Value), at(op.Mean), at(op.Variance),
		bits(nn.NormEpsilon), bits(momentum),
	}
}

// loss returns each head's loss, and starts the backward pass with the gradient of y.
func (l *trainingProgram) loss(y, truth, weight *tensor) *tensor {
	args := []int{y.elements(), y.quads(), bits(nn.HuberKnee)}
	heads, losses, dy := lasting(headsBuffer), l.scratch(y.quads()), l.padded(y.Shape)
	sums := l.sums(lossShader+lossSumsShader, y, args, y, truth, weight, heads)
	l.each(lossShader+lossGradientShader, y.elements(), args, sums, y, truth, weight, heads, losses, dy)
	l.gradients[len(l.gradients)-1] = dy
	return losses
}

// backward leaves the gradients of all parameters in gradientsBuffer.
func (l *trainingProgram) backward(values []*tensor) {
	for i, node := range slices.Backward(l.graph.Nodes) {
		dy, from := l.gradients[i+1], node.In[0]
		x, dx := values[from], l.padded(l.shapes[from])
		switch op := node.Op.(type) {
		case *nn.Conv:
			l.weightGradient(op, x, dy)
			if from != nn.Input || l.toInput {
				c := l.product(op, dy, dx)
				c.bias, c.addend = -1, l.gradients[from]
				l.transpose(c)
				l.gradients[from] = dx
			}
		case *nn.NormRelu:
			args, gate := l.normArgs(op, x), normShader+normGateShader
			read := []*tensor{x, dy, l.moments[op], lasting(paramsBuffer)}
			sums := l.sums(gate+normGateSumsShader, x, args, read...)
			l.each(gate+normGradientShader, x.elements(), args, slices.Concat([]*tensor{sums}, read, []*tensor{lasting(gradientsBuffer), dx})...)
			l.contribute(from, dx)
		case nn.UpsampleAdd, nn.Upsample:
			l.each(upsampleGradientShader, dx.elements(), []int{dx.H, dx.W, dx.quads()}, dy, dx)
			l.contribute(from, dx)
			for _, skip := range node.In[1:] {
				l.contribute(skip, dy)
			}
		case nn.MaxPool:
			l.each(poolGradientShader, dy.elements(), []int{dy.H, dy.W, dy.quads()}, x, values[i+1], dy, dx)
			l.contribute(from, dx)
		case nn.Add:
			l.contribute(from, dy)
			l.contribute(node.In[1], dy)
		}
	}
}

// contribute adds one reader's share to the gradient of v.
func (l *trainingProgram) contribute(v nn.Value, share *tensor) {
	sum := share
	if l.gradients[v] != nil {
		sum = l.padded(share.Shape)
		l.upsampleAdd(sum, share, l.gradients[v])
	}
	l.gradients[v] = sum
}

// A weight gradient has few outputs and long sums, so the batch is cut into
// slices until there are enough workgroups to fill a large GPU.
const (
	fillingGroups    = 2048
	minCellsPerSlice = 8
)

func (l *trainingProgram) weightGradient(op *nn.Conv, x, dy *tensor) {
	pairs := op.Kernel[0] * op.Kernel[1] * x.quads()
	blocks, size := ceilDiv(pairs, 16)*ceilDiv(dy.quads(), 4), 4*pairs*dy.quads()
	cells := dy.N * ceilDiv(dy.H, 4) * ceilDiv(dy.W, 4)
	cellsPerSlice := max(minCellsPerSlice, ceilDiv(cells, ceilDiv(fillingGroups, blocks)))
	count := ceilDiv(cells, cellsPerSlice)
	parts := l.scratch(count * size)
	l.kernels = append(l.kernels, kernel{
		shader: preludeShader + weightGradientShader, tensors: []*tensor{x, dy, parts},
		groups: count * blocks, groupWork: float64(cellsPerSlice) * 16 * 64 * 16,
		args: slices.Concat(
			[]int{dy.H, dy.W, x.H, x.W}, op.Kernel[:], op.Stride[:], op.Dilation[:],
			[]int{-op.Before[0], -op.Before[1], x.quads(), dy.quads(), cells, cellsPerSlice},
		),
	})
	l.fold(parts, size, lasting(gradientsBuffer), l.layout.offset(op.Weights.Value))
	if op.Bias != nil {
		l.fold(dy, dy.quads(), lasting(gradientsBuffer), l.layout.offset(op.Bias.Value))
	}
}

// fanIn is the most numbers that one thread adds in a tree of sums. A tree needs
// no atomics, so the same batches give the same weights, and it rounds little.
const fanIn = 64

// fold adds up the rows of size quads in x, and writes the sum at an offset in y.
func (l *trainingProgram) fold(x *tensor, size int, y *tensor, offset int) {
	for rows := x.elements() / size; rows > fanIn; {
		rows = ceilDiv(rows, fanIn)
		fewer := l.scratch(rows * size)
		l.each(foldShader, rows*size, []int{x.elements(), 0}, x, fewer)
		x = fewer
	}
	l.each(foldShader, size, []int{x.elements(), offset}, x, y)
}

// sums adds up a shader's terms over the pixels of a tensor: a matrix for each quad.
func (l *trainingProgram) sums(shader string, over *tensor, args []int, read ...*tensor) *tensor {
	threads := ceilDiv(over.pixels(), fanIn) * over.quads()
	parts, sums := l.scratch(4*threads), l.scratch(4*over.quads())
	l.each(shader+sumsShader, threads, args, append([]*tensor{parts}, read...)...)
	l.fold(parts, sums.elements(), sums, 0)
	return sums
}
