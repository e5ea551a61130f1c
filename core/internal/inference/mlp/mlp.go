// Package mlp is a multi-layer perceptron over named features, small enough to
// be stored as JSON and to be fitted in seconds.
package mlp

import (
	"errors"
	"math"
	"slices"
)

// A Feature is one input. Its value should be about as large as 1.
type Feature struct {
	Name  string
	Value float32
}

// Features are the inputs for one thing. An input that is absent is 0.
type Features []Feature

// Add appends a feature.
func (f *Features) Add(name string, value float64) { *f = append(*f, Feature{name, float32(value)}) }

// A Network has one hidden layer of ReLUs. Each output is a logit, and reads the
// inputs as well as that layer. It has no bias: one feature should always be 1.
type Network struct {
	Inputs  []string    `json:"inputs"`
	Outputs []string    `json:"outputs"`
	Hidden  [][]float32 `json:"hidden,omitempty"` // [unit][input]
	Direct  [][]float32 `json:"direct"`           // [output][input]
	Mixing  [][]float32 `json:"mixing"`           // [output][unit]
}

// Check says why a Network that was read cannot be run.
func (n *Network) Check() error {
	const maxSize = 1024
	fits := func(matrix [][]float32, rows, columns int) bool {
		return len(matrix) == rows && max(rows, columns) <= maxSize && !slices.ContainsFunc(matrix, func(row []float32) bool { return len(row) != columns })
	}
	if !fits(n.Hidden, len(n.Hidden), len(n.Inputs)) || !fits(n.Direct, len(n.Outputs), len(n.Inputs)) || !fits(n.Mixing, len(n.Outputs), len(n.Hidden)) {
		return errors.New("a classifier's weights do not fit its inputs and outputs")
	}
	return nil
}

// Set sets the weight from an input straight to an output, and adds either if it is new.
func (n *Network) Set(output, input string, weight float32) {
	i, o := n.input(input), n.output(output)
	n.Direct[o][i] = weight
}

func (n *Network) input(name string) int {
	if i := slices.Index(n.Inputs, name); i >= 0 {
		return i
	}
	for _, matrix := range [][][]float32{n.Hidden, n.Direct} {
		for row := range matrix {
			matrix[row] = append(matrix[row], 0)
		}
	}
	n.Inputs = append(n.Inputs, name)
	return len(n.Inputs) - 1
}

func (n *Network) output(name string) int {
	if i := slices.Index(n.Outputs, name); i >= 0 {
		return i
	}
	n.Outputs, n.Direct, n.Mixing = append(n.Outputs, name), append(n.Direct, make([]float32, len(n.Inputs))), append(n.Mixing, make([]float32, len(n.Hidden)))
	return len(n.Outputs) - 1
}

// A Predictor runs a Network. It serves one goroutine.
type Predictor struct {
	network         *Network
	inputs, outputs map[string]int
	x, hidden       []float32
}

// NewPredictor returns a Predictor of n, which must not change meanwhile.
func NewPredictor(n *Network) *Predictor {
	return &Predictor{n, indexOf(n.Inputs), indexOf(n.Outputs), make([]float32, len(n.Inputs)), make([]float32, len(n.Hidden))}
}

func indexOf(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

// See takes the features that Chance then answers for.
func (p *Predictor) See(features Features) {
	p.gather(p.x, features)
	for u, weights := range p.network.Hidden {
		p.hidden[u] = max(0, dot(weights, p.x))
	}
}

func (p *Predictor) gather(x []float32, features Features) {
	clear(x)
	for _, f := range features {
		if i, ok := p.inputs[f.Name]; ok && !math.IsNaN(float64(f.Value)) {
			x[i] = f.Value
		}
	}
}

// Chance returns the probability of an output, or 0 if there is no such output.
func (p *Predictor) Chance(output string) float64 {
	o, ok := p.outputs[output]
	if !ok {
		return 0
	}
	return float64(logistic(dot(p.network.Direct[o], p.x) + dot(p.network.Mixing[o], p.hidden)))
}

// logistic is 0 for NaN.
func logistic(z float32) float32 {
	if !(z > -30) {
		return 0
	}
	return float32(1 / (1 + math.Exp(-float64(z))))
}

func dot(a, b []float32) float32 {
	var even, odd float32
	b = b[:len(a)]
	i := 1
	for ; i < len(a); i += 2 {
		even, odd = even+a[i-1]*b[i-1], odd+a[i]*b[i]
	}
	if i == len(a) {
		even += a[i-1] * b[i-1]
	}
	return even + odd
}
