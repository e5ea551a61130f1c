package gpu

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
)

var oddHeads = []nn.Head{
	{Logistic: true, Dice: 0.7, Weight: 1.5}, {Weight: 0.5}, {Logistic: true, Weight: 1}, {Dice: 9, Weight: 0.3}, {Logistic: true, Dice: 1, Weight: 2, Positives: 0.5},
}

// oddNet is a small U-Net with every trainable operator, channels that do not
// fill their quads, values with several readers, and sums both fused and not.
func oddNet() *nn.Graph {
	g := &nn.Graph{}
	block := func(x nn.Value, in, out, kernel, stride int) nn.Value {
		return g.Add("norm", nn.NewNormRelu(out), g.Add("conv", nn.NewConv(in, out, kernel, stride), x))
	}
	top := block(nn.Input, 1, 7, 4, 2)
	deep := block(top, 7, 18, 3, 2)
	sum := g.Add("fused", nn.UpsampleAdd{}, g.Add("narrow", nn.NewConv(18, 7, 1, 1), deep), top)
	narrow := block(deep, 18, 7, 1, 1)
	sum = g.Add("first", nn.UpsampleAdd{}, narrow, block(sum, 7, 7, 3, 1))
	sum = g.Add("second", nn.UpsampleAdd{}, narrow, sum)
	sum = g.Add("residual", nn.Add{}, sum, g.Add("grow", nn.Upsample{}, g.Add("pool", nn.MaxPool{}, block(sum, 7, 7, 1, 1))))
	frozen := nn.NewNormRelu(7)
	frozen.Frozen, frozen.Mean[2], frozen.Variance[5] = true, 0.5, 3
	sum = g.Add("frozen", frozen, g.Add("conv", nn.NewConv(7, 7, 1, 1), sum))
	head := nn.NewConv(7, len(oddHeads), 1, 1)
	head.Bias = &nn.Param{Value: make([]float32, head.Out)}
	g.Add("head", head, sum)
	r := rand.New(rand.NewPCG(2, 2))
	for _, p := range g.Params() {
		for i := range p.Value {
			p.Value[i] += float32(r.NormFloat64() / 4)
		}
	}
	return g
}

// randomBatch has targets that follow from its input, so that there is something to learn.
func randomBatch(r *rand.Rand, n, height, width int) nn.Batch {
	out := nn.Shape{N: n, H: height / 2, W: width / 2, C: len(oddHeads)}
	b := nn.Batch{Input: noiseTensor(r, nn.Shape{N: n, H: height, W: width, C: 1}), Target: nn.NewTensor(out), Weight: nn.NewTensor(out)}
	for i := range b.Target.Data {
		pixel := i / out.C
		b.Target.Data[i] = min(1, max(0, b.Input.Row(0, pixel/out.W*2)[pixel%out.W*2]))
		b.Weight.Data[i] = float32(r.IntN(3))
	}
	return b
}

func adamW(step int) nn.AdamW {
	return nn.AdamW{Step: step, Rate: 0.01, Decay: 0.1, Beta1: 0.9, Beta2: 0.99, Epsilon: 1e-8}
}

func assertSameState(t *testing.T, got, want *nn.Graph, share float64) {
	t.Helper()
	wanted := newLayout(want).blocks
	for i, b := range newLayout(got).blocks {
		// After one step, the momentum is a tenth of the gradient.
		assertClose(t, fmt.Sprint("momentum ", i), b.Momentum, wanted[i].Momentum, share)
		assertClose(t, fmt.Sprint("secondMoment ", i), b.SecondMoment, wanted[i].SecondMoment, share)
		assertClose(t, fmt.Sprint("value ", i), b.Value, wanted[i].Value, share)
	}
}

func TestLearningFollowsTheCPU(t *testing.T) {
	g, reference := oddNet(), oddNet()
	testenv.GPU(t)
	onGPU, err := NewLearner(g, oddHeads, anyAdapter)
	must(t, err)
	defer func() { must(t, onGPU.Close()) }()
	onCPU, err := cpu.NewLearner(reference, oddHeads, 1)
	must(t, err)

	r := rand.New(rand.NewPCG(3, 3))
	var losses []float64
	both := func(ours nn.Learner, batch nn.Batch, share float64) {
		t.Helper()
		got, err := ours.Step(batch, adamW(len(losses)+1))
		must(t, err)
		want, err := onCPU.Step(batch, adamW(len(losses)+1))
		must(t, err)
		if losses = append(losses, got); !(math.Abs(got-want) <= share*want) {
			t.Fatalf("the loss of step %d is %v, and %v on the CPU", len(losses), got, want)
		}
	}

	both(onGPU, randomBatch(r, 3, 76, 84), 1e-5) // with enough pixels for three levels of sums
	must(t, onGPU.Sync())
	assertSameState(t, g, reference, 2e-4)

	// The optimiser's state goes to the CPU, and from there to another GPU.
	back, err := cpu.NewLearner(g, oddHeads, 1)
	must(t, err)
	both(back, randomBatch(r, 2, 12, 20), 1e-4)
	again, err := NewLearner(g, oddHeads, anyAdapter)
	must(t, err)
	defer func() { must(t, again.Close()) }()
	both(again, randomBatch(r, 2, 12, 20), 1e-4)
	must(t, again.Sync())
	assertSameState(t, g, reference, 1e-3)

	for range 50 {
		both(again, randomBatch(r, 2, 12, 20), 0.01)
	}
	if first, last := losses[0], losses[len(losses)-1]; last > 0.7*first {
		t.Errorf("the loss went from %v to %v", first, last)
	}
}

func TestLearnerRefusesWhatDoesNotFit(t *testing.T) {
	folded, err := nn.Fold(oddNet())
	must(t, err)
	if _, err := NewLearner(folded, oddHeads, anyAdapter); err == nil || !strings.Contains(err.Error(), "cannot be trained") {
		t.Errorf("a folded graph gave %v", err)
	}
	testenv.GPU(t)
	l, err := NewLearner(oddNet(), oddHeads[:2], anyAdapter)
	must(t, err)
	if _, err := l.Step(randomBatch(rand.New(rand.NewPCG(4, 4)), 1, 8, 8), adamW(1)); err == nil || !strings.Contains(err.Error(), "2 heads") {
		t.Errorf("too few heads gave %v", err)
	}
	must(t, l.Close())
	if l.Sync() == nil {
		t.Error("Sync read from a destroyed device")
	}
}
