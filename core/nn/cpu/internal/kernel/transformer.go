//go:build amd64 || arm64

package kernel

// transformer hands a Transform's fields to a function in assembly.
func transformer(f func(dst, src *float32, count, n, dstStep, dstNext, srcStep, srcNext int, floor float32)) func(*Transform) {
	return func(t *Transform) {
		f(&t.Dst[0], &t.Src[0], t.Count, t.N, t.DstStep, t.DstNext, t.SrcStep, t.SrcNext, t.Floor)
	}
}
