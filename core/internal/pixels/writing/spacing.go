package writing

import (
	"math"
	"slices"
)

const (
	minSpacing = 8   // pixels
	maxLines   = 200 // on a square page, which bounds the grid at five million cells
	steepest   = 0.6
)

// Measure returns the page's line spacing in pixels, or 0 if it has no writing,
// and the slope of its lines.
//
// Both come from the profiles of upright strips: a strip repeats itself at the
// spacing, and repeats its neighbour at an offset that gives the slope.
func (k *Ink) Measure() (spacing, slope float64) {
	letter := k.letterHeight()
	if letter == 0 {
		return 0, 0
	}
	const (
		rowsPerLetter, lettersPerStrip = 5, 4
		maxRows, maxStrips             = 2000, 100
		maxLetters                     = 9 // to a spacing
	)
	step := max(1, int(letter/rowsPerLetter), k.Size.Y/maxRows)
	width := max(int(letter*lettersPerStrip), k.Size.X/maxStrips)
	rows, reach := k.Size.Y/step+1, int(maxLetters*letter)/step+2
	strips := make([][]float32, k.Size.X/width+1)
	for i := range strips {
		strips[i] = make([]float32, rows)
	}
	// Counting runs, not pixels, gives rules and blots little weight.
	for i, r := range k.Runs {
		if !k.Components[k.owner[i]].Ignored {
			strips[int(r.X0)/width][int(r.Y)/step] += float32(k.Weights[i])
		}
	}
	for _, strip := range strips {
		trend := slices.Clone(strip)
		Smooth(trend, float64(reach)/6)
		Smooth(strip, 1)
		for y := range strip {
			strip[y] -= trend[y]
		}
	}

	repeats := make([]float32, reach)
	for lag := range repeats {
		for _, strip := range strips {
			repeats[lag] += correlate(strip, strip, lag)
		}
	}
	const usual = 2.5 // letters to a spacing, for a page of a line or two
	spacing = usual * letter
	if lag := firstPeak(repeats); lag > 0 {
		spacing = lag * float64(step)
	}

	most := int(spacing/2)/step + 1
	offsets := make([]float32, 2*most+1)
	for i := range offsets {
		for s := 1; s < len(strips); s++ {
			offsets[i] += correlate(strips[s-1], strips[s], i-most)
		}
	}
	if best := slices.Index(offsets, slices.Max(offsets)); best > 0 && best < 2*most {
		slope = (summit(offsets, best) - float64(most)) * float64(step) / float64(width)
	}
	slope = max(-steepest, min(slope, steepest))
	w, h := float64(k.Size.X), float64(k.Size.Y)
	return max(spacing, minSpacing, math.Sqrt(w*(h+float64(w*math.Abs(slope))))/maxLines), slope
}

// correlate returns the sum of a[y]·b[y+lag].
func correlate(a, b []float32, lag int) (sum float32) {
	if lag < 0 {
		a, b, lag = b, a, -lag
	}
	for y, v := range b[min(lag, len(b)):] {
		sum += float32(a[y] * v)
	}
	return sum
}

// firstPeak returns the least lag at which an autocorrelation has a peak that
// rivals its highest, or 0 if none stands out.
func firstPeak(c []float32) float64 {
	const minPeak, rival = 0.03, 0.6 // shares of c[0], and of the highest rise
	rises, valley := make([]float32, len(c)), c[0]
	for i := 1; i < len(c)-1; i++ {
		valley = min(valley, c[i])
		if c[i] > c[i-1] && c[i] >= c[i+1] && c[i] > -minPeak*c[0] {
			rises[i] = c[i] - valley
		}
	}
	best := slices.Index(rises, slices.Max(rises))
	for i, rise := range rises {
		if rise > rival*rises[best] && c[best] > minPeak*c[0] {
			return summit(c, i)
		}
	}
	return 0
}

// summit places the peak at c[i] between samples, by a parabola.
func summit(c []float32, i int) float64 {
	bend := (c[i] - c[i-1]) + (c[i] - c[i+1])
	if bend <= 0 {
		return float64(i)
	}
	return float64(i) + float64((c[i+1]-c[i-1])/(bend+bend))
}
