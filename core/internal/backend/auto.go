package backend

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core/nn"
)

// tolerance is the share of the largest number by which two devices may differ.
// Rounding gives a hundredth of it, and a driver that computes in half precision more.
const tolerance = 1e-3

// gpuPlaces has an element for each runner that auto has put on the GPU. Each
// has a device and buffers of its own, and a few keep a GPU busy, so the other
// jobs of a batch stay on their cores.
var gpuPlaces = make(chan struct{}, 4)

// A timer returns how long work took.
type timer func(work func()) time.Duration

func stopwatch(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// An auto starts on the CPU and gives a GPU a trial with its first input. That
// has the size of real work, on which a GPU's fixed delay weighs what it should.
type auto struct {
	Runner
	openCPU, openGPU func() (Runner, error)
	timed            timer
	tried, placed    bool
}

func (a *auto) Run(ctx context.Context, input nn.Tensor) (out nn.Tensor, err error) {
	if a.tried {
		return a.Runner.Run(ctx, input)
	}
	took := a.timed(func() { out, err = a.Runner.Run(ctx, input) })
	if err != nil {
		return nn.Tensor{}, err
	}
	select {
	case gpuPlaces <- struct{}{}:
		if a.placed = a.move(ctx, input, out, took); !a.placed {
			<-gpuPlaces
		}
	default:
	}
	a.tried = a.placed || ctx.Err() == nil
	return out, nil
}

// move goes over to the GPU, if that gives what the CPU did in less time.
func (a *auto) move(ctx context.Context, input, want nn.Tensor, limit time.Duration) bool {
	gpu, err := a.openGPU()
	if err != nil {
		return false
	}
	right := func() bool {
		got, err := gpu.Run(ctx, input)
		return err == nil && agree(got.Data, want.Data)
	}
	// The first run also compiles the shaders.
	if !right() || a.timed(func() { _, err = gpu.Run(ctx, input) }) >= limit || err != nil {
		_ = gpu.Close()
		return false
	}
	_ = a.Runner.Close() // This frees its memory, but for the result that is still in use.
	a.Runner = &fallback{gpu: gpu, openCPU: a.openCPU}
	return true
}

func (a *auto) Close() error {
	if a.placed {
		a.placed = false
		<-gpuPlaces
	}
	return a.Runner.Close()
}

func agree(got, want []float32) bool {
	var size float32
	for _, v := range want {
		size = max(size, v, -v)
	}
	return slices.EqualFunc(got, want, func(a, b float32) bool { return max(a-b, b-a) <= tolerance*size })
}

// trialPatches returns the size of a usual batch for g, which starts with a convolution.
func trialPatches(g *nn.Graph) nn.Shape {
	shape := nn.Shape{N: 8, H: 256, W: 256, C: 1}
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
			nodes[i].Op = &nn.NormRelu{Scale: own(op.Scale), Shift: own(op.Shift), Mean: slices.Clone(op.Mean), Variance: slices.Clone(op.Variance)}
		}
	}
	return &nn.Graph{Nodes: nodes}
}
