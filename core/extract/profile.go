package extract

import (
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

const (
	profileSteps = 32 // to a spacing
	profileHalf  = 24 // steps on either side of the guide
)

// A profile is a cross-section of the grey picture, averaged along a guide.
// Heights are in spacings above the guide. It does not depend on binarisation,
// so it also sees a faint line between two black ones.
type profile struct {
	dark              [2*profileHalf + 1]int // summed, less that of the lightest step
	paper             int                    // the mean grey of the lightest step
	lightest, darkest [2*profileHalf + 1]uint8
}

func newProfile(picture *image.Gray, guide geom.Polyline, spacing float64) *profile {
	const one = 1 << 16
	p := &profile{}
	for k := range p.darkest {
		p.darkest[k] = 255
	}
	right, bottom := int64(picture.Rect.Dx()-1), int64(picture.Rect.Dy()-1)
	length := guide.Length()
	stations := guide.Resample(max(1, min(spacing/6, length/64), length/160))
	for i, at := range stations {
		step := stations.Tangent(i, 3).Up().Mul(spacing / profileSteps)
		from := at.Sub(step.Mul(profileHalf))
		x, y, dx, dy := int64(from.X*one), int64(from.Y*one), int64(step.X*one), int64(step.Y*one)
		for k := range p.dark {
			grey := picture.Pix[int(min(max(y>>16, 0), bottom))*picture.Stride+int(min(max(x>>16, 0), right))]
			p.dark[k] -= int(grey)
			p.lightest[k], p.darkest[k] = max(p.lightest[k], grey), min(p.darkest[k], grey)
			x, y = x+dx, y+dy
		}
	}
	paper := slices.Min(p.dark[:])
	p.paper = -paper / len(stations)
	for k := range p.dark {
		p.dark[k] -= paper
	}
	return p
}

// steps returns the range of steps within reach of height.
func steps(height, reach float64) (first, end int) {
	at := func(h float64) int { return profileHalf + int(math.Round(h*profileSteps)) }
	return max(at(height-reach), 0), min(at(height+reach), 2*profileHalf) + 1
}

func heightOf(step float64) float64 { return float64((step - profileHalf) / profileSteps) }

// bare reports whether the band around height is as even as paper.
func (p *profile) bare(height float64) bool {
	const minContrast = 10 // grey levels
	first, end := steps(height, 0.2)
	return slices.Max(p.lightest[first:end])-slices.Min(p.darkest[first:end]) < minContrast
}

// ink returns the grey of the darker strokes around height.
func (p *profile) ink(height float64) int {
	first, end := steps(height, 0.15)
	sum := 0
	for _, grey := range p.darkest[first:end] {
		sum += int(grey)
	}
	return sum / (end - first)
}

// middle returns the height of the centre of the ink that lies near expected.
func (p *profile) middle(expected float64) float64 {
	const window, maxShift = 0.35, 0.25
	height := expected
	for range 3 {
		first, end := steps(height, window)
		mass, moment := 0, 0
		for k := first; k < end; k++ {
			mass, moment = mass+p.dark[k], moment+k*p.dark[k]
		}
		if mass > 0 {
			height = min(max(heightOf(float64(moment)/float64(mass)), expected-maxShift), expected+maxShift)
		}
	}
	return height
}

// bodies returns the heights between which the letters' bodies lie: where the
// ink around middle is more than half as dense as at its densest.
func (p *profile) bodies(middle float64) (foot, head float64) {
	const usual = 0.15
	half := func(first, end int) int { return slices.Max(p.dark[first:end]) / 2 }(steps(middle, usual))
	if half == 0 {
		return middle - usual, middle + usual
	}
	first, end := steps(middle, 0.35)
	for p.dark[first] <= half {
		first++
	}
	for p.dark[end-1] <= half {
		end--
	}
	return heightOf(float64(first) - 0.5), heightOf(float64(end) - 0.5)
}
