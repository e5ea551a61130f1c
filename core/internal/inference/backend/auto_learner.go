package backend

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core/nn"
)

// trialPatches returns the size of a small batch for g, which starts with a convolution.
func trialPatches(g *nn.Graph) nn.Shape {
	shape := nn.Shape{N: 4, H: 256, W: 256, C: 1}
	if first, ok := g.Nodes[0].Op.(*nn.Conv); ok {
		shape.C = first.In
	}
	return shape
}

// learnsBetter has both devices take two steps on noise, with copies of g. The
// second loss shows whether the gradients were right, and the second step is timed.
func learnsBetter(g *nn.Graph, patches nn.Shape, openGPU, openCPU func(*nn.Graph) (Learner, error), timed timer) bool {
	var losses [2]float64
	var took [2]time.Duration
	for side, open := range []func(*nn.Graph) (Learner, error){openGPU, openCPU} {
		l, err := open(copyGraph(g))
		if err != nil {
			return false
		}
		batch, err := noiseBatch(g, patches)
		for step := 1; step <= 2 && err == nil; step++ {
			took[side] = timed(func() {
				losses[side], err = l.Step(batch, nn.AdamW{Step: step, Rate: 1e-3, Beta1: 0.9, Beta2: 0.99, Epsilon: 1e-8})
			})
		}
		if l.Close() != nil || err != nil {
			return false
		}
	}
	return math.Abs(losses[0]-losses[1]) <= tolerance*losses[1] && took[0] < took[1]
}

func noiseBatch(g *nn.Graph, patches nn.Shape) (nn.Batch, error) {
	shapes, err := g.Shapes(patches)
	if err != nil {
		return nn.Batch{}, err
	}
	r := rand.New(rand.NewPCG(1, 1))
	noise := func(s nn.Shape) nn.Tensor {
		t := nn.NewTensor(s)
		for i := range t.Data {
			t.Data[i] = r.Float32()
		}
		return t
	}
	out := shapes[len(shapes)-1]
	return nn.Batch{Input: noise(patches), Target: noise(out), Weight: noise(out)}, nil
}

// copyGraph returns g with parameters of its own, and without the optimiser's averages.
func copyGraph(g *nn.Graph) *nn.Graph {
	own := func(p *nn.Param) *nn.Param {
		if p == nil {
			return nil
		}
		return &nn.Param{Value: slices.Clone(p.Value), Decays: p.Decays}
	}
	nodes := slices.Clone(g.Nodes)
	for i, node := range nodes {
		switch op := node.Op.(type) {
		case *nn.Conv:
			c := *op
			c.Weights, c.Bias = own(op.Weights), own(op.Bias)
			nodes[i].Op = &c
		case *nn.NormRelu:
			nodes[i].Op = &nn.NormRelu{Scale: own(op.Scale), Shift: own(op.Shift), Mean: slices.Clone(op.Mean), Variance: slices.Clone(op.Variance), Frozen: op.Frozen}
		}
	}
	return &nn.Graph{Nodes: nodes}
}
