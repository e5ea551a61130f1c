package mlp

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// An Example is something to learn from.
type Example struct {
	Features Features
	Targets  Features // probabilities, by output; the others are not learnt from it
}

// FitOptions say how a Network is fitted.
type FitOptions struct {
	Units int // of the hidden layer, which grows to that size
	// Precision is that of a Gaussian prior around the present weights, so that a
	// few examples change them little.
	Precision float64
	// Precisions replaces it for the weights that lead to some outputs.
	Precisions map[string]float64
	Noise      float32 // the standard deviation of what is added to each feature that varies
	Seed       uint64
}

// Fit minimises the cross-entropy on some examples with Adam. It adds the inputs
// and outputs that they name. The same examples give the same weights.
func (n *Network) Fit(examples []Example, opts FitOptions) {
	const batch, rate, minSteps, maxSteps, passes = 64, 0.006, 600, 12000, 12
	if len(examples) == 0 {
		return
	}
	rng := rand.New(rand.NewPCG(1+opts.Seed, 1))
	f := newFitter(n, examples, opts, rng)
	steps := min(maxSteps, max(minSteps, passes*len(examples)/batch))
	for step := range steps {
		for range batch {
			f.accumulate(rng.IntN(len(examples)), rng)
		}
		f.update(step+1, float32(rate*(1-float64(step)/float64(steps))), batch)
	}
	for _, row := range f.rows {
		for i, w := range row.weights {
			row.weights[i] = rounded(w)
		}
	}
}

// rounded makes a weight's JSON shorter.
func rounded(w float32) float32 { return float32(math.Round(1000*float64(w)) / 1000) }

// Mean returns the Network whose logits are the mean of those of
// several, which have the same inputs and outputs in the same order.
func Mean(networks []*Network) *Network {
	first, share := networks[0], 1/float32(len(networks))
	mean := &Network{Inputs: first.Inputs, Outputs: first.Outputs, Mixing: make([][]float32, len(first.Outputs))}
	for _, n := range networks {
		mean.Hidden = append(mean.Hidden, n.Hidden...)
	}
	for o := range first.Outputs {
		direct := make([]float32, len(first.Inputs))
		for _, n := range networks {
			addScaled(direct, n.Direct[o], share)
			for _, w := range n.Mixing[o] {
				mean.Mixing[o] = append(mean.Mixing[o], rounded(share*w))
			}
		}
		for i, w := range direct {
			direct[i] = rounded(w)
		}
		mean.Direct = append(mean.Direct, direct)
	}
	return mean
}

// A row is one of a Network's rows of weights, with the optimiser's state.
type row struct {
	weights, prior, gradient, momentum, secondMoment []float32
	pull                                             float32 // the prior's precision for one example
}

type fitter struct {
	*Predictor
	rows                  []row // all of these three
	toHidden, direct, mix []row
	examples              []Example
	inputs                [][]float32 // by example
	noise                 []float32   // by input, the width of a uniform distribution
	slopes                []float32   // by unit
}

func newFitter(n *Network, examples []Example, opts FitOptions, rng *rand.Rand) *fitter {
	known := map[string]bool{}
	for _, e := range examples {
		for _, f := range e.Features {
			if !known[f.Name] {
				known[f.Name] = true
				n.input(f.Name)
			}
		}
		for _, t := range e.Targets {
			n.output(t.Name)
		}
	}
	grown := len(n.Hidden)
	n.grow(opts.Units, rng)
	f := &fitter{Predictor: NewPredictor(n), examples: examples, noise: make([]float32, len(n.Inputs)), slopes: make([]float32, len(n.Hidden))}
	for _, e := range examples {
		x := make([]float32, len(n.Inputs))
		f.gather(x, e.Features)
		f.inputs = append(f.inputs, x)
		for i := range x {
			if x[i] != f.inputs[0][i] {
				f.noise[i] = opts.Noise * float32(math.Sqrt(12))
			}
		}
	}
	rowsOf := func(matrix [][]float32, outputs []string) (rows []row) {
		for i, w := range matrix {
			precision := opts.Precision
			if outputs != nil {
				precision = cmp.Or(opts.Precisions[outputs[i]], precision)
			}
			zeros := func() []float32 { return make([]float32, len(w)) }
			rows = append(rows, row{w, slices.Clone(w), zeros(), zeros(), zeros(), float32(precision / float64(len(examples)))})
		}
		return rows
	}
	f.toHidden, f.direct, f.mix = rowsOf(n.Hidden, nil), rowsOf(n.Direct, n.Outputs), rowsOf(n.Mixing, n.Outputs)
	for _, r := range f.toHidden[grown:] {
		clear(r.prior)
	}
	f.rows = slices.Concat(f.toHidden, f.direct, f.mix)
	return f
}

// grow adds random units that no output reads yet.
func (n *Network) grow(units int, rng *rand.Rand) {
	for len(n.Hidden) < units {
		weights := make([]float32, len(n.Inputs))
		for i := range weights {
			weights[i] = float32(rng.NormFloat64() / math.Sqrt(float64(len(weights))))
		}
		n.Hidden = append(n.Hidden, weights)
		for o := range n.Mixing {
			n.Mixing[o] = append(n.Mixing[o], 0)
		}
	}
}

// accumulate adds the gradient of an example.
func (f *fitter) accumulate(example int, rng *rand.Rand) {
	for i, v := range f.inputs[example] {
		f.x[i] = v + f.noise[i]*(rng.Float32()-0.5)
	}
	for u, r := range f.toHidden {
		f.hidden[u] = max(0, dot(r.weights, f.x))
	}
	clear(f.slopes)
	for _, target := range f.examples[example].Targets {
		o := f.outputs[target.Name]
		slope := logistic(dot(f.direct[o].weights, f.x)+dot(f.mix[o].weights, f.hidden)) - target.Value
		addScaled(f.direct[o].gradient, f.x, slope)
		addScaled(f.mix[o].gradient, f.hidden, slope)
		addScaled(f.slopes, f.mix[o].weights, slope)
	}
	for u, r := range f.toHidden {
		if f.hidden[u] > 0 {
			addScaled(r.gradient, f.x, f.slopes[u])
		}
	}
}

func addScaled(sum, x []float32, scale float32) {
	x = x[:len(sum)]
	for i := range sum {
		sum[i] += scale * x[i]
	}
}

// update takes a step of Adam.
func (f *fitter) update(step int, rate, batch float32) {
	const beta1, beta2, tiny = 0.9, 0.995, 1e-20 // tiny keeps clear of the slow subnormal numbers
	rate *= float32(math.Sqrt(1-math.Pow(beta2, float64(step))) / (1 - math.Pow(beta1, float64(step))))
	for _, r := range f.rows {
		for i, sum := range r.gradient {
			g := sum/batch + r.pull*(r.weights[i]-r.prior[i])
			r.momentum[i] += (1-beta1)*(g-r.momentum[i]) + tiny
			r.secondMoment[i] += (1-beta2)*(g*g-r.secondMoment[i]) + tiny
			r.weights[i] -= rate * r.momentum[i] / (float32(math.Sqrt(float64(r.secondMoment[i]))) + 1e-6)
		}
		clear(r.gradient)
	}
}
