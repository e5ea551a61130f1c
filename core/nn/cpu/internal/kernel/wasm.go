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
	return []set{{
		simd.Name, multiplySIMD, mixSIMD, momentsSIMD, scaleReluSIMD, gateSumsSIMD, gateAffineSIMD,
		convolveSIMD, transformInputSIMD, transformOutputSIMD, addUpsampledSIMD,
	}, plain()}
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

func momentsSIMD(sum, squares, x []float32) {
	n := len(x) &^ 3
	simd.Moments(first(sum), first(squares), first(x), int32(n))
	plainMoments(sum[n:], squares[n:], x[n:])
}

func scaleReluSIMD(y, x, scale, shift []float32) {
	n := len(x) &^ 3
	simd.ScaleRelu(first(y), first(x), first(scale), first(shift), int32(n))
	plainScaleRelu(y[n:], x[n:], scale[n:], shift[n:])
}

func gateSumsSIMD(sum, products, dy, x, scale, shift []float32) {
	n := len(x) &^ 3
	simd.GateSums(first(sum), first(products), first(dy), first(x), first(scale), first(shift), int32(n))
	plainGateSums(sum[n:], products[n:], dy[n:], x[n:], scale[n:], shift[n:])
}

func gateAffineSIMD(dx, dy, x, scale, shift, slope, offset []float32) {
	n := len(x) &^ 3
	simd.GateAffine(first(dx), first(dy), first(x), first(scale), first(shift), first(slope), first(offset), int32(n))
	plainGateAffine(dx[n:], dy[n:], x[n:], scale[n:], shift[n:], slope[n:], offset[n:])
}

func convolveSIMD(c *Convolution) {
	simd.Convolve(first(c.C), first(c.A), first(c.B), first(c.Bias),
		int32(c.M), int32(c.N), int32(c.K), int32(c.Spans), int32(c.RowA), int32(c.SpanA), c.Floor)
}

func transformInputSIMD(t *Transform) {
	simd.TransformInput(first(t.Dst), first(t.Src), int32(t.Count), int32(t.N),
		int32(t.DstStep), int32(t.DstNext), int32(t.SrcStep), int32(t.SrcNext), t.Floor)
}

func transformOutputSIMD(t *Transform) {
	simd.TransformOutput(first(t.Dst), first(t.Src), int32(t.Count), int32(t.N),
		int32(t.DstStep), int32(t.DstNext), int32(t.SrcStep), int32(t.SrcNext), t.Floor)
}

func addUpsampledSIMD(dst, x, low []float32, n int) {
	simd.AddUpsampled(first(dst), first(x), first(low), int32(len(low)/n), int32(n))
}

func first(s []float32) *float32 { return unsafe.SliceData(s) }
