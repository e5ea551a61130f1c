package onnx

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// unary returns how to make an operator's function from its settings, or nil.
func unary(name string) func(*lowering) op.Map {
	if f := plainUnary(name); f != nil {
		return func(*lowering) op.Map { return f }
	}
	switch name {
	case "Clip":
		return func(l *lowering) op.Map {
			low, high := l.scalar("min", 1, math.Inf(-1)), l.scalar("max", 2, math.Inf(1))
			return func(x float64) float64 { return min(max(x, low), high) }
		}
	case "HardSigmoid":
		return func(l *lowering) op.Map {
			alpha, beta := l.float("alpha", 0.2), l.float("beta", 0.5)
			return func(x float64) float64 { return min(max(alpha*x+beta, 0), 1) }
		}
	case "Elu":
		return func(l *lowering) op.Map { return elu(l.float("alpha", 1), 1) }
	case "Selu":
		return func(l *lowering) op.Map { return elu(l.float("alpha", 1.67326319), l.float("gamma", 1.05070102)) }
	case "Gelu":
		return func(l *lowering) op.Map {
			if l.choice("approximate", "none", "tanh") == "tanh" {
				return func(x float64) float64 { return x / 2 * (1 + math.Tanh(math.Sqrt2/math.SqrtPi*(x+0.044715*x*x*x))) }
			}
			return func(x float64) float64 { return x / 2 * (1 + math.Erf(x/math.Sqrt2)) }
		}
	}
	return nil
}

func plainUnary(name string) op.Map {
	switch name {
	case "Abs":
		return math.Abs
	case "Ceil":
		return math.Ceil
	case "Floor":
		return math.Floor
	case "Round":
		return math.RoundToEven
	case "Erf":
		return math.Erf
	case "Exp":
		return math.Exp
	case "Log":
		return math.Log
	case "Sqrt":
		return math.Sqrt
	case "Tanh":
		return math.Tanh
	case "Softplus":
		return softplus
	case "Neg":
		return func(x float64) float64 { return -x }
	case "Not":
		return func(x float64) float64 { return truth(x == 0) }
	case "Reciprocal":
		return func(x float64) float64 { return 1 / x }
	case "Sigmoid":
		return func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	case "HardSwish":
		return func(x float64) float64 { return x * min(max(x/6+0.5, 0), 1) }
	case "Mish":
		return func(x float64) float64 { return x * math.Tanh(softplus(x)) }
	}
	return nil
}

func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

func elu(alpha, gamma float64) op.Map {
	return func(x float64) float64 {
		if x < 0 {
			x = alpha * math.Expm1(x)
		}
		return gamma * x
	}
}

func (l *lowering) mapped(x value, f op.Map) value {
	if !x.dynamic {
		return l.constant(x.dims, x.kind, func(i int) float64 { return f(x.numbers[i]) })
	}
	return l.emit(f, x.tensor).like(x)
}

func (l *lowering) relu() value {
	x, slope := l.in(0), 0.0
	if l.node.op == "LeakyRelu" {
		slope = l.float("alpha", 0.01)
	}
	if !x.dynamic {
		return l.mapped(x, func(x float64) float64 { return leak(x, slope) })
	}
	if conv, ok := l.fusibleOp(x).(*nn.Conv); ok && slope == 0 {
		conv.Relu = true
		return x
	}
	return l.emit(op.Rectify{Slope: float32(slope)}, x.tensor).like(x)
}

func leak(x, slope float64) float64 { return max(x, 0) + slope*min(x, 0) }
func subtract(a, b float64) float64 { return a - b }
func divide(a, b float64) float64   { return a / b }
func multiply(a, b float64) float64 { return a * b }

func binaryFunction(name string) op.Zip {
	switch name {
	case "Add", "Sum":
		return func(a, b float64) float64 { return a + b }
	case "Sub":
		return subtract
	case "Mul":
		return multiply
	case "Div":
		return divide
	case "Pow":
		return math.Pow
	case "Min":
		return math.Min
	case "Max":
		return math.Max
	case "PRelu":
		return leak
	case "Mod":
		return func(a, b float64) float64 { return math.Mod(math.Mod(a, b)+b, b) }
	case "Equal":
		return func(a, b float64) float64 { return truth(a == b) }
	case "Less":
		return func(a, b float64) float64 { return truth(a < b) }
	case "Greater":
		return func(a, b float64) float64 { return truth(a > b) }
	}
	return nil
}

// arithmetic folds f over the inputs, of which Sum, Min and Max take any number.
func (l *lowering) arithmetic(f op.Zip) value {
	name, result := l.node.op, l.in(0)
	require(len(l.node.inputs) == 2 || name == "Sum" || name == "Min" || name == "Max", ErrInvalid, "it needs two inputs")
	if name == "Mod" && l.flag("fmod") {
		f = math.Mod
	}
	if name == "Equal" || name == "Less" || name == "Greater" {
		result.kind = pb.Bool
	}
	for i := 1; i < len(l.node.inputs); i++ {
		a, b := result, l.in(i)
		var fused bool
		if result, fused = l.fuse(a, b); !fused {
			result = l.zipped(a, b, f)
		}
	}
	return result
}

// fuse finds a faster way for the sums and products that networks are full of.
func (l *lowering) fuse(a, b value) (value, bool) {
	adds := l.node.op == "Add" || l.node.op == "Sum"
	if adds && a.dynamic && b.dynamic && slices.Equal(a.dims, b.dims) {
		if _, ok := l.upsampledFrom[b.tensor]; ok {
			a, b = b, a
		}
		if small, ok := l.upsampledFrom[a.tensor]; ok && !a.contiguous && slices.Equal(a.dims, dimsOf(l.shapes[a.tensor])) {
			return l.emit(nn.UpsampleAdd{}, l.nhwc(small), l.nhwc(b)), true
		}
		return l.paired(nn.Add{}, a, b), true
	}
	if !a.dynamic {
		a, b = b, a
	}
	if !a.dynamic || b.dynamic || len(b.dims) > len(a.dims) || !adds && l.node.op != "Mul" {
		return value{}, false
	}
	scale, shift := b.numbers, make([]float64, len(b.numbers))
	if adds {
		scale, shift = slices.Repeat([]float64{1}, len(b.numbers)), b.numbers
	}
	runsAlong := func(axis int) bool {
		return slices.Equal(padded(b.dims, len(a.dims)), with(padded(nil, len(a.dims)), axis, a.dims[axis]))
	}
	switch {
	case l.hasLastAxisInChannels(a) && runsAlong(len(a.dims)-1):
		return l.scaleChannels(a, scale, shift), true
	case len(a.dims) == 4 && runsAlong(1):
		return l.affine(a, scale, shift), true
	}
	return value{}, false
}

func (l *lowering) zipped(a, b value, f op.Zip) value {
	dims := broadcast(a.dims, b.dims)
	switch {
	case a.dynamic && len(b.numbers) == 1:
		return l.mapped(a, func(x float64) float64 { return f(x, b.numbers[0]) }).as(dims...)
	case a.dynamic || b.dynamic:
		return l.paired(f, a, b)
	}
	return l.constant(dims, a.kind, func(i int) float64 { return f(a.spread(dims, i), b.spread(dims, i)) })
}

// paired emits an operator on the elements of two tensors, in the order that needs the fewest copies.
func (l *lowering) paired(o nn.Op, a, b value) value {
	dims := broadcast(a.dims, b.dims)
	switch same := a.dynamic && b.dynamic && slices.Equal(a.dims, b.dims); {
	case same && a.contiguous == b.contiguous && l.shapes[a.tensor] == l.shapes[b.tensor]:
		return l.emit(o, a.tensor, b.tensor).like(a)
	case same && a.contiguous:
		return l.emit(o, a.tensor, l.reshaped(l.rowMajor(b), l.shapes[a.tensor])).like(a)
	case a.contiguous:
		return l.emit(o, l.inOrder(a), l.inOrder(b)).ordered(dims...)
	}
	return l.emit(o, l.nhwc(a), l.nhwc(b)).as(dims...)
}

// broadcast returns the shape that both fit when axes of size 1 are repeated.
func broadcast(a, b []int) []int {
	rank := max(len(a), len(b))
	dims := padded(a, rank)
	for i, size := range padded(b, rank) {
		require(size == dims[i] || size == 1 || dims[i] == 1, ErrInvalid, "the shapes %v and %v do not fit", a, b)
		if size != 1 {
			dims[i] = size
		}
	}
	return dims
}

// spread returns element i of a constant that is broadcast to dims.
func (v value) spread(dims []int, i int) float64 {
	at, stride := 0, 1
	for k := 1; k <= len(v.dims); k++ {
		own, size := v.dims[len(v.dims)-k], dims[len(dims)-k]
		at, stride, i = at+i%size%own*stride, stride*own, i/size
	}
	return v.numbers[at]
}
