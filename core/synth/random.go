package synth

import (
	"math"
	"math/rand/v2"
)

// random is the one random number generator of a page.
type random struct{ *rand.Rand }

func newRandom(seed uint64) random { return random{rand.New(rand.NewPCG(seed, 0x6d697374617261))} }

func (d random) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }
func (d random) within(reach float64) float64   { return d.between(-reach, reach) }
func (d random) chance(p float64) bool          { return d.Float64() < p }

func pick[T any](d random, from []T) T { return from[d.IntN(len(from))] }

type weighted[T any] struct {
	value  T
	weight float64
}

func choose[T any](d random, from []weighted[T]) T {
	total := 0.0
	for _, w := range from {
		total += w.weight
	}
	at := d.Float64() * total
	for _, w := range from {
		if at -= w.weight; at < 0 {
			return w.value
		}
	}
	return from[0].value
}

const noisePeriod = 64

// noise is a smooth random function of the plane, between −1 and 1, whose
// features are about one unit wide.
type noise [noisePeriod][noisePeriod]float64

func newNoise(d random) *noise {
	var n noise
	for y := range n {
		for x := range n[y] {
			n[y][x] = d.within(1)
		}
	}
	return &n
}

func (n *noise) at(x, y float64) float64 {
	const wrap = noisePeriod - 1
	fx, fy := math.Floor(x), math.Floor(y)
	i, j := int(fx), int(fy)
	s, t := ease(x-fx), ease(y-fy)
	above, below := &n[j&wrap], &n[(j+1)&wrap]
	return lerp(lerp(above[i&wrap], above[(i+1)&wrap], s), lerp(below[i&wrap], below[(i+1)&wrap], s), t)
}

func ease(t float64) float64       { return t * t * (3 - 2*t) }
func lerp(a, b, t float64) float64 { return a + (b-a)*t }

// ramp rises smoothly from 0 at lo to 1 at hi.
func ramp(x, lo, hi float64) float64 { return ease(min(1, max(0, (x-lo)/(hi-lo)))) }
