package main

const (
	floatBytes  = 4
	vectorBytes = 16
	lanes       = vectorBytes / floatBytes
)

// multiply computes C in tiles of 4 rows by 2 vectors. With two vectors of B
// and one of A that is 11 registers, and V8 has 14 to give on x86-64. Other
// tiles and unrolling gain little on Zen 5, where the multipliers are the limit.
func multiply(madd multiplyAdd) *function {
	const rows, width = 4, 2
	f := &function{name: "multiply"}
	c, a, b := f.param(i32), f.param(i32), f.param(i32)
	m, n, k := f.param(i32), f.param(i32), f.param(i32)
	rowA, stepA, rowB, rowC, adding := f.param(i32), f.param(i32), f.param(i32), f.param(i32), f.param(i32)
	columnsLeft, depthLeft, column, fromB := f.variable(i32), f.variable(i32), f.variable(i32), f.variable(i32)
	fromA := f.array(i32, rows)
	sums, weights, x := f.array(v128, rows*width), f.array(v128, width), f.variable(v128)

	eachSum := func(statement func(sum local, address code, offset int) code) code {
		return unroll(rows*width, func(i int) code {
			address := plus(plus(c.get(), column.get()), times(rowC.get(), constant(i/width)))
			return statement(sums[i], address, i%width*vectorBytes)
		})
	}
	step := seq(
		unroll(width, func(j int) code { return weights[j].set(load(fromB.get(), j*vectorBytes)) }),
		fromB.advance(rowB.get()),
		unroll(rows, func(i int) code {
			return seq(x.set(loadSplat(fromA[i].get(), 0)), fromA[i].advance(stepA.get()), unroll(width, func(j int) code {
				sum := sums[i*width+j]
				return sum.set(madd(x.get(), weights[j].get(), sum.get()))
			}))
		}))
	tile := seq(
		eachSum(func(sum local, _ code, _ int) code { return sum.set(zero()) }),
		unroll(rows, func(i int) code { return fromA[i].set(plus(a.get(), times(rowA.get(), constant(i)))) }),
		fromB.set(plus(b.get(), column.get())),
		depthLeft.set(k.get()),
		countDown(depthLeft, 1, step),
		when(adding.get(), eachSum(func(sum local, address code, offset int) code {
			return store(address, offset, add(load(address, offset), sum.get()))
		})),
		when(equal(adding.get(), constant(0)), eachSum(func(sum local, address code, offset int) code {
			return store(address, offset, sum.get())
		})),
	)
	f.body = seq(inBytes(rowA, stepA, rowB, rowC), countDown(m, rows,
		column.set(constant(0)),
		columnsLeft.set(n.get()),
		countDown(columnsLeft, width*lanes, tile, column.advance(constant(width*vectorBytes))),
		a.advance(times(rowA.get(), constant(rows))),
		c.advance(times(rowC.get(), constant(rows))),
	))
	return f
}

// mix sums its terms in blocks of eight vectors, and then of one.
func mix(madd multiplyAdd) *function {
	const block = 8
	// A kernel.Term as Go lays it out: a slice of three 8-byte words, then the factor.
	const termBytes, factorOffset = 32, 24
	f := &function{name: "mix"}
	dst, n, terms, count, floor := f.param(i32), f.param(i32), f.param(i32), f.param(i32), f.param(f32)
	done, term, termsLeft, from := f.variable(i32), f.variable(i32), f.variable(i32), f.variable(i32)
	sums, factor, floors := f.array(v128, block), f.variable(v128), f.variable(v128)

	blocksOf := func(width int) code {
		return countDown(n, width*lanes,
			unroll(width, func(i int) code { return sums[i].set(zero()) }),
			term.set(terms.get()),
			termsLeft.set(count.get()),
			countDown(termsLeft, 1,
				from.set(plus(loadInt(term.get(), 0), done.get())),
				factor.set(loadSplat(term.get(), factorOffset)),
				unroll(width, func(i int) code {
					return sums[i].set(madd(factor.get(), load(from.get(), i*vectorBytes), sums[i].get()))
				}),
				term.advance(constant(termBytes))),
			unroll(width, func(i int) code {
				return store(plus(dst.get(), done.get()), i*vectorBytes, pmax(sums[i].get(), floors.get()))
			}),
			done.advance(constant(width*vectorBytes)))
	}
	f.body = seq(floors.set(splat(floor.get())), blocksOf(block), blocksOf(1))
	return f
}
