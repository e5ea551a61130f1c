package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// panelBytes is a row of one of kernel.Pack's panels.
const panelBytes = 64

// convolve writes a kernel.convolver whose tiles have the given rows and vectors.
func convolve(w width, rows, vectors int) {
	TEXT(fmt.Sprintf("convolve%s%dx%d", w.letter, rows, vectors*w.bytes/4), NOSPLIT,
		"func(c, a, b, bias *float32, count, n, k, spans, rowA, spanA int, floor float32)")
	Pragma("noescape")
	// The tallest tile needs the registers, so what is seldom read is on the stack.
	spill := func(r Register) Mem {
		m := AllocLocal(8)
		MOVQ(r, m)
		return m
	}
	count, skip := spill(integer("count")), stride("spanA")
	SUBQ(stride("k"), skip)
	gap := spill(skip) // from the end of one span to the start of the next
	c, top, rowA, rowA3 := integer("c"), integer("a"), stride("rowA"), GP64()
	LEAQ(Mem{Base: rowA, Index: rowA, Scale: 2}, rowA3)
	var panel Register // from one panel to the next, if a tile has two
	if vectors*w.bytes > panelBytes {
		panel = integer("k")
		IMULQ(integer("spans"), panel)
		SHLQ(Imm(6), panel)
	}

	Label("tile")
	bias, sums := integer("bias"), make([]VecVirtual, rows*vectors)
	for i := range sums {
		if i < vectors {
			sums[i] = w.load(Mem{Base: bias, Disp: i * w.bytes})
		} else {
			sums[i] = w.fresh()
			VMOVAPS(sums[i%vectors], sums[i])
		}
	}
	a, b, spans := newRows(top, rowA, rowA3, rows), integer("b"), integer("spans")
	Label("span")
	k := integer("k")

	Label("step")
	row := []VecVirtual{w.load(Mem{Base: b})}
	if panel != nil {
		row = append(row, w.load(Mem{Base: b, Index: panel, Scale: 1}))
	} else if vectors > 1 {
		row = append(row, w.load(Mem{Base: b, Disp: w.bytes}))
	}
	a.multiply(w, row, sums)
	for _, base := range a.bases {
		ADDQ(Imm(4), base)
	}
	ADDQ(Imm(panelBytes), b)
	DECQ(k)
	JNZ(LabelRef("step"))

	for _, base := range a.bases {
		ADDQ(gap, base)
	}
	DECQ(spans)
	JNZ(LabelRef("span"))

	rowC, floor := stride("n"), w.broadcast("floor")
	for i, sum := range sums {
		VMAXPS(sum, floor, sum) // in this order a NaN stays one
		VMOVUPS(sum, Mem{Base: c, Disp: i % vectors * w.bytes})
		if i%vectors == vectors-1 {
			ADDQ(rowC, c)
		}
	}
	for range rows / 2 {
		LEAQ(Mem{Base: top, Index: rowA, Scale: 2}, top)
	}
	DECQ(count)
	JNZ(LabelRef("tile"))
	VZEROUPPER()
	RET()
}

// addUpsampled writes kernel.AddUpsampled.
func addUpsampled(w width) {
	TEXT("addUpsampled"+w.letter, NOSPLIT, "func(dst, x, low []float32, n int)")
	Pragma("noescape")
	base := func(name string) Register { return Load(Param(name).Base(), GP64()) }
	dst, x, low, pixel, end := base("dst"), base("x"), base("low"), stride("n"), Load(Param("low").Len(), GP64())
	LEAQ(Mem{Base: low, Index: end, Scale: 4}, end)
	Label("pixel")
	left := GP64()
	MOVQ(pixel, left)
	Label("vector")
	v, first, second := w.load(Mem{Base: low}), w.fresh(), w.fresh()
	VADDPS(Mem{Base: x}, v, first)
	VADDPS(Mem{Base: x, Index: pixel, Scale: 1}, v, second)
	VMOVUPS(first, Mem{Base: dst})
	VMOVUPS(second, Mem{Base: dst, Index: pixel, Scale: 1})
	for _, r := range []Register{dst, x, low} {
		ADDQ(Imm(uint64(w.bytes)), r)
	}
	SUBQ(Imm(uint64(w.bytes)), left)
	JNZ(LabelRef("vector"))
	ADDQ(pixel, dst)
	ADDQ(pixel, x)
	CMPQ(low, end)
	JB(LabelRef("pixel"))
	VZEROUPPER()
	RET()
}
