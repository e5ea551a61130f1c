//go:build amd64

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -out ../tiles_amd64.s -stubs ../tiles_amd64.go -pkg kernel

// available lists the sets that this processor runs, fastest first.
func available() []set {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return []set{plain()}
	}
	// Normalisation waits for memory, so wider vectors would gain it nothing.
	avx2 := set{
		"AVX2", multiplyAVX2, mixAVX2, momentsAVX2, scaleReluAVX2, gateSumsAVX2, gateAffineAVX2,
		convolveAVX2, transformer(transformInputY), transformer(transformOutputY), addUpsampledY,
	}
	if !cpu.X86.HasAVX512F {
		return []set{avx2, plain()}
	}
	avx512 := avx2
	avx512.name, avx512.multiply, avx512.mix = "AVX-512", multiplyAVX512, mixAVX512
	avx512.convolve, avx512.addUpsampled = convolveAVX512, addUpsampledZ
	avx512.transformInput, avx512.transformOutput = transformer(transformInputZ), transformer(transformOutputZ)
	return []set{avx512, avx2, plain()}
}

// A tiler computes count tiles of a product, one below another.
type tiler func(c, a, b *float32, count, k, rowA, stepA, rowB, rowC int, add bool)

// strip computes the columns from j on: first with tall tiles, as many whole
// groups of rows as fit, and then with tiles of RowUnit rows.
func strip(p *Product, j int, tall tiler, rows, group int, short tiler) {
	m := p.M / group * group
	if m > 0 {
		tall(&p.C[j], &p.A[0], &p.B[j], m/rows, p.K, p.RowA, p.StepA, p.RowB, p.RowC, p.Add)
	}
	if m < p.M {
		short(&p.C[m*p.RowC+j], &p.A[m*p.RowA], &p.B[j], (p.M-m)/RowUnit, p.K, p.RowA, p.StepA, p.RowB, p.RowC, p.Add)
	}
}

func multiplyAVX2(p *Product) {
	for j := 0; j < p.N; j += 16 {
		strip(p, j, tilesY6x16, 6, 12, tilesY4x16)
	}
}

func multiplyAVX512(p *Product) {
	j := 0
	for ; j+32 <= p.N; j += 32 {
		strip(p, j, tilesZ8x32, 8, 8, tilesZ4x32)
	}
	if j < p.N {
		strip(p, j, tilesZ16x16, 16, 16, tilesZ4x16)
	}
}

// A convolver computes count tiles of a convolution, one below another.
type convolver func(c, a, b, bias *float32, count, n, k, spans, rowA, spanA int, floor float32)

// panels is strip for a convolution. Callers go from the last column to the first,
// so that what a row writes beyond its end is overwritten by the next.
func panels(c *Convolution, j int, tall convolver, rows, group int, short convolver) {
	m, b := c.M/group*group, &c.B[j*c.Spans*c.K]
	if m > 0 {
		tall(&c.C[j], &c.A[0], b, &c.Bias[j], m/rows, c.N, c.K, c.Spans, c.RowA, c.SpanA, c.Floor)
	}
	if m < c.M {
		short(&c.C[m*c.N+j], &c.A[m*c.RowA], b, &c.Bias[j], (c.M-m)/RowUnit, c.N, c.K, c.Spans, c.RowA, c.SpanA, c.Floor)
	}
}

func convolveAVX2(c *Convolution) {
	for j := Columns(c.N) - 16; j >= 0; j -= 16 {
		panels(c, j, convolveY6x16, 6, 12, convolveY4x16)
	}
}

func convolveAVX512(c *Convolution) {
	j := Columns(c.N)
	for ; j >= 32; j -= 32 {
		panels(c, j-32, convolveZ8x32, 8, 8, convolveZ4x32)
	}
	if j > 0 {
		panels(c, 0, convolveZ16x16, 16, 16, convolveZ4x16)
	}
}

func mixAVX2(dst []float32, terms []Term, floor float32) {
	n := len(dst) &^ 7
	mixY(&dst[0], n, &terms[0], len(terms), floor)
	mixFrom(n, dst, terms, floor)
}

func mixAVX512(dst []float32, terms []Term, floor float32) {
	n := len(dst) &^ 15
	mixZ(&dst[0], n, &terms[0], len(terms), floor)
	mixFrom(n, dst, terms, floor)
}

func momentsAVX2(sum, squares, x []float32) {
	n := len(x) &^ 7
	momentsY(sum, squares, x[:n])
	plainMoments(sum[n:], squares[n:], x[n:])
}

func scaleReluAVX2(y, x, scale, shift []float32) {
	n := len(x) &^ 7
	scaleReluY(y, x[:n], scale, shift)
	plainScaleRelu(y[n:], x[n:], scale[n:], shift[n:])
}

func gateSumsAVX2(sum, products, dy, x, scale, shift []float32) {
	n := len(x) &^ 7
	gateSumsY(sum, products, dy, x[:n], scale, shift)
	plainGateSums(sum[n:], products[n:], dy[n:], x[n:], scale[n:], shift[n:])
}

func gateAffineAVX2(dx, dy, x, scale, shift, slope, offset []float32) {
	n := len(x) &^ 7
	gateAffineY(dx, dy, x[:n], scale, shift, slope, offset)
	plainGateAffine(dx[n:], dy[n:], x[n:], scale[n:], shift[n:], slope[n:], offset[n:])
}
