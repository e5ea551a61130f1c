package main

// panelColumns is kernel.ColumnUnit.
const panelColumns = 16

// inBytes turns parameters that count elements into bytes.
func inBytes(strides ...local) code {
	return unroll(len(strides), func(i int) code { return strides[i].set(times(strides[i].get(), constant(floatBytes))) })
}

// convolve has the tiles of multiply. It goes from the last column to the first, so
// that what a row writes beyond its end is overwritten by the next.
func convolve(madd multiplyAdd) *function {
	const rows, width, unrolled = 4, 2, 4
	const tileBytes, panelBytes = width * vectorBytes, panelColumns * floatBytes
	f := &function{name: "convolve"}
	c, a, b, bias := f.param(i32), f.param(i32), f.param(i32), f.param(i32)
	m, n, k, spans, rowA, spanA, floor := f.param(i32), f.param(i32), f.param(i32), f.param(i32), f.param(i32), f.param(i32), f.param(f32)
	column, rowsLeft, spansLeft, depthLeft := f.variable(i32), f.variable(i32), f.variable(i32), f.variable(i32)
	top, toC, panel, fromB, fromA := f.variable(i32), f.variable(i32), f.variable(i32), f.variable(i32), f.array(i32, rows)
	sums, weights, x := f.array(v128, rows*width), f.array(v128, width), f.variable(v128)

	steps := func(count int) code {
		return countDown(depthLeft, count, unroll(count, func(step int) code {
			return seq(
				unroll(width, func(j int) code { return weights[j].set(load(fromB.get(), step*panelBytes+j*vectorBytes)) }),
				unroll(rows, func(i int) code {
					return seq(x.set(loadSplat(fromA[i].get(), step*floatBytes)), unroll(width, func(j int) code {
						return sums[i*width+j].set(madd(x.get(), weights[j].get(), sums[i*width+j].get()))
					}))
				}))
		}),
			fromB.advance(constant(count*panelBytes)),
			unroll(rows, func(i int) code { return fromA[i].advance(constant(count * floatBytes)) }))
	}
	tile := seq(
		unroll(len(sums), func(i int) code { return sums[i].set(load(plus(bias.get(), column.get()), i%width*vectorBytes)) }),
		unroll(rows, func(i int) code { return seq(fromA[i].set(top.get()), top.advance(rowA.get())) }),
		fromB.set(panel.get()),
		spansLeft.set(spans.get()),
		countDown(spansLeft, 1,
			depthLeft.set(k.get()), steps(unrolled), steps(1),
			unroll(rows, func(i int) code { return fromA[i].advance(spanA.get()) })),
		x.set(splat(floor.get())),
		unroll(rows, func(i int) code {
			return seq(unroll(width, func(j int) code {
				return store(toC.get(), j*vectorBytes, pmax(sums[i*width+j].get(), x.get()))
			}), toC.advance(n.get()))
		}))
	f.body = seq(
		spanA.set(minus(spanA.get(), k.get())), // from the end of one span to the start of the next
		inBytes(n, rowA, spanA),
		column.set(mask(plus(n.get(), constant(-1)), -tileBytes)),
		repeatWhile(atLeast(column.get(), constant(0)),
			panel.set(plus(plus(b.get(), mask(column.get(), panelBytes-1)), times(mask(column.get(), -panelBytes), times(spans.get(), k.get())))),
			top.set(a.get()), toC.set(plus(c.get(), column.get())), rowsLeft.set(m.get()),
			countDown(rowsLeft, rows, tile),
			column.advance(constant(-tileBytes))))
	return f
}

// A formula returns a transform's results from its six points. let keeps a value for several uses.
type formula func(d []code, floor code, let func(code) code) []code

// transform returns the function for a kernel.Transform.
func transform(name string, compute formula) *function {
	f := &function{name: name}
	dst, src, count, n := f.param(i32), f.param(i32), f.param(i32), f.param(i32)
	dstStep, dstNext, srcStep, srcNext, floor := f.param(i32), f.param(i32), f.param(i32), f.param(i32), f.param(f32)
	left, at, floors := f.variable(i32), f.variable(i32), f.variable(v128)

	// Four vectors share each computed address. n is a multiple of them.
	const unrolled = panelColumns / lanes
	var body code
	let := func(value code) code {
		v := f.variable(v128)
		body = seq(body, v.set(value))
		return v.get()
	}
	for v := range unrolled {
		d := make([]code, 6)
		for p := range d {
			body = seq(body, at.set(plus(src.get(), times(srcStep.get(), constant(p)))))
			d[p] = let(load(at.get(), v*vectorBytes))
		}
		for p, result := range compute(d, floors.get(), let) {
			body = seq(body, store(plus(dst.get(), times(dstStep.get(), constant(p))), v*vectorBytes, result))
		}
	}
	f.body = seq(
		dstNext.set(minus(dstNext.get(), n.get())), srcNext.set(minus(srcNext.get(), n.get())),
		inBytes(dstStep, dstNext, srcStep, srcNext), floors.set(splat(floor.get())),
		countDown(count, 1,
			left.set(n.get()),
			countDown(left, panelColumns, body, dst.advance(constant(unrolled*vectorBytes)), src.advance(constant(unrolled*vectorBytes))),
			dst.advance(dstNext.get()), src.advance(srcNext.get())))
	return f
}

func transformInput(madd multiplyAdd) *function {
	return transform("transformInput", func(d []code, _ code, let func(code) code) []code {
		four := floats(4)
		even, odd := let(sub(d[4], d[2])), let(sub(d[3], d[1]))
		twice := let(add(odd, odd))
		even4, odd4 := let(sub(d[4], mul(four, d[2]))), let(sub(d[3], mul(four, d[1])))
		return []code{
			madd(four, sub(d[0], d[2]), even), add(even4, odd4), sub(even4, odd4),
			add(even, twice), sub(even, twice), sub(sub(d[5], d[3]), mul(four, odd)),
		}
	})
}

func transformOutput(madd multiplyAdd) *function {
	return transform("transformOutput", func(m []code, floor code, let func(code) code) []code {
		sum1, difference1, sum2, difference2 := let(add(m[1], m[2])), let(sub(m[1], m[2])), let(add(m[3], m[4])), let(sub(m[3], m[4]))
		return []code{
			pmax(add(add(m[0], sum1), sum2), floor),
			pmax(madd(floats(2), difference2, difference1), floor),
			pmax(madd(floats(4), sum2, sum1), floor),
			pmax(madd(floats(8), difference2, add(difference1, m[5])), floor),
		}
	})
}

func addUpsampled() *function {
	const unrolled = panelColumns / lanes
	f := &function{name: "addUpsampled"}
	dst, x, low, count, n := f.param(i32), f.param(i32), f.param(i32), f.param(i32), f.param(i32)
	left, v := f.variable(i32), f.variable(v128)
	step := constant(unrolled * vectorBytes)
	f.body = seq(inBytes(n), countDown(count, 1,
		left.set(n.get()),
		countDown(left, unrolled*vectorBytes, unroll(unrolled, func(i int) code {
			at := i * vectorBytes
			return seq(v.set(load(low.get(), at)),
				store(dst.get(), at, add(load(x.get(), at), v.get())),
				store(plus(dst.get(), n.get()), at, add(load(plus(x.get(), n.get()), at), v.get())))
		}), dst.advance(step), x.advance(step), low.advance(step)),
		dst.advance(n.get()), x.advance(n.get())))
	return f
}
