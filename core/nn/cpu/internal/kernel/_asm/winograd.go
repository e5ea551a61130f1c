package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// broadcast returns a register full of a parameter.
func (w width) broadcast(name string) VecVirtual {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	r := w.fresh()
	VBROADCASTSS(parameter.Addr, r)
	return r
}

// constant returns a register full of v.
func (w width) constant(v float32) VecVirtual {
	bits, x, r := GP32(), XMM(), w.fresh()
	MOVL(U32(math.Float32bits(v)), bits)
	VMOVD(bits, x)
	VBROADCASTSS(x, r)
	return r
}

func (w width) add(a, b VecVirtual) VecVirtual {
	r := w.fresh()
	VADDPS(b, a, r)
	return r
}

func (w width) sub(a, b VecVirtual) VecVirtual {
	r := w.fresh()
	VSUBPS(b, a, r)
	return r
}

// madd returns a + factor·b.
func (w width) madd(a, factor, b VecVirtual) VecVirtual {
	r := w.fresh()
	VMOVAPS(a, r)
	VFMADD231PS(factor, b, r)
	return r
}

// A formula computes a transform's results from its six points, and hands each to store.
type formula func(d []VecVirtual, store func(p int, v VecVirtual))

// transform writes a kernel.Transform. prepare sets up its constants.
func transform(name string, w width, prepare func() formula) {
	TEXT(name+w.letter, NOSPLIT, "func(dst, src *float32, count, n, dstStep, dstNext, srcStep, srcNext int, floor float32)")
	Pragma("noescape")
	compute := prepare()
	type side struct{ tile, step, three, at Register }
	open := func(name string) side {
		s := side{integer(name), stride(name + "Step"), GP64(), GP64()}
		LEAQ(Mem{Base: s.step, Index: s.step, Scale: 2}, s.three)
		return s
	}
	// points returns the addresses of six points: three from at, and three from a second pointer.
	points := func(s side) (all []Mem) {
		second := GP64()
		LEAQ(Mem{Base: s.at, Index: s.three, Scale: 1}, second)
		for _, base := range []Register{s.at, second} {
			all = append(all, Mem{Base: base}, Mem{Base: base, Index: s.step, Scale: 1}, Mem{Base: base, Index: s.step, Scale: 2})
		}
		return all
	}
	dst, src, count := open("dst"), open("src"), integer("count")

	Label("tile")
	MOVQ(dst.tile, dst.at)
	MOVQ(src.tile, src.at)
	left := integer("n")
	Label("vector")
	var d []VecVirtual
	for _, from := range points(src) {
		d = append(d, w.load(from))
	}
	to := points(dst)
	compute(d, func(p int, v VecVirtual) { VMOVUPS(v, to[p]) })
	ADDQ(Imm(uint64(w.bytes)), dst.at)
	ADDQ(Imm(uint64(w.bytes)), src.at)
	SUBQ(Imm(uint64(w.bytes/4)), left)
	JNZ(LabelRef("vector"))

	LEAQ(Mem{Base: dst.tile, Index: integer("dstNext"), Scale: 4}, dst.tile)
	LEAQ(Mem{Base: src.tile, Index: integer("srcNext"), Scale: 4}, src.tile)
	DECQ(count)
	JNZ(LabelRef("tile"))
	VZEROUPPER()
	RET()
}

func transformInput(w width) {
	transform("transformInput", w, func() formula {
		two, four, minusTwo, minusFour := w.constant(2), w.constant(4), w.constant(-2), w.constant(-4)
		return func(d []VecVirtual, store func(int, VecVirtual)) {
			even, odd := w.sub(d[4], d[2]), w.sub(d[3], d[1])
			store(0, w.madd(even, four, w.sub(d[0], d[2])))
			store(5, w.madd(w.sub(d[5], d[3]), minusFour, odd))
			store(3, w.madd(even, two, odd))
			store(4, w.madd(even, minusTwo, odd))
			even, odd = w.madd(d[4], minusFour, d[2]), w.madd(d[3], minusFour, d[1])
			store(1, w.add(even, odd))
			store(2, w.sub(even, odd))
		}
	})
}

func transformOutput(w width) {
	transform("transformOutput", w, func() formula {
		two, four, eight, floor := w.constant(2), w.constant(4), w.constant(8), w.broadcast("floor")
		return func(m []VecVirtual, store func(int, VecVirtual)) {
			clamped := func(p int, v VecVirtual) {
				VMAXPS(v, floor, v) // in this order a NaN stays one
				store(p, v)
			}
			sum1, difference1, sum2, difference2 := w.add(m[1], m[2]), w.sub(m[1], m[2]), w.add(m[3], m[4]), w.sub(m[3], m[4])
			clamped(0, w.add(w.add(m[0], sum1), sum2))
			clamped(1, w.madd(difference1, two, difference2))
			clamped(2, w.madd(sum1, four, sum2))
			clamped(3, w.madd(w.add(difference1, m[5]), eight, difference2))
		}
	})
}
