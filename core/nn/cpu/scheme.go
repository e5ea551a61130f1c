package cpu

import "github.com/mistara-dev/mistara/core/nn"

// A scheme computes a convolution for one band of output rows at a time, in
// three steps that are each a kernel on long arrays:
//
//	gather    input plane p  = Σ gather[p][i] · input row i of the band
//	multiply  output plane   = input plane, convolved along x with Σ filter[p][ky] · weights[ky]
//	scatter   output row r   = Σ scatter[r][q] · output plane q
//
// The backward pass is the same three steps, transposed.
type scheme struct {
	gather  [][]float32 // [planes][input rows]
	filter  [][]float32 // [planes][ky]
	scatter [][]float32 // [output rows][output planes]
	// With one output plane, every input plane adds to it. Otherwise plane p makes plane p.
	outputPlanes int
}

// schemeFor picks the scheme with the fewest multiplications.
func schemeFor(c *nn.Conv) scheme {
	if c.Kernel[0] == 3 && c.Stride[0] == 1 && c.Dilation[0] == 1 {
		return winograd()
	}
	return direct(c.Kernel[0])
}

// direct makes one output row from one plane for each row of the kernel.
func direct(rows int) scheme {
	identity := make([][]float32, rows)
	for i := range identity {
		identity[i] = make([]float32, rows)
		identity[i][i] = 1
	}
	return scheme{gather: identity, filter: identity, scatter: [][]float32{{1}}, outputPlanes: 1}
}

// winograd is F(4, 3) of Lavin and Gray (2016), down the columns only: six
// planes make four rows, where direct needs twelve. Leaving x alone keeps the
// transforms cheap enough to pay even at 16 channels.
func winograd() scheme {
	return scheme{
		gather: [][]float32{
			{4, 0, -5, 0, 1, 0},
			{0, -4, -4, 1, 1, 0},
			{0, 4, -4, -1, 1, 0},
			{0, -2, -1, 2, 1, 0},
			{0, 2, -1, -2, 1, 0},
			{0, 4, 0, -5, 0, 1},
		},
		filter: [][]float32{
			{1.0 / 4, 0, 0},
			{-1.0 / 6, -1.0 / 6, -1.0 / 6},
			{-1.0 / 6, 1.0 / 6, -1.0 / 6},
			{1.0 / 24, 1.0 / 12, 1.0 / 6},
			{1.0 / 24, -1.0 / 12, 1.0 / 6},
			{0, 0, 1},
		},
		scatter: [][]float32{
			{1, 1, 1, 1, 1, 0},
			{0, 1, -1, 2, -2, 0},
			{0, 1, 1, 4, 4, 0},
			{0, 1, -1, 8, -8, 1},
		},
		outputPlanes: 6,
	}
}
