package kernel

// available lists the sets that this processor runs, fastest first. Every arm64
// processor has NEON. Normalisation serves only training, and stays plain.
func available() []set {
	neon := plain()
	neon.name, neon.multiply, neon.mix = "NEON", multiplyNEON, mixNEON
	return []set{neon, plain()}
}

func multiplyNEON(p *Product) {
	for j := 0; j < p.N; j += ColumnUnit {
		tilesV4x16(&p.C[j], &p.A[0], &p.B[j], p.M/RowUnit, p.K, p.RowA, p.StepA, p.RowB, p.RowC, p.Add)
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
