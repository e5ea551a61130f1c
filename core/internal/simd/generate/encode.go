package main

import (
	"encoding/binary"
	"math"
	"slices"
)

// This file is as much of the WebAssembly 2.0 binary format as the kernels need.

// Code is a sequence of instructions. An expression leaves one value on the
// stack, and a statement none.
type code []byte

// A kind is a value type.
type kind byte

const (
	i32  kind = 0x7f
	f32  kind = 0x7d
	v128 kind = 0x7b
)

func seq(parts ...code) code { return slices.Concat(parts...) }

// unsigned is n in LEB128.
func unsigned(n int) code { return binary.AppendUvarint(nil, uint64(n)) }

// constant pushes an i32, in signed LEB128.
func constant(n int) code {
	c := code{0x41}
	for ; n < -64 || n >= 64; n >>= 7 {
		c = append(c, byte(n)|0x80)
	}
	return append(c, byte(n)&0x7f)
}

// A local is a parameter or a variable.
type local int

func (l local) get() code            { return seq(code{0x20}, unsigned(int(l))) }
func (l local) set(value code) code  { return seq(value, code{0x21}, unsigned(int(l))) }
func (l local) advance(by code) code { return l.set(plus(l.get(), by)) }

func plus(a, b code) code        { return seq(a, b, code{0x6a}) }
func minus(a, b code) code       { return seq(a, b, code{0x6b}) }
func mask(a code, bits int) code { return seq(a, constant(bits), code{0x71}) }
func times(a, b code) code       { return seq(a, b, code{0x6c}) }
func equal(a, b code) code       { return seq(a, b, code{0x46}) }
func atLeast(a, b code) code     { return seq(a, b, code{0x4e}) }

func loadInt(address code, offset int) code { return seq(address, code{0x28, 0}, unsigned(offset)) }

func when(condition code, body ...code) code {
	return seq(condition, code{0x04, 0x40}, seq(body...), code{0x0b})
}

func repeatWhile(condition code, body ...code) code {
	return when(condition, code{0x03, 0x40}, seq(body...), condition, code{0x0d, 0, 0x0b})
}

// countDown runs body, and takes step from n, while n is at least step.
func countDown(n local, step int, body ...code) code {
	return repeatWhile(atLeast(n.get(), constant(step)), seq(body...), n.advance(constant(-step)))
}

// vector is the SIMD instruction with this opcode.
func vector(opcode int, operands ...code) code {
	return seq(seq(operands...), code{0xfd}, unsigned(opcode))
}

// access is a SIMD load or store at a fixed offset from its first operand.
func access(opcode, offset int, operands ...code) code {
	return seq(vector(opcode, operands...), code{0}, unsigned(offset))
}

func load(address code, offset int) code              { return access(0x00, offset, address) }
func loadSplat(address code, offset int) code         { return access(0x09, offset, address) }
func store(address code, offset int, value code) code { return access(0x0b, offset, address, value) }

// floats is a constant vector of four times v.
func floats(v float32) code {
	return seq(vector(0x0c), slices.Repeat(binary.LittleEndian.AppendUint32(nil, math.Float32bits(v)), lanes))
}

func zero() code             { return floats(0) }
func greater(a, b code) code { return vector(0x44, a, b) }
func and(a, b code) code     { return vector(0x4e, a, b) }
func sub(a, b code) code     { return vector(0xe5, a, b) }
func splat(x code) code      { return vector(0x13, x) }
func add(a, b code) code     { return vector(0xe4, a, b) }
func mul(a, b code) code     { return vector(0xe6, a, b) }
func pmax(a, b code) code    { return vector(0xeb, a, b) }

// A multiplyAdd is the expression a·b + c on four floats.
type multiplyAdd func(a, b, c code) code

func separate(a, b, c code) code { return add(c, mul(a, b)) }

// fused is f32x4.relaxed_madd, of the Relaxed SIMD extension.
func fused(a, b, c code) code { return vector(0x105, a, b, c) }

// A function returns nothing and is exported.
type function struct {
	name              string
	params, variables []kind
	body              code
}

// param declares the next parameter. Parameters come before any variable.
func (f *function) param(k kind) local {
	f.params = append(f.params, k)
	return local(len(f.params) - 1)
}

func (f *function) variable(k kind) local {
	f.variables = append(f.variables, k)
	return local(len(f.params) + len(f.variables) - 1)
}

func (f *function) array(k kind, n int) []local {
	locals := make([]local, n)
	for i := range locals {
		locals[i] = f.variable(k)
	}
	return locals
}

// unroll writes out a statement for each i below n.
func unroll(n int, statement func(i int) code) (c code) {
	for i := range n {
		c = append(c, statement(i)...)
	}
	return c
}

func list(n int, item func(i int) code) code { return seq(unsigned(n), unroll(n, item)) }
func sized(c code) code                      { return seq(unsigned(len(c)), c) }

// module returns a module of the functions that imports its memory as go.mem.
func module(functions ...*function) []byte {
	section := func(id byte, item func(i int, f *function) code) code {
		return seq(code{id}, sized(list(len(functions), func(i int) code { return item(i, functions[i]) })))
	}
	return seq(
		code("\x00asm\x01\x00\x00\x00"),
		section(1, func(_ int, f *function) code { // types
			return seq(code{0x60}, list(len(f.params), func(i int) code { return code{byte(f.params[i])} }), code{0})
		}),
		code{2}, sized(seq(code{1}, sized(code("go")), sized(code("mem")), code{2, 0, 0})), // imports
		section(3, func(i int, _ *function) code { return unsigned(i) }),                                    // each function's type
		section(7, func(i int, f *function) code { return seq(sized(code(f.name)), code{0}, unsigned(i)) }), // exports
		section(10, func(_ int, f *function) code { // bodies
			variables := list(len(f.variables), func(i int) code { return code{1, byte(f.variables[i])} })
			return sized(seq(variables, f.body, code{0x0b}))
		}),
	)
}
