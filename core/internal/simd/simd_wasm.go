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

// Moments is kernel.Moments for n elements, a multiple of 4.
//
//go:wasmimport simd moments
//go:noescape
func Moments(sum, squares, x *float32, n int32)

// ScaleRelu is kernel.ScaleRelu for n elements, a multiple of 4.
//
//go:wasmimport simd scaleRelu
//go:noescape
func ScaleRelu(y, x, scale, shift *float32, n int32)

// GateSums is kernel.GateSums for n elements, a multiple of 4.
//
//go:wasmimport simd gateSums
//go:noescape
func GateSums(sum, products, dy, x, scale, shift *float32, n int32)

// GateAffine is kernel.GateAffine for n elements, a multiple of 4.
//
//go:wasmimport simd gateAffine
//go:noescape
func GateAffine(dx, dy, x, scale, shift, slope, offset *float32, n int32)

// Convolve computes the kernel.Convolution with these fields.
//
//go:wasmimport simd convolve
//go:noescape
func Convolve(c, a, b, bias *float32, m, n, k, spans, rowA, spanA int32, floor float32)

// TransformInput is kernel.TransformInput for the Transform with these fields.
//
//go:wasmimport simd transformInput
//go:noescape
func TransformInput(dst, src *float32, count, n, dstStep, dstNext, srcStep, srcNext int32, floor float32)

// TransformOutput is kernel.TransformOutput for the Transform with these fields.
//
//go:wasmimport simd transformOutput
//go:noescape
func TransformOutput(dst, src *float32, count, n, dstStep, dstNext, srcStep, srcNext int32, floor float32)

// AddUpsampled is kernel.AddUpsampled for count pixels of low.
//
//go:wasmimport simd addUpsampled
//go:noescape
func AddUpsampled(dst, x, low *float32, count, n int32)
