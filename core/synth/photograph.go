package synth

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// chartRoom is the height, in pixels, left under a leaf for a chart and a ruler.
const chartRoom = 120

// photograph puts the ink on grey paper and the paper on a scanner.
func (s *canvas) photograph() *image.Gray {
	const grain, softness = 3.0, 0.08
	ink := s.ink[0]
	s.soften(ink, softness)
	paper, hold := s.newField(s.paper()), s.newField(s.inkRetention())
	bed := pick(s.random, []float64{8, 25, 50, 110, 245})

	picture := image.NewGray(image.Rect(0, 0, s.width, s.height))
	paperRow, holdRow := make([]float32, s.width), make([]float32, s.width)
	for y := range s.height {
		paper.row(y, paperRow)
		hold.row(y, holdRow)
		fy := float64(y)
		left, right := s.leaf.Min.X*(1+0.15*s.noise.at(3, fy/60)), s.leaf.Max.X+(float64(s.width)-s.leaf.Max.X)*0.15*s.noise.at(7, fy/60)
		onLeaf := fy >= s.leaf.Min.Y && fy < s.leaf.Max.Y
		for x := range s.width {
			i, bits := y*s.width+x, s.Uint64()
			speck := float32(bits&0xff+bits>>8&0xff)/255 - 1
			light := float32(bed)
			if onLeaf && float64(x) >= left && float64(x) < right {
				flaking := 1 - float32(bits>>16&0xff)*grain/(255*40)
				light = paperRow[x] * (1 - ink[i]*holdRow[x]*flaking)
			}
			picture.Pix[i] = uint8(min(255, max(0, light+speck*grain)))
		}
	}
	if s.kind == Chart {
		s.chart(picture, image.Rect(0, s.height-chartRoom, s.width, s.height))
	}
	return picture
}

// soften gives each pixel a share of each neighbour, across and then down.
func (s *canvas) soften(plane []float32, share float32) {
	above := make([]float32, s.width)
	var before float32
	for i, v := range plane[:len(plane)-1] {
		plane[i], before = v+share*(before+plane[i+1]-2*v), v
	}
	for y := range s.height - 1 {
		row, below := plane[y*s.width:][:s.width], plane[(y+1)*s.width:][:s.width]
		for x, v := range row {
			row[x], above[x] = v+share*(above[x]+below[x]-2*v), v
		}
	}
}

// paper returns the brightness of the bare leaf at each place.
func (s *canvas) paper() func(geom.Point) float64 {
	type stain struct {
		at            geom.Point
		radius, depth float64
	}
	var stains []stain
	white, mottle, edges, count := 232.0, 0.02, 0.03, 0
	switch {
	case s.wild:
		white, mottle, edges, count = 255, s.between(0, 0.04), s.between(0, 0.25), pick(s.random, []int{0, 0, 0, 3, 8})
	case s.kind == Blank || s.kind == Showpiece:
		mottle, edges, count = 0.035, 0.14, 3
	}
	for range count {
		at := geom.Pt(s.between(0, float64(s.width)), s.between(0, float64(s.height)))
		size := s.Float64() * s.Float64()
		depth := s.between(0.05, 0.45-0.3*size)
		if !s.wild {
			depth = 0.06
		}
		stains = append(stains, stain{at, 5 + 260*size, depth})
	}
	spine := (s.leaf.Min.X + s.leaf.Max.X) / 2
	if s.scene.bound {
		spine = s.scene.spine
	}
	return func(p geom.Point) float64 {
		rough := 0.5*s.noise.at(p.X/130, p.Y/130) + 0.3*s.noise.at(p.X/37, p.Y/37) + 0.2*s.noise.at(p.X/9, p.Y/11)
		edge := min(p.X-s.leaf.Min.X, s.leaf.Max.X-p.X, p.Y-s.leaf.Min.Y, s.leaf.Max.Y-p.Y)
		light := white * (1 + mottle*rough) * (1 - edges*ramp(edge+25*rough, 70, -10))
		if s.kind == Spread || s.scene.bound {
			light *= 1 - 0.55/(1+math.Abs(p.X-spine)/7)
		}
		for _, st := range stains {
			if r := p.Dist(st.at)/st.radius + 0.45*rough; r < 1 {
				light *= 1 - st.depth*ramp(r, 1, 0.93)*(0.6+0.4*ramp(r, 0.7, 0.95)) // darkest at the tide line
			}
		}
		return light
	}
}

// inkRetention returns the share of the ink that has survived at each place.
func (s *canvas) inkRetention() func(geom.Point) float64 {
	loss := 0.08
	if s.kind == Faded {
		loss = 0.7
	} else if s.wild {
		loss = s.between(0, 0.35)
	}
	return func(p geom.Point) float64 {
		return 1 - loss*ramp(s.noise.at(p.X/110+31, p.Y/140)+0.4*s.noise.at(p.X/10, p.Y/10+31), -0.3, 0.7)
	}
}

// A field is a slow function of the page, sampled every fieldStep pixels.
type field [][]float32

const fieldStep = 4

func (s *canvas) newField(f func(geom.Point) float64) field {
	samples := make(field, s.height/fieldStep+2)
	for y := range samples {
		samples[y] = make([]float32, s.width/fieldStep+2)
		for x := range samples[y] {
			samples[y][x] = float32(f(geom.Pt(float64(x*fieldStep), float64(y*fieldStep))))
		}
	}
	return samples
}

// row interpolates row y into out.
func (f field) row(y int, out []float32) {
	above, below, t := f[y/fieldStep], f[y/fieldStep+1], float32(y%fieldStep)/fieldStep
	for x := range out {
		i := x / fieldStep
		left, right := above[i]+t*(below[i]-above[i]), above[i+1]+t*(below[i+1]-above[i+1])
		out[x] = left + (right-left)*float32(x%fieldStep)/fieldStep
	}
}
