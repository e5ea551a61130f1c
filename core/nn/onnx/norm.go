package onnx

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// channelled returns the first input, which must be [n, c, …].
func (l *lowering) channelled() value {
	x := l.in(0)
	require(len(x.dims) >= 2 && slices.Min(x.dims) > 0, ErrInvalid, "an input of shape %v has no channels", x.dims)
	return x
}

// grouped returns x as a graph tensor that holds whole channels of x in its own. That is
// so without a copy when an exporter has reshaped a picture to [n, groups, rest].
func (l *lowering) grouped(x value) value {
	if s := l.shapes[x.tensor]; !x.dynamic || x.contiguous || s.N != x.dims[0] || s.C%x.dims[1] != 0 {
		tensor := l.nhwc(x.as(x.dims[0], x.dims[1], 1, product(x.dims[2:])))
		return value{dims: x.dims, kind: pb.Float, dynamic: true, tensor: tensor}
	}
	return x
}

// affine scales and shifts x along its axis 1.
func (l *lowering) affine(x value, scale, shift []float64) value {
	return l.scaleChannels(l.grouped(x), scale, shift)
}

// scaleChannels scales and shifts each group of the channels of x's tensor, within
// the node that makes x if it can.
func (l *lowering) scaleChannels(x value, scale, shift []float64) value {
	channels := l.shapes[x.tensor].C
	var gains, offsets []float32 // both have the channels last
	switch o := l.fusibleOp(x).(type) {
	case *op.Normalise:
		gains, offsets = o.Scale, o.Shift
	case *op.LayerNorm:
		gains, offsets = o.Scale, o.Shift
	case *op.Depthwise:
		gains, offsets = o.Weights.Value, o.Bias.Value
	case *nn.Conv:
		if o.Relu {
			break
		}
		if o.Bias == nil {
			o.Bias = &nn.Param{Value: make([]float32, channels)}
		}
		gains, offsets = o.Weights.Value, o.Bias.Value
	}
	if gains == nil {
		gains, offsets = slices.Repeat([]float32{1}, l.spend(channels)), make([]float32, channels)
		c := nn.NewConv(1, 1, 1, 1)
		c.In, c.Out, c.Weights, c.Bias = channels, channels, &nn.Param{Value: gains}, &nn.Param{Value: offsets}
		x = l.emit(&op.Depthwise{Conv: *c}, x.tensor).like(x)
	}
	l.spend(len(gains))
	width := channels / len(scale)
	for i := range gains {
		gains[i] = float32(float64(gains[i]) * scale[i%channels/width])
	}
	for c := range offsets {
		offsets[c] = float32(float64(offsets[c])*scale[c/width] + shift[c/width])
	}
	return x
}

func (l *lowering) batchNorm() value {
	l.ignore("momentum", "spatial")
	x, epsilon := l.channelled(), l.float("epsilon", 1e-5)
	n := x.dims[1]
	// A layer without running statistics is exported in training mode, which
	// before opset 14 shows in further outputs. For one picture it is instance norm.
	if l.flag("training_mode") || l.Opset < 14 && len(l.node.outputs) > 1 {
		require(x.dims[0] == 1, ErrUnsupported, "it takes its statistics from a batch of several pictures")
		return l.affine(l.normalised(x, n, epsilon), l.perChannel(1, n), l.perChannel(2, n))
	}
	// PyTorch's dynamo exporter computes such statistics in nodes of their own.
	if mean, variance := l.in(3), l.in(4); mean.dynamic || variance.dynamic {
		require(product(mean.dims) == n && product(variance.dims) == n, ErrInvalid, "its statistics do not suit %d channels", n)
		dims := with(padded(nil, len(x.dims)), 1, n)
		deviation := l.mapped(variance.as(dims...), func(v float64) float64 { return math.Sqrt(v + epsilon) })
		return l.affine(l.zipped(l.zipped(x, mean.as(dims...), subtract), deviation, divide), l.perChannel(1, n), l.perChannel(2, n))
	}
	scale, shift := slices.Clone(l.perChannel(1, n)), slices.Clone(l.perChannel(2, n))
	mean, variance := l.perChannel(3, n), l.perChannel(4, n)
	for c := range n {
		scale[c] /= math.Sqrt(variance[c] + epsilon)
		shift[c] -= mean[c] * scale[c]
	}
	return l.affine(x, scale, shift)
}

func (l *lowering) groupNorm() value {
	l.ignore("stash_type")
	x := l.channelled()
	groups, count := x.dims[1], x.dims[1]
	if l.node.op == "GroupNormalization" {
		groups = l.int("num_groups", 0)
		require(groups > 0 && count%groups == 0, ErrInvalid, "%d channels do not make %d groups", count, groups)
		if l.Opset < 21 {
			count = groups
		}
	}
	return l.affine(l.normalised(x, groups, l.float("epsilon", 1e-5)), l.perChannel(1, count), l.perChannel(2, count))
}

// normalised brings each group of x's channels to mean 0 and variance 1.
func (l *lowering) normalised(x value, groups int, epsilon float64) value {
	x = l.grouped(x)
	channels := l.spend(l.shapes[x.tensor].C)
	o := &op.Normalise{
		Groups: groups, Epsilon: epsilon,
		Scale: slices.Repeat([]float32{1}, channels), Shift: make([]float32, channels),
	}
	return l.emit(o, x.tensor).as(x.dims...)
}

func (l *lowering) layerNorm() value {
	l.ignore("stash_type")
	x := l.in(0)
	axis := axisOf(l.int("axis", -1), len(x.dims))
	normalised := x.dims[axis:]
	size := l.spend(normalised...)
	parameter := func(input int) []float32 {
		values := make([]float32, size)
		if input == 1 || l.has(input) {
			v := l.known(input)
			require(slices.Equal(broadcast(v.dims, normalised), normalised), ErrUnsupported, "its input %d is %v, and it normalises %v", input+1, v.dims, normalised)
			for i := range values {
				values[i] = float32(v.spread(normalised, i))
			}
		}
		return values
	}
	o := &op.LayerNorm{Epsilon: l.float("epsilon", 1e-5), Scale: parameter(1), Shift: parameter(2)}
	return l.emit(o, l.lastAxisInChannels(x.as(append(x.dims[:axis:axis], size)...)).tensor).ordered(x.dims...)
}

func (l *lowering) softmax() value {
	x := l.in(0)
	dims, axis := x.dims, 0
	if l.Opset >= 13 {
		axis = axisOf(l.int("axis", -1), len(dims))
	} else { // it then spanned the later axes too
		first := axisOf(l.int("axis", 1), len(dims))
		x, axis = x.as(product(dims[:first]), product(dims[first:])), 1
	}
	switch {
	case l.node.op == "LogSoftmax":
	case axis == len(x.dims)-1: // attention
		return l.emit(op.Softmax{}, l.lastAxisInChannels(x).tensor).ordered(dims...)
	case axis == 1 && len(x.dims) == 4: // classes
		return l.emit(op.Softmax{}, l.nhwc(x))
	}
	x = l.zipped(x, l.reduced(x, axis, true, 1), subtract)
	powers := l.mapped(x, math.Exp)
	sum := l.reduced(powers, axis, false, 1)
	if l.node.op == "LogSoftmax" {
		return l.zipped(x, l.mapped(sum, math.Log), subtract).as(dims...)
	}
	return l.zipped(powers, sum, divide).as(dims...)
}
