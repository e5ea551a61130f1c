//go:build wasmsimd

package simd

import (
	_ "embed" // for the side modules
	"unsafe"
)

var (
	//go:embed relaxed.wasm
	relaxed string
	//go:embed fixed.wasm
	fixed string
)

// Name tells which side module the browser accepted. If it is empty, no kernel
// may be called.
var Name = func() string {
	switch {
	case link(relaxed):
		return "WebAssembly SIMD with FMA"
	case link(fixed):
		return "WebAssembly SIMD"
	}
	return ""
}()

//go:wasmimport simd link
func link(module string) bool

// Multiply computes the kernel.Product with these fields. Strides are in elements.
//
//go:wasmimport simd multiply
//go:noescape
func Multiply(c, a, b *float32, m, n, k, rowA, stepA, rowB, rowC int32, add bool)

// Mix is kernel.Mix for the first n elements, of count terms. n is a multiple of 4.
//
//go:wasmimport simd mix
//go:noescape
func Mix(dst *float32, n int32, terms unsafe.Pointer, count int32, floor float32)
