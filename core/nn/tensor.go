// Package nn describes convolutional networks: their graph, their loss and
// the plan of their memory. Back ends in the sub-packages do the arithmetic.
//
// Tensors are float32 and laid out [n, h, w, c], channels last.
package nn

// A Shape is the extent of a tensor: N pictures of H rows of W pixels of C channels.
type Shape struct{ N, H, W, C int }

// Len returns the number of elements.
func (s Shape) Len() int { return s.N * s.H * s.W * s.C }

// A Tensor is a batch of pictures.
type Tensor struct {
	Shape
	Data []float32
}

// NewTensor returns a tensor of zeros.
func NewTensor(s Shape) Tensor { return Tensor{s, make([]float32, s.Len())} }

// Row returns the [w, c] elements of row y of picture n.
func (t Tensor) Row(n, y int) []float32 {
	size := t.W * t.C
	return t.Data[(n*t.H+y)*size:][:size]
}
