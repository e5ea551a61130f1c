package synth

import (
	"image"
	"image/color"
	"image/draw"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// chartRoom is the height, in pixels, left under a leaf for a chart and a ruler.
const chartRoom = 120

// photograph puts the ink on paper and the paper on a scanner.
func (s *sheet) photograph() *image.Gray {
	grain, softness, showThrough := 3.0, 0.08, 0.0
	if s.wild {
		grain, softness = s.between(1, 9), s.between(0.02, 0.25)
		if s.kind != Faded && s.chance(0.45) {
			showThrough = s.between(0.06, 0.27)
		}
	}
	verso := s.verso(showThrough)
	s.soften(s.ink, float32(softness))
	paper, hold := s.newField(s.paper()), s.newField(s.inkHold())
	bed := pick(s.dice, []float64{8, 25, 50, 110, 245})

	picture := image.NewGray(image.Rect(0, 0, s.width, s.height))
	paperRow, holdRow := make([]float32, s.width), make([]float32, s.width)
	for y := range s.height {
		paper.row(y, paperRow)
		hold.row(y, holdRow)
		fy := float64(y)
		left, right := s.leaf.Min.X*(1+0.15*s.noise.at(3, fy/60)), s.leaf.Max.X+(float64(s.width)-s.leaf.Max.X)*0.15*s.noise.at(7, fy/60)
		onLeaf := fy >= s.leaf.Min.Y && fy < s.leaf.Max.Y
		for x := range s.width {
			i, random := y*s.width+x, s.Uint64()
			speck := float32(random&0xff+random>>8&0xff)/255 - 1
			light := float32(bed)
			if onLeaf && float64(x) >= left && float64(x) < right {
				flaking := 1 - float32(random>>16&0xff)*float32(grain)/(255*40)
				light = paperRow[x] * (1 - s.ink[i]*holdRow[x]*flaking) * (1 - verso[i])
			}
			picture.Pix[i] = uint8(min(255, max(0, light+speck*float32(grain))))
		}
	}
	if s.captioned != nowhere {
		s.caption(picture)
	} else if float64(s.height)-s.leaf.Max.Y >= chartRoom {
		s.chart(picture)
	}
	return picture
}

// verso returns the ink that shows through from the other side of the leaf.
func (s *sheet) verso(strength float64) []float32 {
	back := make([]float32, len(s.ink))
	if strength == 0 {
		return back
	}
	source := s
	if len(s.truth.Lines) == 0 {
		other := *s
		other.ink, other.owner = make([]float32, len(s.ink)), make([]uint16, len(s.ink))
		other.column(other.newHand(s.spacing), s.inset(s.leaf, 0.06, 0.15), other.newManner())
		source, strength = &other, 0.6*strength
	}
	drop := s.IntN(3 * int(s.spacing))
	for y := drop; y < s.height; y++ {
		from, to := source.ink[(y-drop)*s.width:][:s.width], back[y*s.width:][:s.width]
		for x, ink := range from {
			to[s.width-1-x] = ink * float32(strength)
		}
	}
	for range 1 + s.IntN(2) {
		s.soften(back, 1.0/3)
	}
	return back
}

// soften gives each pixel a share of each neighbour, across and then down.
func (s *sheet) soften(plane []float32, share float32) {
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
func (s *sheet) paper() func(geom.Point) float64 {
	type stain struct {
		at            geom.Point
		radius, depth float64
	}
	var stains []stain
	white, mottle, edges, count := 232.0, 0.02, 0.03, 0
	switch {
	case s.wild:
		white, mottle, edges, count = 252-100*s.Float64()*s.Float64(), s.between(0, 0.08), s.between(0, 0.25), pick(s.dice, []int{0, 0, 3, 12})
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
	return func(p geom.Point) float64 {
		rough := 0.5*s.noise.at(p.X/130, p.Y/130) + 0.3*s.noise.at(p.X/37, p.Y/37) + 0.2*s.noise.at(p.X/9, p.Y/11)
		edge := min(p.X-s.leaf.Min.X, s.leaf.Max.X-p.X, p.Y-s.leaf.Min.Y, s.leaf.Max.Y-p.Y)
		light := white * (1 + mottle*rough) * (1 - edges*ramp(edge+25*rough, 70, -10))
		if s.kind == Spread {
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

// inkHold returns the share of the ink that has survived at each place.
func (s *sheet) inkHold() func(geom.Point) float64 {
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

func (s *sheet) newField(f func(geom.Point) float64) field {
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

// chart lays a colour chart and a ruler under the leaf.
func (s *sheet) chart(picture *image.Gray) {
	patch := func(x, y, w, h, grey int) {
		draw.Draw(picture, image.Rect(x, y, x+w, y+h), image.NewUniform(color.Gray{Y: uint8(grey)}), image.Point{}, draw.Src)
	}
	x, y, side, n := 20+s.IntN(150), s.height-chartRoom+6, 22+s.IntN(10), 9+s.IntN(10)
	patch(x, y, n*(side+3)+3, 2*(side+3)+3, pick(s.dice, []int{20, 240}))
	for i := range 2 * n {
		patch(x+3+i/2*(side+3), y+3+i%2*(side+3), side, side, 20+s.IntN(225))
	}
	x, y = 20+s.IntN(150), s.height-38
	tick, ticks := 4+s.IntN(3), 80+s.IntN(30)
	patch(x, y, tick*(ticks+1), 32, 235)
	for i := range ticks {
		length := 8
		if i%5 == 0 {
			length = 20 - i%10
		}
		patch(x+tick*(i+1), y, 1+tick/5, length, 30)
	}
}
