package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// tiles writes a kernel.tiler whose tiles have the given rows and vectors.
func tiles(w width, rows, vectors int) {
	TEXT(fmt.Sprintf("tiles%s%dx%d", w.letter, rows, vectors*w.bytes/4), NOSPLIT,
		"func(c, a, b *float32, count, k, rowA, stepA, rowB, rowC int, add bool)")
	Pragma("noescape")
	stride := func(name string) Register {
		r := integer(name)
		SHLQ(Imm(2), r)
		return r
	}
	c, top, count := integer("c"), integer("a"), integer("count")
	rowA, stepA, rowB := stride("rowA"), stride("stepA"), stride("rowB")
	rowA3 := GP64()
	LEAQ(Mem{Base: rowA, Index: rowA, Scale: 2}, rowA3)

	Label("tile")
	sums := w.zeros(rows * vectors)
	// One pointer reaches four rows of A.
	var bases []Register
	for i := 0; i < rows; i += 4 {
		base := GP64()
		if i == 0 {
			MOVQ(top, base)
		} else {
			LEAQ(Mem{Base: bases[len(bases)-1], Index: rowA, Scale: 4}, base)
		}
		bases = append(bases, base)
	}
	element := func(i int) Mem {
		m := [4]Mem{{}, {Index: rowA, Scale: 1}, {Index: rowA, Scale: 2}, {Index: rowA3, Scale: 1}}[i%4]
		m.Base = bases[i/4]
		return m
	}
	b, k := integer("b"), integer("k")

	Label("step")
	var row []VecVirtual
	for v := range vectors {
		row = append(row, w.load(Mem{Base: b, Disp: v * w.bytes}))
	}
	for i := range rows {
		if vectors == 1 {
			VFMADD231PS_BCST(element(i), row[0], sums[i])
			continue
		}
		a := w.fresh()
		VBROADCASTSS(element(i), a)
		for v := range vectors {
			VFMADD231PS(a, row[v], sums[i*vectors+v])
		}
	}
	for _, base := range bases {
		ADDQ(stepA, base)
	}
	ADDQ(rowB, b)
	DECQ(k)
	JNZ(LabelRef("step"))

	rowC := stride("rowC")
	store := func(add bool) {
		for i := range rows {
			for v := range vectors {
				to, sum := Mem{Base: c, Disp: v * w.bytes}, sums[i*vectors+v]
				if add {
					VADDPS(to, sum, sum)
				}
				VMOVUPS(sum, to)
			}
			ADDQ(rowC, c)
		}
	}
	add := Load(Param("add"), GP8())
	TESTB(add, add)
	JNZ(LabelRef("add"))
	store(false)
	JMP(LabelRef("next"))
	Label("add")
	store(true)

	Label("next")
	for range rows / 2 {
		LEAQ(Mem{Base: top, Index: rowA, Scale: 2}, top)
	}
	DECQ(count)
	JNZ(LabelRef("tile"))
	VZEROUPPER()
	RET()
}
