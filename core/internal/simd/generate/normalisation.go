package main

import "strings"

// operands gives the current vector of each array by name, and stores one.
type operands struct {
	get func(name string) code
	set func(name string, value code) code
}

// elementwise returns a function of the named arrays and their length, which runs body on each vector.
func elementwise(name, arrays string, body func(at operands) code) *function {
	f, bases := &function{name: name}, map[string]local{}
	for _, array := range strings.Fields(arrays) {
		bases[array] = f.param(i32)
	}
	n, done := f.param(i32), f.variable(i32)
	address := func(array string) code { return plus(bases[array].get(), done.get()) }
	f.body = countDown(n, lanes, body(operands{
		get: func(array string) code { return load(address(array), 0) },
		set: func(array string, value code) code { return store(address(array), 0, value) },
	}), done.advance(constant(vectorBytes)))
	return f
}

// normalisation returns the kernels of batch normalisation.
func normalisation(madd multiplyAdd) []*function {
	scaled := func(at operands) code { return madd(at.get("x"), at.get("scale"), at.get("shift")) }
	gate := func(at operands) code { return and(greater(scaled(at), zero()), at.get("dy")) }
	accumulate := func(at operands, a code) code {
		return seq(at.set("sum", add(at.get("sum"), a)), at.set("products", madd(a, at.get("x"), at.get("products"))))
	}
	return []*function{
		elementwise("moments", "sum products x", func(at operands) code { return accumulate(at, at.get("x")) }),
		elementwise("scaleRelu", "y x scale shift", func(at operands) code { return at.set("y", pmax(scaled(at), zero())) }),
		elementwise("gateSums", "sum products dy x scale shift", func(at operands) code { return accumulate(at, gate(at)) }),
		elementwise("gateAffine", "dx dy x scale shift slope offset", func(at operands) code {
			return at.set("dx", madd(gate(at), at.get("scale"), madd(at.get("x"), at.get("slope"), at.get("offset"))))
		}),
	}
}
