package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func noise(r *rand.Rand, n int) []float32 {
	data := make([]float32, n)
	for i := range data {
		data[i] = float32(r.IntN(129)-64) / 32 // exact in any order of summation, with or without FMA
	}
	return data
}

// compare runs a kernel of every set on the same random arguments, and wants
// what the plain one gives.
func compare(t *testing.T, run func(s set, r *rand.Rand) []float32) {
	t.Helper()
	for _, s := range available() {
		t.Run(s.name, func(t *testing.T) {
			for seed := range uint64(300) {
				got, want := run(s, rand.New(rand.NewPCG(seed, 0))), run(plain(), rand.New(rand.NewPCG(seed, 0)))
				if !slices.Equal(got, want) {
					t.Fatalf("seed %d:\n got %v\nwant %v", seed, got, want)
				}
			}
		})
	}
}

func TestMultiply(t *testing.T) {
	compare(t, func(s set, r *rand.Rand) []float32 {
		p := Product{
			M: RowUnit * (1 + r.IntN(11)), N: ColumnUnit * (1 + r.IntN(5)), K: 1 + r.IntN(37),
			RowA: 1 + r.IntN(20), StepA: 1 + r.IntN(20), Add: r.IntN(2) == 0,
		}
		p.RowB, p.RowC = p.N+r.IntN(3), p.N+r.IntN(3)
		if p.Add {
			p.RowC = 1 + r.IntN(p.N+3)
		}
		p.A, p.B, p.C = noise(r, p.M*p.RowA+p.K*p.StepA), noise(r, p.K*p.RowB), noise(r, p.M*p.RowC+p.N+40)
		s.multiply(&p)
		return p.C
	})
}

func TestMix(t *testing.T) {
	compare(t, func(s set, r *rand.Rand) []float32 {
		n := 1 + r.IntN(300)
		dst := noise(r, n+40)
		terms := []Term{{dst, 0.5}}
		for range r.IntN(8) {
			terms = append(terms, Term{noise(r, n), noise(r, 1)[0]})
		}
		s.mix(dst[:n], terms, []float32{0, -math.MaxFloat32}[r.IntN(2)])
		return dst
	})
}

func TestNormalisation(t *testing.T) {
	compare(t, func(s set, r *rand.Rand) []float32 {
		n := r.IntN(70)
		all := noise(r, 12*n)
		a := func(i int) []float32 { return all[i*n : (i+1)*n] }
		x, dy, scale, shift := a(0), a(1), a(2), a(3)
		s.moments(a(4), a(5), x)
		s.scaleRelu(a(6), x, scale, shift)
		s.gateSums(a(7), a(8), dy, x, scale, shift)
		s.gateAffine(a(9), dy, x, scale, shift, a(10), a(11))
		return all
	})
}

func TestConvolve(t *testing.T) {
	compare(t, func(s set, r *rand.Rand) []float32 {
		c := Convolution{
			M: RowUnit * (1 + r.IntN(11)), N: 1 + r.IntN(80), K: 1 + r.IntN(37), Spans: 1 + r.IntN(4),
			RowA: 1 + r.IntN(40), SpanA: r.IntN(99), Floor: []float32{0, -math.MaxFloat32}[r.IntN(2)],
		}
		end := (c.M-1)*c.N + Columns(c.N)
		c.A, c.Bias, c.C = noise(r, c.M*c.RowA+c.Spans*c.SpanA+c.K), noise(r, Columns(c.N)), noise(r, end+40)
		c.B = noise(r, c.Spans*c.K*Columns(c.N))
		s.convolve(&c)
		clear(c.C[c.M*c.N : end]) // may be overwritten
		return c.C
	})
}

func TestTransforms(t *testing.T) {
	compare(t, func(s set, r *rand.Rand) []float32 {
		n := ColumnUnit * (1 + r.IntN(3))
		tr := Transform{Count: 1 + r.IntN(5), N: n, DstNext: n + r.IntN(9), SrcStep: r.IntN(99), SrcNext: r.IntN(99)}
		tr.DstStep, tr.Floor = tr.Count*tr.DstNext+r.IntN(9), []float32{0, -math.MaxFloat32}[r.IntN(2)]
		tr.Dst, tr.Src = noise(r, TileIn*tr.DstStep+40), noise(r, tr.Count*tr.SrcNext+TileIn*tr.SrcStep+n)
		[]func(*Transform){s.transformInput, s.transformOutput}[r.IntN(2)](&tr)
		return tr.Dst
	})
}

func TestAddUpsampled(t *testing.T) {
	compare(t, func(s set, r *rand.Rand) []float32 {
		n := ColumnUnit * (1 + r.IntN(3))
		size := 2 * n * (1 + r.IntN(5))
		dst := noise(r, size+40)
		s.addUpsampled(dst[:size], [][]float32{dst[:size], noise(r, size)}[r.IntN(2)], noise(r, size/2), n)
		return dst
	})
}
