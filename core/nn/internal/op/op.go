// Package op has the operators that only imported models need. A few general
// ones stand for the many of ONNX: Resample alone is every pool, resize, pad
// and slice.
//
// Package onnx makes them for one size of input and has checked that they fit,
// so their Shape methods only compute.
package op

import "github.com/mistara-dev/mistara/core/nn"

// Extents returns the sizes of s along the axes 0 to 3: n, h, w and c.
func Extents(s nn.Shape) [4]int { return [4]int{s.N, s.H, s.W, s.C} }

func withExtent(s nn.Shape, axis, size int) nn.Shape {
	e := Extents(s)
	e[axis] = size
	return nn.Shape{N: e[0], H: e[1], W: e[2], C: e[3]}
}

// Constant has no input.
type Constant struct{ Value nn.Tensor }

// Shape implements nn.Op.
func (c *Constant) Shape([]nn.Shape) (nn.Shape, error) { return c.Value.Shape, nil }

// Map applies a function to each element.
type Map func(x float64) float64

// Shape implements nn.Op.
func (Map) Shape(in []nn.Shape) (nn.Shape, error) { return in[0], nil }

// Rectify multiplies the negative elements by Slope.
type Rectify struct{ Slope float32 }

// Shape implements nn.Op.
func (Rectify) Shape(in []nn.Shape) (nn.Shape, error) { return in[0], nil }

// Zip applies a function to the elements of two inputs. Along an axis where one
// has size 1, it is repeated to fit the other.
type Zip func(a, b float64) float64

// Shape implements nn.Op.
func (Zip) Shape(in []nn.Shape) (nn.Shape, error) {
	a, b := in[0], in[1]
	return nn.Shape{N: max(a.N, b.N), H: max(a.H, b.H), W: max(a.W, b.W), C: max(a.C, b.C)}, nil
}

// Concat joins its inputs along an axis.
type Concat struct{ Axis int }

// Shape implements nn.Op.
func (c Concat) Shape(in []nn.Shape) (nn.Shape, error) {
	size := 0
	for _, s := range in {
		size += Extents(s)[c.Axis]
	}
	return withExtent(in[0], c.Axis, size), nil
}

// A Tap is a weighted position along an axis.
type Tap struct {
	At     int
	Weight float32
}

// Resample makes each position along an axis from some of the input's.
type Resample struct {
	Axis int
	Taps [][]Tap // by position of the result
	Max  bool    // take the greatest of the taps, not their weighted sum
	Fill float32 // for a position without taps
}

// Shape implements nn.Op.
func (r *Resample) Shape(in []nn.Shape) (nn.Shape, error) {
	return withExtent(in[0], r.Axis, len(r.Taps)), nil
}

// Permute reads its input's memory as an array of extents Dims, and writes it
// with the axes in the given Order.
type Permute struct {
	Dims, Order []int
	Result      nn.Shape
}

// Shape implements nn.Op.
func (p *Permute) Shape([]nn.Shape) (nn.Shape, error) { return p.Result, nil }

// Depthwise convolves each channel by itself. In equals Out, the weights are
// [ky, kx, c], and there is a bias.
type Depthwise struct{ nn.Conv }

// Normalise brings each group of channels of each picture to mean 0 and
// variance 1 (Wu and He 2018), and then scales and shifts each channel.
type Normalise struct {
	Groups       int
	Epsilon      float64
	Scale, Shift []float32
}

// Shape implements nn.Op.
func (*Normalise) Shape(in []nn.Shape) (nn.Shape, error) { return in[0], nil }

// LayerNorm brings the channels of each pixel to mean 0 and variance 1 (Ba et
// al. 2016), and then scales and shifts each channel.
type LayerNorm struct {
	Epsilon      float64
	Scale, Shift []float32
}

// Shape implements nn.Op.
func (*LayerNorm) Shape(in []nn.Shape) (nn.Shape, error) { return in[0], nil }

// Softmax turns the channels of each pixel into probabilities.
type Softmax struct{}

// Shape implements nn.Op.
func (Softmax) Shape(in []nn.Shape) (nn.Shape, error) { return in[0], nil }

// MatMul multiplies the matrices [w, c] of two inputs. Along n and h, an input
// of size 1 is repeated to fit the other.
type MatMul struct{}

// Shape implements nn.Op.
func (MatMul) Shape(in []nn.Shape) (nn.Shape, error) {
	a, b := in[0], in[1]
	return nn.Shape{N: max(a.N, b.N), H: max(a.H, b.H), W: a.W, C: b.C}, nil
}
