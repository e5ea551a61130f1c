package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// rowsOfA addresses the current element of each of a tile's rows. One pointer reaches four.
type rowsOfA struct {
	bases      []Register
	row, three Register // the stride, and three times it
}

func newRows(top, row, three Register, rows int) rowsOfA {
	a := rowsOfA{row: row, three: three}
	for i := 0; i < rows; i += 4 {
		base := GP64()
		if i == 0 {
			MOVQ(top, base)
		} else {
			LEAQ(Mem{Base: a.bases[len(a.bases)-1], Index: row, Scale: 4}, base)
		}
		a.bases = append(a.bases, base)
	}
	return a
}

// multiply adds each row's element times the vectors of b to that row's sums.
func (a rowsOfA) multiply(w width, b, sums []VecVirtual) {
	for i := range len(sums) / len(b) {
		element := [4]Mem{{}, {Index: a.row, Scale: 1}, {Index: a.row, Scale: 2}, {Index: a.three, Scale: 1}}[i%4]
		element.Base = a.bases[i/4]
		if len(b) == 1 {
			VFMADD231PS_BCST(element, b[0], sums[i])
			continue
		}
		x := w.fresh()
		VBROADCASTSS(element, x)
		for v := range b {
			VFMADD231PS(x, b[v], sums[i*len(b)+v])
		}
	}
}

// tiles writes a kernel.tiler whose tiles have the given rows and vectors.
func tiles(w width, rows, vectors int) {
	TEXT(fmt.Sprintf("tiles%s%dx%d", w.letter, rows, vectors*w.bytes/4), NOSPLIT,
		"func(c, a, b *float32, count, k, rowA, stepA, rowB, rowC int, add bool)")
	Pragma("noescape")
	c, top, count := integer("c"), integer("a"), integer("count")
	rowA, stepA, rowB := stride("rowA"), stride("stepA"), stride("rowB")
	rowA3 := GP64()
	LEAQ(Mem{Base: rowA, Index: rowA, Scale: 2}, rowA3)

	Label("tile")
	sums := w.zeros(rows * vectors)
	a := newRows(top, rowA, rowA3, rows)
	b, k := integer("b"), integer("k")

	Label("step")
	var row []VecVirtual
	for v := range vectors {
		row = append(row, w.load(Mem{Base: b, Disp: v * w.bytes}))
	}
	a.multiply(w, row, sums)
	for _, base := range a.bases {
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
