package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The layout of a kernel.Term: a slice header, then the factor.
const (
	termFactor = 24
	termBytes  = 32
)

// mix writes kernel.Mix for n elements, a whole number of vectors.
func mix(w width) {
	TEXT("mix"+w.letter, NOSPLIT, "func(dst *float32, n int, terms *struct{Data []float32; Factor float32}, count int, floor float32)")
	Pragma("noescape")
	dst, left, at := integer("dst"), integer("n"), GP64()
	XORQ(at, at)
	floor := w.broadcast("floor")
	for _, vectors := range []int{8, 1} {
		label := func(name string) string { return fmt.Sprint(name, vectors) }
		Label(label("block"))
		CMPQ(left, U32(vectors*w.bytes/4))
		JL(LabelRef(label("done")))
		sums := w.zeros(vectors)
		term, count := integer("terms"), integer("count")
		Label(label("term"))
		data, factor := GP64(), w.fresh()
		MOVQ(Mem{Base: term}, data)
		VBROADCASTSS(Mem{Base: term, Disp: termFactor}, factor)
		for v, sum := range sums {
			VFMADD231PS(Mem{Base: data, Index: at, Scale: 1, Disp: v * w.bytes}, factor, sum)
		}
		ADDQ(Imm(termBytes), term)
		DECQ(count)
		JNZ(LabelRef(label("term")))
		for v, sum := range sums {
			VMAXPS(sum, floor, sum) // in this order a NaN stays one
			VMOVUPS(sum, Mem{Base: dst, Index: at, Scale: 1, Disp: v * w.bytes})
		}
		ADDQ(U32(vectors*w.bytes), at)
		SUBQ(U32(vectors*w.bytes/4), left)
		JMP(LabelRef(label("block")))
		Label(label("done"))
	}
	VZEROUPPER()
	RET()
}
