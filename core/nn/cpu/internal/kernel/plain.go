package kernel

func plain() set {
	return set{
		"plain Go", plainMultiply, plainMix, plainMoments, plainScaleRelu, plainGateSums, plainGateAffine,
		plainConvolve, plainTransformInput, plainTransformOutput, plainAddUpsampled,
	}
}

func plainMultiply(p *Product) {
	for i := range p.M {
		c := p.C[i*p.RowC:][:p.N]
		if !p.Add {
			clear(c)
		}
		for k := range p.K {
			a := p.A[i*p.RowA+k*p.StepA]
			for j, b := range p.B[k*p.RowB:][:p.N] {
				c[j] += a * b
			}
		}
	}
}

func plainMix(dst []float32, terms []Term, floor float32) { mixFrom(0, dst, terms, floor) }

// mixFrom finishes a Mix from element from on, where whole vectors end.
func mixFrom(from int, dst []float32, terms []Term, floor float32) {
	for i := from; i < len(dst); i++ {
		var sum float32
		for _, t := range terms {
			sum += t.Factor * t.Data[i]
		}
		dst[i] = max(sum, floor)
	}
}

func plainMoments(sum, squares, x []float32) {
	for i, v := range x {
		sum[i] += v
		squares[i] += v * v
	}
}

func plainScaleRelu(y, x, scale, shift []float32) {
	for i, v := range x {
		y[i] = max(0, v*scale[i]+shift[i])
	}
}

func plainGateSums(sum, products, dy, x, scale, shift []float32) {
	for i, v := range x {
		if v*scale[i]+shift[i] > 0 {
			sum[i] += dy[i]
			products[i] += dy[i] * v
		}
	}
}

func plainGateAffine(dx, dy, x, scale, shift, slope, offset []float32) {
	for i, v := range x {
		d := v*slope[i] + offset[i]
		if v*scale[i]+shift[i] > 0 {
			d += dy[i] * scale[i]
		}
		dx[i] = d
	}
}

func plainConvolve(c *Convolution) {
	for i := range c.M {
		for j := 0; j < c.N; j += ColumnUnit {
			sums, b := [ColumnUnit]float32(c.Bias[j:]), c.B[j*c.Spans*c.K:]
			for s := range c.Spans {
				for _, a := range c.A[i*c.RowA+s*c.SpanA:][:c.K] {
					for k, weight := range (*[ColumnUnit]float32)(b) {
						sums[k] += a * weight
					}
					b = b[ColumnUnit:]
				}
			}
			for k, sum := range sums[:min(ColumnUnit, c.N-j)] {
				c.C[i*c.N+j+k] = max(sum, c.Floor)
			}
		}
	}
}

// plainTransform applies f to the points of each tile, element by element, and keeps so many results.
func plainTransform(t *Transform, results int, f func(d [TileIn]float32) [TileIn]float32) {
	for tile := range t.Count {
		for i := range t.N {
			var d [TileIn]float32
			for p := range d {
				d[p] = t.Src[tile*t.SrcNext+p*t.SrcStep+i]
			}
			d = f(d)
			for p, v := range d[:results] {
				t.Dst[tile*t.DstNext+p*t.DstStep+i] = v
			}
		}
	}
}

func plainTransformInput(t *Transform) {
	plainTransform(t, TileIn, func(d [TileIn]float32) [TileIn]float32 {
		return [TileIn]float32{
			4*d[0] - 5*d[2] + d[4],
			-4*d[1] - 4*d[2] + d[3] + d[4],
			4*d[1] - 4*d[2] - d[3] + d[4],
			-2*d[1] - d[2] + 2*d[3] + d[4],
			2*d[1] - d[2] - 2*d[3] + d[4],
			4*d[1] - 5*d[3] + d[5],
		}
	})
}

func plainTransformOutput(t *Transform) {
	plainTransform(t, TileOut, func(m [TileIn]float32) [TileIn]float32 {
		return [TileIn]float32{
			max(t.Floor, m[0]+m[1]+m[2]+m[3]+m[4]),
			max(t.Floor, m[1]-m[2]+2*m[3]-2*m[4]),
			max(t.Floor, m[1]+m[2]+4*m[3]+4*m[4]),
			max(t.Floor, m[1]-m[2]+8*m[3]-8*m[4]+m[5]),
		}
	})
}

func plainAddUpsampled(dst, x, low []float32, n int) {
	for pixel := range len(dst) / n {
		for c, v := range low[pixel/2*n:][:n] {
			dst[pixel*n+c] = x[pixel*n+c] + v
		}
	}
}
