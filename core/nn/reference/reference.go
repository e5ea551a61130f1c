//go:build !js

package reference

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/inference/optional"
	"github.com/mistara-dev/mistara/core/nn"
)

func init() { optional.Gorgonia = NewRunner }

// NewRunner prepares an ONNX file with one input for running.
func NewRunner(model []byte) (_ nn.Runner, err error) {
	defer catch(&err, new("reading the model"))
	p := decode(model)
	p.prune()
	for _, s := range p.steps {
		if operatorFor(s.op) == nil {
			return nil, fmt.Errorf("gorgonia: the operator %.80q that makes %.80q is not supported by this back end", s.op, s.output)
		}
	}
	return p, nil
}

// A program is a model's nodes in order.
type program struct {
	input, output string
	constants     map[string]array
	steps         []step
}

// prune drops the steps that only other outputs than the first need.
func (p *program) prune() {
	needed := map[string]bool{p.output: true}
	for _, s := range slices.Backward(p.steps) {
		for _, name := range s.inputs {
			needed[name] = needed[name] || needed[s.output]
		}
	}
	p.steps = slices.DeleteFunc(p.steps, func(s step) bool { return !needed[s.output] })
}

// A step is one node. Only its first output is computed.
type step struct {
	op, output string
	inputs     []string
	outputs    int
	attributes map[string]any
	in         []array // while it runs; the zero array for an input left out
}

func (p *program) Run(ctx context.Context, input nn.Tensor) (_ nn.Tensor, err error) {
	doing := "reading the input"
	defer catch(&err, &doing)
	lastUse := map[string]int{}
	for i, s := range p.steps {
		for _, name := range s.inputs {
			lastUse[name] = i
		}
	}
	values := maps.Clone(p.constants)
	values[p.input] = array{shape: []int{input.N, input.H, input.W, input.C}, data: input.Data}.transposed(0, 3, 1, 2)
	for i, s := range p.steps {
		if err := ctx.Err(); err != nil {
			return nn.Tensor{}, err
		}
		doing = fmt.Sprintf("computing %.80q (%s)", s.output, s.op)
		for _, name := range s.inputs {
			v, ok := values[name]
			need(ok || name == "", "its input %.80q is not computed", name)
			s.in = append(s.in, v)
		}
		values[s.output] = operatorFor(s.op)(&s)
		for _, name := range s.inputs {
			if lastUse[name] == i && name != p.output {
				delete(values, name)
			}
		}
	}
	doing = "reading the output"
	y := values[p.output].transposed(0, 2, 3, 1)
	return nn.Tensor{Shape: nn.Shape{N: y.shape[0], H: y.shape[1], W: y.shape[2], C: y.shape[3]}, Data: y.data}, nil
}

func (*program) Close() error { return nil }

// catch turns a panic into an error. Gorgonia reports much by panicking, so this
// package does too.
func catch(err *error, doing *string) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("gorgonia: %s: %.200s", *doing, fmt.Sprint(r))
	}
}

func need(ok bool, format string, args ...any) {
	if !ok {
		panic(fmt.Sprintf(format, args...))
	}
}

func must[T any](v T, err error) T {
	need(err == nil, "%v", err)
	return v
}

// numbers returns a setting from the attribute of that name, or else from an
// input, or else the default.
func (s *step) numbers(name string, input int, otherwise ...float32) []float32 {
	if numbers := floats(s.attributes[name]); len(numbers) > 0 {
		return numbers
	}
	if input >= 0 && input < len(s.in) && len(s.in[input].data) > 0 {
		return s.in[input].data
	}
	return otherwise
}

func (s *step) ints(name string, input int, otherwise ...int) []int {
	var ints []int
	for _, v := range s.numbers(name, input) {
		ints = append(ints, int(min(max(v, -1<<30), 1<<30)))
	}
	if ints == nil {
		return otherwise
	}
	return ints
}

func (s *step) int(name string, otherwise int) int { return s.ints(name, -1, otherwise)[0] }

func (s *step) float(name string, otherwise float32) float32 {
	return s.numbers(name, -1, otherwise)[0]
}

// choice returns a text attribute, which is the first of choices by default.
func (s *step) choice(name string, choices ...string) string {
	text, ok := s.attributes[name].(string)
	if !ok {
		return choices[0]
	}
	need(slices.Contains(choices, text), "%s = %.40q is not supported by this back end", name, text)
	return text
}

// without refuses settings that are given and not zero.
func (s *step) without(names ...string) {
	for _, name := range names {
		need(!slices.ContainsFunc(s.numbers(name, -1), func(v float32) bool { return v != 0 }), "%s is not supported by this back end", name)
	}
}
