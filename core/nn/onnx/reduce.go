package onnx

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// A reduction is after(combine(before(x₁), before(x₂), …)). A nil function changes nothing.
type reduction struct {
	before, after op.Map
	combine       string // Add, Max or Mul
	mean          bool
}

func reductionFor(name string) reduction {
	square := func(x float64) float64 { return x * x }
	switch name {
	case "ReduceMax":
		return reduction{combine: "Max"}
	case "ReduceMin":
		return reduction{before: plainUnary("Neg"), combine: "Max", after: plainUnary("Neg")}
	case "ReduceProd":
		return reduction{combine: "Mul"}
	case "ReduceL1":
		return reduction{before: math.Abs, combine: "Add"}
	case "ReduceL2":
		return reduction{before: square, combine: "Add", after: math.Sqrt}
	case "ReduceSumSquare":
		return reduction{before: square, combine: "Add"}
	}
	return reduction{combine: "Add", mean: name == "ReduceMean"}
}

func (l *lowering) reduce() value {
	x, how := l.in(0), reductionFor(l.node.op)
	require(isFloat(x.kind) || how.before == nil && !how.mean, ErrUnsupported, "it reduces whole numbers")
	require(!x.dynamic || how.combine != "Mul", ErrUnsupported, "its input depends on the picture's pixels")
	require(!slices.Contains(x.dims, 0), ErrUnsupported, "a tensor is empty")
	byDefault := len(x.dims)
	if l.flag("noop_with_empty_axes") {
		byDefault = 0
	}
	axes, keeps := slices.Sorted(slices.Values(l.axes(1, len(x.dims), byDefault))), l.int("keepdims", 1) != 0
	if how.before != nil {
		x = l.mapped(x, how.before)
	}
	for _, axis := range axes {
		weight := 1.0
		if how.mean {
			weight /= float64(x.dims[axis])
		}
		if x.dynamic {
			x = l.reduced(x, axis, how.combine == "Max", float32(weight))
		} else {
			x = l.reducedConstant(x, axis, binaryFunction(how.combine), weight)
		}
	}
	if how.after != nil {
		x = l.mapped(x, how.after)
	}
	for _, axis := range slices.Backward(axes) {
		if !keeps {
			x.dims = slices.Concat(x.dims[:axis], x.dims[axis+1:])
		}
	}
	return x
}

func (l *lowering) reducedConstant(x value, axis int, combine op.Zip, weight float64) value {
	l.spend(x.dims...)
	size, inner := x.dims[axis], product(x.dims[axis+1:])
	return l.constant(with(x.dims, axis, 1), x.kind, func(i int) float64 {
		along := x.numbers[i/inner*size*inner+i%inner:]
		result := along[0]
		for k := 1; k < size; k++ {
			result = combine(result, along[k*inner])
		}
		return weight * result
	})
}
