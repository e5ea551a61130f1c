package onnx

import (
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// channelsLast returns where an axis of a tensor lies among n, h, w and c.
func channelsLast(axis int, dims []int) int {
	return [4]int{0, 3, 1, 2}[len(padded(dims, 4))-len(dims)+axis]
}

// around sees v as [outer, size, inner]. In order, the given axis is then aroundAxis.
func (v value) around(axis int) value {
	return v.as(product(v.dims[:axis]), v.dims[axis], product(v.dims[axis+1:]))
}

const aroundAxis = 2

// resampled gives x count positions along an axis, each made of its taps. how
// has the other settings.
func (l *lowering) resampled(x value, axis, count int, how op.Resample, taps func(i int) []op.Tap) value {
	how.Taps = make([][]op.Tap, l.spend(count, 4)/4)
	for i := range how.Taps {
		how.Taps[i] = taps(i)
		l.spend(len(how.Taps[i]), 2)
	}
	if len(x.dims) > 4 || x.contiguous && (len(x.dims) < 4 || axis == 3) {
		how.Axis = aroundAxis
		return l.emit(&how, l.inOrder(x.around(axis))).ordered(with(x.dims, axis, count)...)
	}
	how.Axis = channelsLast(axis, x.dims)
	return l.emit(&how, l.nhwc(x)).as(with(x.dims, axis, count)...)
}

// outside is the position of padding.
const outside = -1

// gathered gives x count positions along an axis, each a copy of the one that from
// names, or else fill.
func (l *lowering) gathered(x value, axis, count int, fill float64, from func(i int) int) value {
	sources := make([]int, l.spend(count))
	for i := range sources {
		sources[i] = from(i)
	}
	size, inner := x.dims[axis], product(x.dims[axis+1:])
	switch {
	case count == size && slices.Equal(sources, sequence(0, 1, size)):
		l.sizeDependent = true
		return x
	case x.dynamic:
		return l.resampled(x, axis, count, op.Resample{Fill: float32(fill)}, func(i int) []op.Tap {
			if sources[i] == outside {
				return nil
			}
			return []op.Tap{{At: sources[i], Weight: 1}}
		})
	}
	return l.constant(with(x.dims, axis, count), x.kind, func(i int) float64 {
		if at := sources[i/inner%count]; at != outside {
			return x.numbers[(i/inner/count*size+at)*inner+i%inner]
		}
		return fill
	})
}

func (l *lowering) cropped(x value, axis, start, count int) value {
	return l.gathered(x, axis, count, 0, func(i int) int { return start + i })
}

func (l *lowering) slice() value {
	x, starts, ends, steps := l.in(0), l.ints("starts", 1), l.ints("ends", 2), l.ints("steps", 4)
	axes := l.axes(3, len(x.dims), len(starts))
	if len(steps) == 0 {
		steps = slices.Repeat([]int{1}, len(axes))
	}
	require(len(starts) == len(axes) && len(ends) == len(axes) && len(steps) == len(axes) && !slices.Contains(steps, 0),
		ErrInvalid, "its starts, ends, axes and steps do not fit")
	for k, axis := range axes {
		size, step := x.dims[axis], steps[k]
		start := bound(starts[k], size, 0, size)
		count := (bound(ends[k], size, 0, size) - start + step - 1) / step
		if step < 0 {
			start = bound(starts[k], size, 0, size-1)
			count = (start - bound(ends[k], size, -1, size-1) - step - 1) / -step
		}
		x = l.gathered(x, axis, max(count, 0), 0, func(i int) int { return start + i*step })
	}
	return x
}

func (l *lowering) split() []value {
	l.ignore("num_outputs")
	x, sizes, parts := l.in(0), l.ints("split", 1), len(l.node.outputs)
	axis := axisOf(l.int("axis", 0), len(x.dims))
	total := x.dims[axis]
	if len(sizes) == 0 {
		each := (total + parts - 1) / parts
		sizes = append(slices.Repeat([]int{each}, parts-1), total-each*(parts-1))
	}
	var results []value
	start := 0
	for _, size := range sizes {
		require(len(sizes) == parts && size >= 0 && start+size <= total, ErrInvalid, "its parts do not fit an axis of %d", total)
		results, start = append(results, l.cropped(x, axis, start, size)), start+size
	}
	return results
}

func (l *lowering) gather() value {
	x, indices := l.in(0), l.known(1)
	axis := axisOf(l.int("axis", 0), len(x.dims))
	size := x.dims[axis]
	return l.gathered(x, axis, len(indices.numbers), 0, func(i int) int {
		at := toInt(indices.numbers[i])
		if at < -size || at >= size {
			refuse(ErrInvalid, "the index %d is outside an axis of %d", at, size)
		}
		return (at + size) % size
	}).as(slices.Concat(x.dims[:axis], indices.dims, x.dims[axis+1:])...)
}

func (l *lowering) pad() value {
	x, pads, fill := l.in(0), l.ints("pads", 1), l.scalar("value", 2, 0)
	axes, mode := l.axes(3, len(x.dims), len(x.dims)), l.choice("mode", "constant", "reflect", "edge", "wrap")
	require(len(pads) == 2*len(axes), ErrInvalid, "it has %d pads for %d axes", len(pads), len(axes))
	for k, axis := range axes {
		size, before := x.dims[axis], pads[k]
		x = l.gathered(x, axis, size+before+pads[len(axes)+k], fill, func(i int) int {
			switch i -= before; {
			case i >= 0 && i < size:
				return i
			case mode == "constant" || size == 0:
				return outside
			case mode == "edge" || size == 1:
				return min(max(i, 0), size-1)
			case mode == "wrap":
				return (i%size + size) % size
			}
			period := 2*size - 2
			i = max(i, -i) % period
			return min(i, period-i)
		})
	}
	return x
}

func (l *lowering) concat() value {
	parts := []value{l.in(0)}
	for i := 1; i < len(l.node.inputs); i++ {
		parts = append(parts, l.in(i))
	}
	return l.joined(parts, axisOf(l.int("axis", 0), len(parts[0].dims)))
}

func (l *lowering) joined(parts []value, axis int) value {
	dims, dynamic := with(parts[0].dims, axis, 0), false
	for _, p := range parts {
		require(len(p.dims) == len(dims) && slices.Equal(with(p.dims, axis, dims[axis]), dims),
			ErrInvalid, "the shapes %v and %v do not fit", parts[0].dims, p.dims)
		dims[axis], dynamic = toInt(float64(dims[axis]+p.dims[axis])), dynamic || p.dynamic
	}
	if dynamic {
		var in []nn.Value
		for _, p := range parts {
			switch {
			case p.dims[axis] == 0: // such as a skip connection that an encoder lacks
			case len(dims) > 4:
				in = append(in, l.inOrder(p.around(axis)))
			default:
				in = append(in, l.nhwc(p))
			}
		}
		if len(dims) > 4 {
			return l.emit(op.Concat{Axis: aroundAxis}, in...).ordered(dims...)
		}
		return l.emit(op.Concat{Axis: channelsLast(axis, dims)}, in...).as(dims...)
	}
	v := value{dims: dims, kind: parts[0].kind, numbers: make([]float64, 0, l.spend(dims...))}
	outer := product(dims[:axis])
	for i := range l.spend(outer, len(parts)) {
		p := parts[i%len(parts)].numbers
		v.numbers = append(v.numbers, p[i/len(parts)*len(p)/outer:][:len(p)/outer]...)
	}
	return v
}
