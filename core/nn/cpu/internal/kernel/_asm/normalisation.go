package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// operands holds the address of the current vector of each slice, by name.
type operands map[string]Mem

// elementwise writes a function of slices that runs body on each vector of the slice x.
func elementwise(name, slices string, body func(at operands, x, zero VecVirtual)) {
	TEXT(name, NOSPLIT, "func("+slices+" []float32)")
	Pragma("noescape")
	i, n, at := GP64(), Load(Param("x").Len(), GP64()), operands{}
	for _, s := range strings.Split(slices, ", ") {
		at[s] = Mem{Base: Load(Param(s).Base(), GP64()), Index: i, Scale: 4}
	}
	XORQ(i, i)
	zero := ymm.zeros(1)[0]
	JMP(LabelRef("test"))
	Label("loop")
	body(at, ymm.load(at["x"]), zero)
	ADDQ(Imm(8), i)
	Label("test")
	CMPQ(i, n)
	JL(LabelRef("loop"))
	VZEROUPPER()
	RET()
}

// affine returns x·factor + offset.
func affine(x VecVirtual, factor, offset Mem) VecVirtual {
	y := ymm.load(offset)
	VFMADD231PS(factor, x, y)
	return y
}

// gate returns dy where x·scale + shift is positive, and zero elsewhere.
func gate(at operands, x, zero VecVirtual) VecVirtual {
	const greater = 0x1e
	g := affine(x, at["scale"], at["shift"])
	VCMPPS(Imm(greater), zero, g, g)
	VANDPS(at["dy"], g, g)
	return g
}

// accumulate adds a to sum and a·b to products.
func accumulate(sum, products Mem, a, b VecVirtual) {
	s, p := ymm.load(sum), ymm.load(products)
	VADDPS(a, s, s)
	VFMADD231PS(a, b, p)
	VMOVUPS(s, sum)
	VMOVUPS(p, products)
}

func normalisation() {
	elementwise("momentsY", "sum, squares, x", func(at operands, x, _ VecVirtual) {
		accumulate(at["sum"], at["squares"], x, x)
	})
	elementwise("scaleReluY", "y, x, scale, shift", func(at operands, x, zero VecVirtual) {
		y := affine(x, at["scale"], at["shift"])
		VMAXPS(y, zero, y)
		VMOVUPS(y, at["y"])
	})
	elementwise("gateSumsY", "sum, products, dy, x, scale, shift", func(at operands, x, zero VecVirtual) {
		accumulate(at["sum"], at["products"], gate(at, x, zero), x)
	})
	elementwise("gateAffineY", "dx, dy, x, scale, shift, slope, offset", func(at operands, x, zero VecVirtual) {
		dx := affine(x, at["slope"], at["offset"])
		VFMADD231PS(at["scale"], gate(at, x, zero), dx)
		VMOVUPS(dx, at["dx"])
	})
}
