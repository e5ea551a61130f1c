// Package kernel has the inner loops of the CPU engine.
//
// Multiply and Mix compute any convolution and its gradients, and four more serve
// batch normalisation. Those in inference.go make the usual layers of a trained
// network faster. Each has a plain Go version in plain.go, which is the oracle of
// the tests, and faster ones chosen at start-up. The exported functions check
// bounds, so that the fast versions need not.
package kernel

// Multiply's sizes are multiples of these.
const (
	RowUnit    = 4
	ColumnUnit = 16
)

// A Product is C[i, j] (+)= Σ A[i, k] · B[k, j] for i < M, j < N and k < K, where
//
//	A[i, k] = A[i·RowA + k·StepA],  B[k, j] = B[k·RowB + j],  C[i, j] = C[i·RowC + j].
//
// Rows of A may overlap, which makes the product a convolution along a row.
// With Add, rows of C may overlap too: they are added one after another.
type Product struct {
	C, A, B                 []float32
	M, N, K                 int
	RowA, StepA, RowB, RowC int
	Add                     bool
}

// A Term is one weighted array of a Mix. The assembly knows its layout.
type Term = struct {
	Data   []float32
	Factor float32
}

// A set is one implementation of every kernel.
type set struct {
	name       string
	multiply   func(p *Product)
	mix        func(dst []float32, terms []Term, floor float32)
	moments    func(sum, squares, x []float32)
	scaleRelu  func(y, x, scale, shift []float32)
	gateSums   func(sum, products, dy, x, scale, shift []float32)
	gateAffine func(dx, dy, x, scale, shift, slope, offset []float32)

	convolve                        func(c *Convolution)
	transformInput, transformOutput func(t *Transform)
	addUpsampled                    func(dst, x, low []float32, n int)
}

// best is the fastest set that this processor runs.
var best = available()[0]

// Name tells which instructions the kernels use.
func Name() string { return best.name }

// Multiply computes p. M, N and K are positive.
func Multiply(p *Product) {
	if p.M%RowUnit != 0 || p.N%ColumnUnit != 0 || min(p.M, p.N, p.K) <= 0 {
		panic("kernel: a product's size is not in whole units")
	}
	_ = p.A[(p.M-1)*p.RowA+(p.K-1)*p.StepA]
	_ = p.B[(p.K-1)*p.RowB+p.N-1]
	_ = p.C[(p.M-1)*p.RowC+p.N-1]
	best.multiply(p)
}

// Mix sets dst[i] = max(floor, Σ term.Factor · term.Data[i]). A term may be dst itself.
func Mix(dst []float32, terms []Term, floor float32) {
	if len(terms) == 0 {
		clear(dst)
		return
	}
	if len(dst) == 0 {
		return
	}
	for i := range terms {
		_ = terms[i].Data[len(dst)-1]
	}
	best.mix(dst, terms, floor)
}

// Moments adds x to sum and x² to squares.
func Moments(sum, squares, x []float32) {
	best.moments(sum[:len(x)], squares[:len(x)], x)
}

// ScaleRelu sets y = max(0, x·scale + shift).
func ScaleRelu(y, x, scale, shift []float32) {
	n := len(x)
	best.scaleRelu(y[:n], x, scale[:n], shift[:n])
}

// GateSums adds g to sum and g·x to products, where g is dy if x·scale + shift
// is positive, and else 0.
func GateSums(sum, products, dy, x, scale, shift []float32) {
	n := len(x)
	best.gateSums(sum[:n], products[:n], dy[:n], x, scale[:n], shift[:n])
}

// GateAffine sets dx = g·scale + x·slope + offset, with g as in GateSums.
func GateAffine(dx, dy, x, scale, shift, slope, offset []float32) {
	n := len(x)
	best.gateAffine(dx[:n], dy[:n], x, scale[:n], shift[:n], slope[:n], offset[:n])
}
