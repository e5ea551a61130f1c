package onnx

import "slices"

// The methods in this file read the inputs and attributes of the node at hand.

func (l *lowering) has(input int) bool {
	return input >= 0 && input < len(l.node.inputs) && l.node.inputs[input] != ""
}

func (l *lowering) in(input int) value {
	require(l.has(input), ErrInvalid, "its input %d is missing", input+1)
	return l.lookUp(l.node.inputs[input])
}

// known returns an input that must be a constant.
func (l *lowering) known(input int) value {
	v := l.in(input)
	require(!v.dynamic, ErrUnsupported, "its input %d depends on the picture's pixels", input+1)
	return v
}

func (l *lowering) attribute(name string) (attribute, bool) {
	a, ok := l.node.attributes[name]
	delete(l.unread, name)
	return a, ok
}

// ignore accepts attributes that make no difference to us.
func (l *lowering) ignore(names ...string) {
	for _, name := range names {
		delete(l.unread, name)
	}
}

// onlyAttribute is the input of a setting that never was one.
const onlyAttribute = -1

// numbers returns a setting that old opsets give as an attribute and new ones as
// an input, or nil.
func (l *lowering) numbers(name string, input int) []float64 {
	if l.has(input) {
		numbers := l.known(input).numbers
		l.spend(len(numbers))
		return numbers
	}
	a, _ := l.attribute(name)
	return a.numbers
}

func (l *lowering) ints(name string, input int) []int { return toInts(l.numbers(name, input)) }

func toInts(numbers []float64) []int {
	ints := make([]int, len(numbers))
	for i, v := range numbers {
		ints[i] = toInt(v)
	}
	return ints
}

func (l *lowering) scalar(name string, input int, otherwise float64) float64 {
	numbers := l.numbers(name, input)
	if len(numbers) == 0 {
		return otherwise
	}
	require(len(numbers) == 1, ErrInvalid, "%s has %d numbers, not one", name, len(numbers))
	return numbers[0]
}

func (l *lowering) float(name string, otherwise float64) float64 {
	return l.scalar(name, onlyAttribute, otherwise)
}

func (l *lowering) int(name string, otherwise int) int {
	return toInt(l.float(name, float64(otherwise)))
}

func (l *lowering) flag(name string) bool { return l.float(name, 0) != 0 }

// choice returns a text attribute, which is the first of choices by default.
func (l *lowering) choice(name string, choices ...string) string {
	a, ok := l.attribute(name)
	if !ok {
		return choices[0]
	}
	require(slices.Contains(choices, a.text), ErrUnsupported, "%s = %.40q is not supported", name, a.text)
	return a.text
}

// axisOf resolves an axis that may count from the end.
func axisOf(axis, rank int) int {
	require(axis >= -rank && axis < rank, ErrInvalid, "a tensor of %d axes has no axis %d", rank, axis)
	return (axis + rank) % rank
}

// axes returns the setting "axes", or else the first count axes.
func (l *lowering) axes(input, rank, count int) []int {
	axes := l.ints("axes", input)
	if len(axes) == 0 {
		axes = sequence(0, 1, min(count, maxRank+1))
	}
	for i, axis := range axes {
		axes[i] = axisOf(axis, rank)
		require(!slices.Contains(axes[:i], axes[i]), ErrInvalid, "axis %d is given twice", axis)
	}
	return axes
}

func sequence(start, step, count int) []int {
	s := make([]int, count)
	for i := range s {
		s[i] = start + i*step
	}
	return s
}

// with returns dims with another size along one axis.
func with(dims []int, axis, size int) []int {
	dims = slices.Clone(dims)
	dims[axis] = size
	return dims
}

func product(dims []int) int { return toInt(volume(dims...)) }
