//go:build wasm && wasmsimd

package kernel

import (
	"unsafe"

	"github.com/mistara-dev/mistara/core/internal/simd"
)

// available lists the sets that this browser runs, fastest first.
func available() []set {
	if simd.Name == "" {
		return []set{plain()}
	}
	s := plain() // Nothing is trained in the browser.
	s.name, s.multiply, s.mix = simd.Name, multiplySIMD, mixSIMD
	return []set{s, plain()}
}

func multiplySIMD(p *Product) {
	simd.Multiply(&p.C[0], &p.A[0], &p.B[0], int32(p.M), int32(p.N), int32(p.K),
		int32(p.RowA), int32(p.StepA), int32(p.RowB), int32(p.RowC), p.Add)
}

func mixSIMD(dst []float32, terms []Term, floor float32) {
	n := len(dst) &^ 3
	simd.Mix(&dst[0], int32(n), unsafe.Pointer(&terms[0]), int32(len(terms)), floor)
	if n < len(dst) {
		mixFrom(n, dst, terms, floor)
	}
}
