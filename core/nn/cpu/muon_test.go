package cpu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
)

func TestOrthogonaliseEvensOutTheSingularValues(t *testing.T) {
	// Columns of a Hadamard matrix are orthogonal, so their lengths are the singular values.
	const rows, columns = 64, 16
	sign := func(i, j int) float32 {
		odd := 0
		for common := i & j; common > 0; common >>= 1 {
			odd ^= common & 1
		}
		return float32(1 - 2*odd)
	}
	x := make([]float32, rows*columns)
	for i := range x {
		x[i] = sign(i/columns, i%columns) * 1e-4 * float32(1+5*(i%columns))
	}
	for i, v := range new(worker).orthogonalise(x, columns) {
		if singular := v * sign(i/columns, i%columns) * 8; singular < 0.65 || singular > 1.25 {
			t.Fatalf("column %d has the length %v", i%columns, singular)
		}
	}
}

func TestMuonMovesHiddenFiltersAndLeavesTheRestToAdamW(t *testing.T) {
	const rate = 0.01
	// train returns the parameters before and after the first step, and the losses.
	train := func(open func(*nn.Graph, []nn.Head, int) (nn.Learner, error), threads int) (before, after [][]float32, losses []float64) {
		r, g, x := rand.New(rand.NewPCG(4, 4)), &nn.Graph{}, nn.Input
		for _, in := range []int{1, 16} {
			x = g.Add("norm", nn.NewNormRelu(16), g.Add("conv", nn.NewConv(in, 16, 3, 1), x))
		}
		g.Add("head", nn.NewConv(16, 1, 1, 1), x)
		values := func() (all [][]float32) {
			for _, p := range g.Params() {
				all = append(all, slices.Clone(p.Value))
			}
			return all
		}
		for _, p := range g.Params() {
			for i := range p.Value {
				p.Value[i] += float32(0.1 * r.NormFloat64())
			}
		}
		shape := nn.Shape{N: 2, H: 12, W: 12, C: 1}
		batch := nn.Batch{Input: noiseTensor(r, shape), Target: noiseTensor(r, shape), Weight: nn.Tensor{Shape: shape, Data: slices.Repeat([]float32{1}, shape.Len())}}
		l, err := open(g, []nn.Head{{Weight: 1}}, threads)
		if err != nil {
			t.Fatal(err)
		}
		before = values()
		for step := 1; step <= 100; step++ {
			loss, err := l.Step(batch, nn.AdamW{Step: step, Rate: rate, Beta1: 0.9, Beta2: 0.99, Epsilon: 1e-8})
			if err != nil {
				t.Fatal(err)
			}
			if losses = append(losses, loss); step == 1 {
				after = values()
			}
		}
		return before, after, losses
	}
	before, muon, losses := train(NewMuonLearner, 2)
	_, adam, _ := train(NewLearner, 2)
	const hidden = 3 // after the first filters, and their scale and shift
	for k := range muon {
		if slices.Equal(muon[k], adam[k]) == (k == hidden) {
			t.Errorf("parameter %d has the wrong optimiser", k)
		}
	}
	squares := 0.0
	for i, v := range muon[hidden] {
		squares += math.Pow(float64(v-before[hidden][i])/rate, 2)
	}
	if size := math.Sqrt(squares / float64(len(muon[hidden]))); size < 0.13 || size > 0.25 {
		t.Errorf("the step has a root mean square of %v rates, want about 0.2", size)
	}
	if first, last := losses[0], losses[len(losses)-1]; last > first/4 {
		t.Errorf("the loss went from %v to %v", first, last)
	}
}
