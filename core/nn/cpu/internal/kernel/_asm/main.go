// This program writes the amd64 kernels. Run it with go generate in the parent folder.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A width is a kind of vector register.
type width struct {
	letter string
	bytes  int
	fresh  func() VecVirtual
}

var (
	ymm = width{"Y", 32, YMM}
	zmm = width{"Z", 64, ZMM}
)

// zeros returns n new registers that hold zero.
func (w width) zeros(n int) []VecVirtual {
	registers := make([]VecVirtual, n)
	for i := range registers {
		r := w.fresh()
		if w.bytes == zmm.bytes {
			VPXORD(r, r, r)
		} else {
			VXORPS(r, r, r)
		}
		registers[i] = r
	}
	return registers
}

func (w width) load(from Mem) VecVirtual {
	r := w.fresh()
	VMOVUPS(from, r)
	return r
}

func integer(name string) Register { return Load(Param(name), GP64()) }

// stride returns a parameter that counts elements, in bytes.
func stride(name string) Register {
	r := integer(name)
	SHLQ(Imm(2), r)
	return r
}

func main() {
	// A tile keeps at least eight sums in registers, which hides the latency
	// of two FMA units. Four-row tiles finish what the tall ones leave.
	tiles(ymm, 6, 2)
	tiles(ymm, 4, 2)
	tiles(zmm, 8, 2)
	tiles(zmm, 4, 2)
	tiles(zmm, 16, 1)
	tiles(zmm, 4, 1)
	convolve(ymm, 6, 2)
	convolve(ymm, 4, 2)
	convolve(zmm, 8, 2)
	convolve(zmm, 4, 2)
	convolve(zmm, 16, 1)
	convolve(zmm, 4, 1)
	for _, w := range []width{ymm, zmm} {
		mix(w)
		transformInput(w)
		transformOutput(w)
		addUpsampled(w)
	}
	normalisation()
	Generate()
}
