package onnx

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// This file has the operators with which exporters compute shapes, and those
// that change a tensor's shape.

func (l *lowering) vector(kind int, numbers []float64) value {
	return l.constant([]int{len(numbers)}, kind, func(i int) float64 { return numbers[i] })
}

func (l *lowering) literal() value {
	if a, _ := l.attribute("value"); a.tensor != nil {
		return a.tensor.value()
	}
	for _, form := range []struct {
		name string
		kind int
	}{{"value_int", pb.Int64}, {"value_float", pb.Float}} {
		if a, ok := l.attribute(form.name + "s"); ok {
			return l.vector(form.kind, a.numbers)
		}
		if a, _ := l.attribute(form.name); len(a.numbers) == 1 {
			return l.vector(form.kind, a.numbers).as()
		}
	}
	refuse(ErrUnsupported, "its value is not a tensor of numbers")
	return value{}
}

func (l *lowering) shape() value {
	dims := l.in(0).dims
	start, end := bound(l.int("start", 0), len(dims), 0, len(dims)), bound(l.int("end", len(dims)), len(dims), 0, len(dims))
	l.sizeDependent = true
	return l.constant([]int{max(end-start, 0)}, pb.Int64, func(i int) float64 { return float64(dims[start+i]) })
}

func (l *lowering) size() value {
	l.sizeDependent = true
	return l.vector(pb.Int64, []float64{volume(l.in(0).dims...)}).as()
}

// bound resolves an index that may count from the end, and clamps it.
func bound(index, size, lo, hi int) int {
	if index < 0 {
		index += size
	}
	return min(max(index, lo), hi)
}

// extents returns an input that holds a shape.
func (l *lowering) extents(input int) []int {
	numbers := l.known(input).numbers
	require(len(numbers) <= maxRank, ErrTooLarge, "a shape has more than %d axes", maxRank)
	return toInts(numbers)
}

func (l *lowering) constantOfShape() value {
	fill := value{kind: pb.Float, numbers: []float64{0}}
	if a, _ := l.attribute("value"); a.tensor != nil {
		require(a.tensor.count == 1, ErrInvalid, "its value is not one number")
		fill = a.tensor.value()
	}
	return l.constant(l.extents(0), fill.kind, func(int) float64 { return fill.numbers[0] })
}

func (l *lowering) progression() value {
	start, limit, step := l.scalar("start", 0, 0), l.scalar("limit", 1, 0), l.scalar("delta", 2, 1)
	count := max(toInt(math.Ceil((limit-start)/step)), 0)
	return l.constant([]int{count}, l.in(0).kind, func(i int) float64 { return start + float64(i)*step })
}

func (l *lowering) where() value {
	condition, yes, no := l.known(0), l.known(1), l.known(2)
	dims := broadcast(condition.dims, broadcast(yes.dims, no.dims))
	return l.constant(dims, yes.kind, func(i int) float64 {
		if condition.spread(dims, i) != 0 {
			return yes.spread(dims, i)
		}
		return no.spread(dims, i)
	})
}

func (l *lowering) expand() value {
	x, dims := l.in(0), l.extents(1)
	return l.zipped(x, l.constant(dims, x.kind, func(int) float64 { return 1 }), multiply)
}

// cast leaves a graph tensor in single precision, whichever the file asks for.
func (l *lowering) cast() value {
	l.ignore("saturate", "round_mode")
	x, kind := l.in(0), l.int("to", 0)
	if l.node.op == "CastLike" {
		kind = l.in(1).kind
	}
	encodingOf(kind)
	require(!x.dynamic || isFloat(kind), ErrUnsupported, "pixels cannot be cast to whole numbers")
	widens := x.kind == pb.Float16 && isFloat(kind)
	if x.kind = kind; x.dynamic || widens {
		return x
	}
	return l.mapped(x, func(v float64) float64 { return v })
}

func (l *lowering) identity() value {
	if l.node.op == "Dropout" {
		l.ignore("ratio", "seed")
		require(l.scalar("training_mode", 2, 0) == 0, ErrUnsupported, "it was exported for training; call eval() first")
	}
	return l.in(0)
}

func (l *lowering) reshape() value {
	x, dims := l.in(0), l.extents(1)
	keepsZero := l.flag("allowzero")
	for i, size := range dims {
		if size == 0 && !keepsZero && i < len(x.dims) {
			dims[i] = x.dims[i]
		}
	}
	if i := slices.Index(dims, -1); i >= 0 {
		dims[i] = toInt(volume(x.dims...) / -volume(dims...))
	}
	require(volume(dims...) == volume(x.dims...) && !slices.ContainsFunc(dims, func(size int) bool { return size < 0 }),
		ErrInvalid, "a tensor of shape %v cannot become %v", x.dims, l.extents(1))
	l.sizeDependent = true
	return x.as(dims...)
}

func (l *lowering) flatten() value {
	x, axis := l.in(0), l.int("axis", 1)
	if axis != len(x.dims) {
		axis = axisOf(axis, len(x.dims))
	}
	return x.as(product(x.dims[:axis]), product(x.dims[axis:]))
}

func (l *lowering) squeeze() value {
	x := l.in(0)
	axes := l.axes(1, len(x.dims), 0)
	var dims []int
	for axis, size := range x.dims {
		named := slices.Contains(axes, axis)
		require(size == 1 || !named, ErrInvalid, "axis %d of %v is not of size 1", axis, x.dims)
		if size != 1 || len(axes) > 0 && !named {
			dims = append(dims, size)
		}
	}
	return x.as(dims...)
}

func (l *lowering) unsqueeze() value {
	x := l.in(0)
	dims, rank := slices.Clone(x.dims), len(x.dims)+len(l.ints("axes", 1))
	require(rank <= maxRank, ErrTooLarge, "its output has more than %d axes", maxRank)
	for _, axis := range slices.Sorted(slices.Values(l.axes(1, rank, 0))) {
		dims = slices.Insert(dims, axis, 1)
	}
	return x.as(dims...)
}

func (l *lowering) transpose() value {
	x, order := l.in(0), l.ints("perm", onlyAttribute)
	if len(order) == 0 {
		order = sequence(len(x.dims)-1, -1, len(x.dims))
	}
	require(slices.Equal(slices.Sorted(slices.Values(order)), sequence(0, 1, len(x.dims))), ErrInvalid, "perm does not fit the shape %v", x.dims)
	return l.permuted(x, order...)
}

func (l *lowering) permuted(x value, order ...int) value {
	if len(order) < 2 {
		return x
	}
	dims, strides := make([]int, len(order)), make([]int, len(order))
	for i, axis := range order {
		dims[i], strides[i] = x.dims[axis], product(x.dims[axis+1:])
	}
	if x.dynamic {
		s, last := l.shapes[x.tensor], len(order)-1
		switch {
		case s.N != x.dims[0]:
		case !x.contiguous && s.C == x.dims[1] && slices.Equal(order, slices.Concat([]int{0}, sequence(2, 1, last-1), []int{1})):
			l.sizeDependent = true
			return x.ordered(dims...) // The channels are last already.
		case l.hasLastAxisInChannels(x) && slices.Equal(order, slices.Concat([]int{0, last}, sequence(1, 1, last-1))):
			x.contiguous = false
			return x.as(dims...)
		}
		flat := nn.Shape{N: 1, H: 1, W: product(dims[:last]), C: dims[last]}
		return l.emit(&op.Permute{Dims: x.dims, Order: order, Result: flat}, l.rowMajor(x)).ordered(dims...)
	}
	return l.constant(dims, x.kind, func(i int) float64 {
		at := 0
		for k, size := range slices.Backward(dims) {
			at, i = at+i%size*strides[k], i/size
		}
		return x.numbers[at]
	})
}

func (l *lowering) depthToSpace() value {
	x, block := l.picture(), l.int("blocksize", 0)
	require(block > 0 && x.dims[1]%(block*block) == 0, ErrInvalid, "%d channels do not make blocks of %d", x.dims[1], block)
	n, c, h, w := x.dims[0], x.dims[1]/(block*block), x.dims[2], x.dims[3]
	if l.choice("mode", "DCR", "CRD") == "DCR" {
		return l.unfold(x, block, block)
	}
	return l.emit(&op.Permute{
		Dims: []int{n * h, w, c, block, block}, Order: []int{0, 3, 1, 4, 2}, Result: shapeOf([]int{n, c, h * block, w * block}),
	}, l.nhwc(x))
}

// unfold turns channels laid out [rows, columns, c] into blocks of pixels.
func (l *lowering) unfold(x value, rows, columns int) value {
	n, c, h, w := x.dims[0], x.dims[1]/(rows*columns), x.dims[2], x.dims[3]
	return l.emit(&op.Permute{
		Dims: []int{n * h, w, rows, columns * c}, Order: []int{0, 2, 1, 3}, Result: shapeOf([]int{n, c, h * rows, w * columns}),
	}, l.nhwc(x))
}
