package trainer

import (
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// ageing varies the look of patches: ink, colour, light, damage, show-through, grain and binarisation.
type ageing struct {
	side  int
	grain []float32 // unit noise, more than a patch of it
	// aged is the result: darkness, and chroma at half the size.
	aged [3][]float32
	// Each darkness is multiplied by gain, and shade is added. Both are at half the size.
	gain, shade []float32
}

// A field has a value at each corner of cells of fieldCell pixels, and varies linearly between them.
type field []float32

const fieldCell = 32

func newAgeing(side int) ageing {
	a := ageing{side: side, grain: make([]float32, 2*side*side)}
	half := func() []float32 { return make([]float32, side*side/4) }
	a.aged, a.gain, a.shade = [3][]float32{make([]float32, side*side), half(), half()}, half(), half()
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

// spread fills a plane at half the size with a field.
func (a *ageing) spread(plane []float32, f field) {
	for y := range a.side / 2 {
		for cell := range a.side / fieldCell {
			v, slope := a.along(f, cell, 2*y)
			out := plane[(y*a.side+cell*fieldCell)/2:][:fieldCell/2]
			for i := range out {
				out[i], v = v, v+2*slope
			}
		}
	}
}

// age fills a.aged from the planes of a patch whose lines are spacing apart. With
// a versoTable, which maps them to darkness, the greys of verso show through, mirrored.
func (a *ageing) age(r *rand.Rand, planes [][]byte, levels linemap.Levels, verso []byte, versoTable *[256]float32, spacing float64, damage bool) {
	table, dark := levels.Table(), a.aged[0]
	clear(a.aged[1])
	clear(a.aged[2])
	if chance(r, 0.08) {
		a.binarise(r, dark, planes[0], table)
		return
	}
	// Gamma thins or thickens strokes, whose edges are grey at this size.
	gamma, gain := math.Exp2(0.3*r.NormFloat64()), math.Exp2(between(r, -0.9, 0.5))
	for i, v := range table {
		table[i] = float32(gain * math.Copysign(math.Pow(math.Abs(float64(v)), gamma), float64(v)))
	}
	fading := a.light(r)
	grey := chance(r, 0.2)
	if !grey {
		a.tint(r, planes, levels, table)
	}
	if damage && chance(r, 0.3) {
		for range 1 + r.IntN(2) {
			a.damage(r, randomBlot(r, float64(a.side)/2, spacing/2))
		}
	}
	if grey {
		clear(a.aged[1])
		clear(a.aged[2])
	}

	if versoTable != nil {
		strength := float32(gain * (1 - fading/2) * between(r, 0.08, 0.42))
		for y := range a.side {
			row, behind := dark[y*a.side:][:a.side], verso[y*a.side:][:a.side]
			for x := range row {
				row[x] = strength * min(1, versoTable[behind[a.side-1-x]])
			}
		}
		if chance(r, 0.6) {
			a.soften(dark)
		}
	} else {
		clear(dark)
	}
	grain, noise := a.grain[r.IntN(len(dark)):], float32(0.04*math.Pow(r.Float64(), 2))
	for y := range a.side {
		at := y * a.side
		out, grain, k, b := dark[at:][:a.side], grain[at:][:a.side], a.gain[y/2*a.side/2:], a.shade[y/2*a.side/2:]
		for x, grey := range planes[0][at:][:a.side] {
			out[x] = (table[grey]+out[x])*k[x>>1] + b[x>>1] + noise*grain[x]
		}
	}
	if chance(r, 0.12) {
		a.soften(dark)
	}
}

// light sets gain and shade to uneven ink and paper, and returns by how much the ink fades at most.
func (a *ageing) light(r *rand.Rand) (fading float64) {
	stains, shade := 0.0, 0.04*r.NormFloat64()
	if chance(r, 0.25) {
		fading = between(r, 0.2, 0.8)
	}
	if chance(r, 0.35) {
		stains = between(r, 0.01, 0.09)
	}
	if chance(r, 0.1) {
		shade += between(r, -0.4, 0.3) // this part of the page is lighter or darker than the rest
	}
	a.spread(a.gain, a.newField(func() float64 { return 1 - fading*r.Float64() }))
	a.spread(a.shade, a.newField(func() float64 { return shade + stains*r.NormFloat64() }))
	return fading
}

// tint sets the chroma, with another saturation and hue, and ink of another colour.
func (a *ageing) tint(r *rand.Rand, planes [][]byte, levels linemap.Levels, table *[256]float32) {
	hue := 0.15 * r.NormFloat64()
	if chance(r, 0.05) {
		hue = between(r, -math.Pi, math.Pi)
	}
	saturation := math.Exp2(between(r, -1, 0.6)) / linemap.ChromaRange
	sin, cos := float32(saturation*math.Sin(hue)), float32(saturation*math.Cos(hue))
	normal := func(size float64) float32 { return float32(size * r.NormFloat64()) }
	ink, paper := [2]float32{normal(0.06), normal(0.06)}, [2]float32{normal(0.025), normal(0.025)}
	if chance(r, 0.06) { // blue, violet, green or red
		ink = [2]float32{normal(0.4), normal(0.4)}
	}
	half := a.side / 2
	for y := range half {
		greys := planes[0][2*y*a.side:]
		for x := range half {
			i, d := y*half+x, (table[greys[2*x]]+table[greys[a.side+2*x+1]])/2
			var cb, cr float32
			if len(planes) > 1 {
				cb, cr = float32(int(planes[1][i])-int(levels.Cb)), float32(int(planes[2][i])-int(levels.Cr))
			}
			a.aged[1][i] = (cos*cb-sin*cr+ink[0]*d)*a.gain[i] + paper[0]
			a.aged[2][i] = (sin*cb+cos*cr+ink[1]*d)*a.gain[i] + paper[1]
		}
	}
}

// invert makes the aged patch a negative.
func (a *ageing) invert() {
	for _, plane := range a.aged {
		for i, v := range plane {
			plane[i] = -v
		}
	}
}

// interleave writes the aged patch as a network's input of 1 or 3 channels.
func (a *ageing) interleave(input []float32) {
	if len(input) == len(a.aged[0]) {
		copy(input, a.aged[0])
		return
	}
	for y := range a.side {
		out, dark := input[3*y*a.side:], a.aged[0][y*a.side:]
		cr := a.aged[2][y/2*a.side/2:][:a.side/2]
		for x, cb := range a.aged[1][y/2*a.side/2:][:a.side/2] {
			*(*[6]float32)(out[6*x:]) = [6]float32{dark[2*x], cb, cr[x], dark[2*x+1], cb, cr[x]}
		}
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
