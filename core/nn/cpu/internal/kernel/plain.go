package kernel

func plain() set {
	return set{"plain Go", plainMultiply, plainMix, plainMoments, plainScaleRelu, plainGateSums, plainGateAffine}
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
