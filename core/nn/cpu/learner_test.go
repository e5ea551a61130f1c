package cpu

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
)

var testHeads = []nn.Head{{Logistic: true, Dice: 0.7, Weight: 1.5}, {Weight: 0.5}, {Logistic: true, Weight: 1}}

// smallNet has every trainable operator, and values with several readers.
func smallNet(r *rand.Rand) (*nn.Graph, nn.Batch) {
	g := &nn.Graph{}
	block := func(x nn.Value, in, out, kernel, stride int) nn.Value {
		return g.Add("norm", nn.NewNormRelu(out), g.Add("conv", nn.NewConv(in, out, kernel, stride), x))
	}
	skip := block(nn.Input, 1, 5, 4, 2)
	deep := block(block(skip, 5, 16, 3, 2), 16, 5, 3, 1)
	x := g.Add("up", nn.UpsampleAdd{}, deep, skip)
	x = g.Add("up again", nn.UpsampleAdd{}, deep, block(x, 5, 5, 1, 1))
	x = g.Add("residual", nn.Add{}, x, g.Add("grow", nn.Upsample{}, g.Add("pool", nn.MaxPool{}, x)))
	head := nn.NewConv(5, 3, 1, 1)
	head.Bias = &nn.Param{Value: make([]float32, 3)}
	g.Add("head", head, x)
	for _, p := range g.Params() {
		for i := range p.Value {
			p.Value[i] += float32(0.3 * r.NormFloat64())
		}
	}
	out := nn.Shape{N: 3, H: 6, W: 10, C: 3}
	batch := nn.Batch{Input: noiseTensor(r, nn.Shape{N: 3, H: 12, W: 20, C: 1}), Target: nn.NewTensor(out), Weight: nn.NewTensor(out)}
	for i := range batch.Target.Data {
		batch.Target.Data[i], batch.Weight.Data[i] = r.Float32(), float32(r.IntN(3))
	}
	return g, batch
}

func newTestLearner(t *testing.T, g *nn.Graph) *learner {
	t.Helper()
	l, err := NewLearner(g, testHeads, 2)
	if err != nil {
		t.Fatal(err)
	}
	return l.(*learner)
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	g, batch := smallNet(rand.New(rand.NewPCG(2, 2)))
	l := newTestLearner(t, g)
	loss := func() float64 {
		v, err := l.differentiate(batch)
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	loss()
	var analytic [][]float32
	for _, d := range l.gradients {
		analytic = append(analytic, append([]float32(nil), d...))
	}
	const h = 2e-4
	for k, p := range l.params {
		var wrong, size float64
		for i := 0; i < len(p.Value); i += 1 + len(p.Value)/40 {
			v := p.Value[i]
			p.Value[i] = v + h
			up := loss()
			p.Value[i] = v - h
			numeric := (up - loss()) / (2 * h)
			p.Value[i] = v
			wrong += math.Pow(numeric-float64(analytic[k][i]), 2)
			size += numeric * numeric
		}
		// Differences that straddle a clamp are a little off, so compare whole arrays.
		if partition := math.Sqrt(wrong / size); !(partition < 0.04) {
			t.Errorf("parameter %d: the gradient is %.1f%% from its finite difference", k, 100*partition)
		}
	}
}

func TestLearningLowersTheLossAndFoldingKeepsTheOutput(t *testing.T) {
	g, batch := smallNet(rand.New(rand.NewPCG(3, 3)))
	l := newTestLearner(t, g)
	var losses []float64
	for step := 1; step <= 900; step++ {
		o := nn.AdamW{Step: step, Rate: 0.01, Beta1: 0.9, Beta2: 0.99, Epsilon: 1e-8}
		if step > 200 {
			o.Rate = 0 // the moving averages catch up
		}
		loss, err := l.Step(batch, o)
		if err != nil {
			t.Fatal(err)
		}
		losses = append(losses, loss)
	}
	if first, last := losses[0], losses[len(losses)-1]; last > 0.8*first {
		t.Errorf("the loss went from %v to %v", first, last)
	}

	want, err := l.forward(t.Context(), batch.Input, true)
	if err != nil {
		t.Fatal(err)
	}
	folded, err := nn.Fold(g)
	if err != nil {
		t.Fatal(err)
	}
	r, err := NewRunner(folded, 1)
	if err != nil {
		t.Fatal(err)
	}
	got, err := r.Run(t.Context(), batch.Input)
	if err != nil {
		t.Fatal(err)
	}
	assertClose(t, "output", got.Data, want.Data)
}

func TestARareClassIsPulledUpWherePresentAndLeftAloneWhereAbsent(t *testing.T) {
	// slope returns the sum of the gradient over a batch with so many pixels of the class, all of which are missed.
	slope := func(positives int) (sum float32) {
		shape := nn.Shape{N: 1, H: 100, W: 100, C: 1}
		out, gradient, batch := nn.NewTensor(shape), nn.NewTensor(shape), nn.Batch{Target: nn.NewTensor(shape), Weight: nn.NewTensor(shape)}
		for i := range out.Data {
			if out.Data[i], batch.Weight.Data[i] = -4.6, 1; i < positives {
				batch.Target.Data[i] = 1
			}
		}
		lossGradient(workerPool{{}}, gradient, out, batch, []nn.Head{{Logistic: true, Dice: 1, Positives: 1, Weight: 1}})
		for _, g := range gradient.Data {
			sum += g
		}
		return sum
	}
	if present, absent := slope(50), slope(0); present > -0.5 || absent > 0.02 {
		t.Errorf("the slope is %v with the class, and %v without", present, absent)
	}
}
