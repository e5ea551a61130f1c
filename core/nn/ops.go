package nn

import (
	"errors"
	"fmt"
)

// An Op is an operator with its settings and weights.
type Op interface {
	// Shape returns the shape of the result, or says why the inputs do not fit.
	Shape(in []Shape) (Shape, error)
}

// Conv is a convolution with zeros beyond the edges. Pairs are (y, x).
type Conv struct {
	In, Out                  int // channels
	Kernel, Stride, Dilation [2]int
	Before, After            [2]int // padding
	Weights                  *Param // [ky, kx, in, out]
	Bias                     *Param // [out], or nil
	Relu                     bool   // clamp the result at zero; for inference only
}

// NewConv returns a square convolution with zero weights and no bias, padded
// so that it divides height and width by stride.
func NewConv(in, out, kernel, stride int) *Conv {
	pad := (kernel - stride + 1) / 2
	return &Conv{
		In: in, Out: out,
		Kernel: [2]int{kernel, kernel}, Stride: [2]int{stride, stride}, Dilation: [2]int{1, 1},
		Before: [2]int{pad, pad}, After: [2]int{pad, pad},
		Weights: &Param{Value: make([]float32, kernel*kernel*in*out), Decays: true},
	}
}

// Shape implements Op.
func (c *Conv) Shape(in []Shape) (Shape, error) {
	if len(in) != 1 || in[0].C != c.In {
		return Shape{}, fmt.Errorf("the convolution wants one input of %d channels, not %v", c.In, in)
	}
	size := [2]int{in[0].H, in[0].W}
	for i := range size {
		room := size[i] + c.Before[i] + c.After[i] - (c.Kernel[i]-1)*c.Dilation[i] - 1
		if room < 0 {
			return Shape{}, errors.New("the input is smaller than the kernel")
		}
		size[i] = room/c.Stride[i] + 1
	}
	return Shape{in[0].N, size[0], size[1], c.Out}, nil
}

// NormRelu is batch normalisation (Ioffe and Szegedy 2015) followed by a clamp
// at zero. It exists in training only: Fold merges it into its convolution.
type NormRelu struct {
	Scale, Shift   *Param    // [c]
	Mean, Variance []float32 // [c], moving averages over batches
	// Frozen normalises by Mean and Variance, not by the batch, and leaves them as they are.
	Frozen bool
}

const (
	// NormEpsilon is added to a variance before its root is taken.
	NormEpsilon = 1e-5
	// NormMomentum is the share of each batch in NormRelu's moving averages.
	NormMomentum = 0.02
)

// NewNormRelu returns a normalisation to mean 0 and variance 1.
func NewNormRelu(channels int) *NormRelu {
	n := &NormRelu{
		Scale: &Param{Value: make([]float32, channels)}, Shift: &Param{Value: make([]float32, channels)},
		Mean: make([]float32, channels), Variance: make([]float32, channels),
	}
	for c := range channels {
		n.Scale.Value[c], n.Variance[c] = 1, 1
	}
	return n
}

// Shape implements Op.
func (n *NormRelu) Shape(in []Shape) (Shape, error) {
	if len(in) != 1 || in[0].C != len(n.Mean) {
		return Shape{}, fmt.Errorf("the normalisation wants one input of %d channels, not %v", len(n.Mean), in)
	}
	return in[0], nil
}

// UpsampleAdd doubles the height and width of its first input by repeating
// pixels, and adds its second.
type UpsampleAdd struct{}

// Shape implements Op.
func (UpsampleAdd) Shape(in []Shape) (Shape, error) {
	if len(in) != 2 || in[1] != (Shape{in[0].N, 2 * in[0].H, 2 * in[0].W, in[0].C}) {
		return Shape{}, fmt.Errorf("the second input must be twice the size of the first, not %v", in)
	}
	return in[1], nil
}

// Upsample doubles the height and width of its input by repeating pixels.
type Upsample struct{}

// Shape implements Op.
func (Upsample) Shape(in []Shape) (Shape, error) {
	if len(in) != 1 {
		return Shape{}, fmt.Errorf("upsampling wants one input, not %v", in)
	}
	return Shape{in[0].N, 2 * in[0].H, 2 * in[0].W, in[0].C}, nil
}

// MaxPool keeps the greatest of each 2×2 pixels. Where several are greatest,
// the first in reading order has the gradient.
type MaxPool struct{}

// Shape implements Op.
func (MaxPool) Shape(in []Shape) (Shape, error) {
	if len(in) != 1 || in[0].H%2 != 0 || in[0].W%2 != 0 {
		return Shape{}, fmt.Errorf("pooling wants one input of even height and width, not %v", in)
	}
	return Shape{in[0].N, in[0].H / 2, in[0].W / 2, in[0].C}, nil
}

// Add sums two inputs of one shape.
type Add struct{}

// Shape implements Op.
func (Add) Shape(in []Shape) (Shape, error) {
	if len(in) != 2 || in[0] != in[1] {
		return Shape{}, fmt.Errorf("a sum wants two inputs of one shape, not %v", in)
	}
	return in[0], nil
}
