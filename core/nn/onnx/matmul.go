package onnx

import (
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

func (l *lowering) matMul() value { return l.multiplied(l.in(0), l.in(1)) }

// multiplied is the product of matrices as NumPy's matmul defines it.
func (l *lowering) multiplied(a, b value) value {
	require(len(a.dims) > 0 && len(b.dims) > 0, ErrInvalid, "it multiplies a scalar")
	var rows, columns []int // none for a vector
	if len(a.dims) == 1 {
		a = a.as(1, a.dims[0])
	} else {
		rows = a.dims[len(a.dims)-2:][:1]
	}
	if len(b.dims) == 1 {
		b = b.as(b.dims[0], 1)
	} else {
		columns = b.dims[len(b.dims)-1:]
	}
	require(a.dims[len(a.dims)-1] == b.dims[len(b.dims)-2], ErrInvalid, "the shapes %v and %v do not fit", a.dims, b.dims)
	dims := slices.Concat(broadcast(a.dims[:len(a.dims)-2], b.dims[:len(b.dims)-2]), rows, columns)
	if b.dynamic || len(b.dims) > 2 {
		return l.emit(op.MatMul{}, l.inOrder(a), l.inOrder(b)).ordered(dims...)
	}
	// A linear layer is a 1×1 convolution.
	l.spend(b.dims...)
	c := nn.NewConv(b.dims[0], b.dims[1], 1, 1)
	for i, w := range b.numbers {
		c.Weights.Value[i] = finite(w)
	}
	return l.emit(c, l.lastAxisInChannels(a).tensor).ordered(dims...)
}

func (l *lowering) gemm() value {
	matrix := func(input int, transposed string) value {
		v := l.in(input)
		require(len(v.dims) == 2, ErrInvalid, "its input %d is %v, not a matrix", input+1, v.dims)
		if l.flag(transposed) {
			return l.permuted(v, 1, 0)
		}
		return v
	}
	scaled := func(v value, factor float64) value {
		if factor == 1 {
			return v
		}
		return l.mapped(v, func(x float64) float64 { return factor * x })
	}
	y, beta := scaled(l.multiplied(matrix(0, "transA"), matrix(1, "transB")), l.float("alpha", 1)), l.float("beta", 1)
	if !l.has(2) {
		return y
	}
	return l.zipped(y, scaled(l.in(2), beta), binaryFunction("Add"))
}
