package kernel

// available lists the sets that this processor runs, fastest first. Every arm64
// processor has NEON. Normalisation serves only training, and stays plain.
func available() []set {
	neon := plain()
	neon.name, neon.multiply, neon.mix = "NEON", multiplyNEON, mixNEON
	neon.convolve, neon.addUpsampled = convolveNEON, addUpsampledV
	neon.transformInput, neon.transformOutput = transformer(transformInputV), transformer(transformOutputV)
	return []set{neon, plain()}
}

func multiplyNEON(p *Product) {
	for j := 0; j < p.N; j += ColumnUnit {
		tilesV4x16(&p.C[j], &p.A[0], &p.B[j], p.M/RowUnit, p.K, p.RowA, p.StepA, p.RowB, p.RowC, p.Add)
	}
}

// convolveNEON goes from the last column to the first, so that what a row writes
// beyond its end is overwritten by the next.
func convolveNEON(c *Convolution) {
	for j := Columns(c.N) - ColumnUnit; j >= 0; j -= ColumnUnit {
		convolveV4x16(&c.C[j], &c.A[0], &c.B[j*c.Spans*c.K], &c.Bias[j], c.M/RowUnit, c.N, c.K, c.Spans, c.RowA, c.SpanA, c.Floor)
	}
}

func mixNEON(dst []float32, terms []Term, floor float32) {
	n := len(dst) &^ 3
	mixV(&dst[0], n, &terms[0], len(terms), floor)
	mixFrom(n, dst, terms, floor)
}

// tilesV4x16 computes count tiles of a product, one below another.
//
//go:noescape
func tilesV4x16(c, a, b *float32, count, k, rowA, stepA, rowB, rowC int, add bool)

// mixV is Mix for n elements, a whole number of vectors.
//
//go:noescape
func mixV(dst *float32, n int, terms *Term, count int, floor float32)

// convolveV4x16 computes count tiles of a convolution, one below another.
//
//go:noescape
func convolveV4x16(c, a, b, bias *float32, count, n, k, spans, rowA, spanA int, floor float32)

//go:noescape
func transformInputV(dst, src *float32, count, n, dstStep, dstNext, srcStep, srcNext int, floor float32)

//go:noescape
func transformOutputV(dst, src *float32, count, n, dstStep, dstNext, srcStep, srcNext int, floor float32)

//go:noescape
func addUpsampledV(dst, x, low []float32, n int)
