package train

import (
	"math"
	"math/rand/v2"
)

// ageing varies the look of patches: ink, light, show-through, grain and binarisation.
type ageing struct {
	side  int
	grain []float32 // unit noise, more than a patch of it
}

// A field has a value at each corner of cells of fieldCell pixels, and varies linearly between them.
type field []float32

const fieldCell = 32

func newAgeing(side int) ageing {
	a := ageing{side: side, grain: make([]float32, 2*side*side)}
	r := rand.New(rand.NewPCG(0, 0))
	for i := range a.grain {
		a.grain[i] = float32(r.NormFloat64())
	}
	return a
}

func (a *ageing) newField(value func() float64) field {
	corners := a.side/fieldCell + 1
	f := make(field, corners*corners)
	for i := range f {
		f[i] = float32(value())
	}
	return f
}

// along returns a field's value at the start of a cell in row y, and its change per pixel.
func (a *ageing) along(f field, cell, y int) (value, slope float32) {
	corners := a.side/fieldCell + 1
	f, down := f[y/fieldCell*corners+cell:], float32(y%fieldCell)/fieldCell
	left, right := f[0]+down*(f[corners]-f[0]), f[1]+down*(f[corners+1]-f[1])
	return left, (right - left) / fieldCell
}

// age writes the network's input for a patch of greys, which table maps to
// darkness. With a versoTable, the greys of verso show through, mirrored.
func (a *ageing) age(r *rand.Rand, input []float32, greys []byte, table *[256]float32, verso []byte, versoTable *[256]float32) {
	if chance(r, 0.1) {
		a.binarise(r, input, greys, table)
		return
	}
	// Gamma thins or thickens strokes, whose edges are grey at this size.
	gamma, gain := math.Exp2(0.35*r.NormFloat64()), math.Exp2(between(r, -1.1, 0.6))
	if chance(r, 0.01) { // a negative on microfilm
		gain = -gain
	}
	for i, v := range table {
		table[i] = float32(gain * math.Copysign(math.Pow(math.Abs(float64(v)), gamma), float64(v)))
	}
	fading, stains, shade := 0.0, 0.0, 0.04*r.NormFloat64()
	if chance(r, 0.25) {
		fading = between(r, 0.2, 0.8)
	}
	if chance(r, 0.35) {
		stains = between(r, 0.01, 0.09)
	}
	if chance(r, 0.1) {
		shade += between(r, -0.4, 0.3) // this part of the page is lighter or darker than the rest
	}
	ink := a.newField(func() float64 { return 1 - fading*r.Float64() })
	paper := a.newField(func() float64 { return shade + stains*r.NormFloat64() })
	grain, noise := a.grain[r.IntN(len(input)):], float32(0.04*math.Pow(r.Float64(), 2))
	for y := range a.side {
		for cell := range a.side / fieldCell {
			k, dk := a.along(ink, cell, y)
			b, db := a.along(paper, cell, y)
			at := y*a.side + cell*fieldCell
			out, grain := input[at:][:fieldCell], grain[at:][:fieldCell]
			for i, grey := range greys[at:][:fieldCell] {
				out[i] = table[grey]*k + b + noise*grain[i]
				k, b = k+dk, b+db
			}
		}
	}
	if versoTable != nil {
		strength := float32(gain * (1 - fading/2) * between(r, 0.08, 0.3))
		for y := range a.side {
			row, behind := input[y*a.side:][:a.side], verso[y*a.side:][:a.side]
			for x := range row {
				row[x] += strength * versoTable[behind[a.side-1-x]]
			}
		}
	}
	if chance(r, 0.12) {
		a.soften(input)
	}
}

// binarise imitates a page that was made black and white and then scaled down.
func (a *ageing) binarise(r *rand.Rand, input []float32, greys []byte, table *[256]float32) {
	corners := a.side/fieldCell + 1
	mean, count := make(field, corners*corners), make([]float32, corners*corners)
	var sum, squares float64
	for y := 0; y < a.side; y += 2 {
		for x := 0; x < a.side; x += 2 {
			i := (y+fieldCell/2)/fieldCell*corners + (x+fieldCell/2)/fieldCell
			v := table[greys[y*a.side+x]]
			mean[i] += v
			count[i]++
			sum, squares = sum+float64(v), squares+float64(v*v)
		}
	}
	for i := range mean {
		mean[i] /= count[i]
	}
	n := float64(len(greys) / 4)
	spread := max(0.07, math.Sqrt(max(0, squares/n-sum*sum/n/n)))
	threshold, steepness := float32(spread*between(r, 0.1, 0.7)), float32(between(r, 0.5, 1.2)/spread)
	for y := range a.side {
		for cell := range a.side / fieldCell {
			m, dm := a.along(mean, cell, y)
			at := y*a.side + cell*fieldCell
			for i, grey := range greys[at:][:fieldCell] {
				input[at+i] = min(1, max(0, (table[grey]-m-threshold)*steepness))
				m += dm
			}
		}
	}
}

// soften blurs a patch, as a scan of low resolution or a lens out of focus does.
func (a *ageing) soften(input []float32) {
	for _, step := range []int{1, a.side} {
		for i := range len(input) - step {
			input[i] = (input[i] + input[i+step]) / 2
		}
		for i := len(input) - 1; i >= step; i-- {
			input[i] = (input[i] + input[i-step]) / 2
		}
	}
}
