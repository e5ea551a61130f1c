package synth

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// The size of a paperStock's grid of tones, and the side of its swatch in pixels.
const toneGrid, swatchSide = 10, 112

// A paperStock is the look of one paper or parchment.
type paperStock struct {
	mean   [3]float32
	tones  [toneGrid][toneGrid][3]float32 // its colour across the leaf
	swatch []int8                         // its texture, in 256ths of its brightness; may be empty
}

// paperStock draws a real paper if there is one, and else a plain tone.
func (s *canvas) paperStock() *paperStock {
	if len(s.material.papers) > 0 && s.chance(0.8) {
		if p := pick(s.random, s.material.papers); p.mean[0] > p.mean[2]+10 || s.chance(0.4) { // the trainer can make grey ones
			return p
		}
	}
	light, age := float32(250-70*s.Float64()*s.Float64()), float32(s.Float64())
	if s.chance(0.12) { // papyrus, or a browned fragment
		light, age = float32(s.between(115, 175)), float32(s.between(0.8, 1.5))
	}
	p := &paperStock{mean: [3]float32{light, light * (1 - age*float32(s.between(0.04, 0.17))), light * (1 - age*float32(s.between(0.2, 0.36)))}}
	for y := range p.tones {
		for x := range p.tones[y] {
			p.tones[y][x] = p.mean
		}
	}
	return p
}

// row writes the colours of row y, which lies a share depth down the picture.
func (p *paperStock) row(depth float64, y int, out [][3]float32) {
	mix := func(a, b [3]float32, t float32) [3]float32 {
		return [3]float32{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1]), a[2] + t*(b[2]-a[2])}
	}
	mirror := func(i int) int { return min(i%(2*swatchSide), 2*swatchSide-1-i%(2*swatchSide)) }
	var tones [toneGrid][3]float32
	j, t := math.Modf(depth * (toneGrid - 1))
	for i := range tones {
		tones[i] = mix(p.tones[int(j)][i], p.tones[int(j)+1][i], float32(t))
	}
	step := float32(toneGrid-1) / float32(len(out))
	for x := range out {
		u := float32(x) * step
		out[x] = mix(tones[int(u)], tones[int(u)+1], u-float32(int(u)))
		if len(p.swatch) > 0 { // each column of tiles is shifted, so that the repetition does not show
			out[x] = mix(out[x], [3]float32{}, -float32(p.swatch[mirror(y+x/swatchSide*47)*swatchSide+mirror(x)])/256)
		}
	}
}

// cutPaper returns the paper of a real page: its tone between the lines, and
// the texture of a blank part. It returns nil if the page is black and white.
func cutPaper(picture image.Image, grey *image.Gray, truth *page.Page) *paperStock {
	var points []geom.Point
	var taken []image.Rectangle
	for _, line := range truth.Lines {
		points = append(points, line.Polygon...)
		taken = append(taken, pixelRect(geom.Bounds(line.Polygon)))
	}
	text := pixelRect(geom.Bounds(points)).Intersect(grey.Rect)
	if text.Dx() < 20*toneGrid || text.Dy() < 20*toneGrid {
		return nil
	}
	p := &paperStock{}
	var all [][3]float32
	for j := range toneGrid {
		for i := range toneGrid {
			corner := text.Min.Add(image.Pt(i*text.Dx()/toneGrid, j*text.Dy()/toneGrid))
			p.tones[j][i] = paperColour(picture, image.Rectangle{corner, corner.Add(text.Size().Div(toneGrid))})
			all = append(all, p.tones[j][i])
		}
	}
	slices.SortFunc(all, func(a, b [3]float32) int { return cmp.Compare(a[1], b[1]) })
	if p.mean = all[len(all)/2]; p.mean[2] > 253 || p.mean[1] < 110 {
		return nil
	}
	for j := range p.tones {
		for i, tone := range p.tones[j] {
			if tone[1] < 0.85*p.mean[1] || math.Abs(float64(tone[0]-tone[1]-p.mean[0]+p.mean[1])) > 7 { // paint, or the scanner's bed
				p.tones[j][i] = p.mean
			}
		}
	}
	for y := 0; y+swatchSide <= grey.Rect.Dy(); y += swatchSide / 2 {
		for x := 0; x+swatchSide <= grey.Rect.Dx(); x += swatchSide / 2 {
			r := image.Rect(x, y, x+swatchSide, y+swatchSide)
			if !r.Overlaps(text.Inset(-swatchSide/2)) || slices.ContainsFunc(taken, r.Overlaps) {
				continue
			}
			if p.swatch = blankSwatch(grey, r, p.mean[1]); p.swatch != nil {
				return p
			}
		}
	}
	return p
}

// paperColour returns the colour that a third of r is brighter than.
func paperColour(picture image.Image, r image.Rectangle) [3]float32 {
	const n = 9
	samples := make([][3]float32, n*n)
	for i := range samples {
		samples[i] = rgb(picture.At(r.Min.X+i%n*r.Dx()/n, r.Min.Y+i/n*r.Dy()/n))
	}
	slices.SortFunc(samples, func(a, b [3]float32) int { return cmp.Compare(a[1], b[1]) })
	return samples[2*len(samples)/3]
}

func rgb(c color.Color) [3]float32 {
	r, g, b, _ := c.RGBA()
	return [3]float32{float32(r >> 8), float32(g >> 8), float32(b >> 8)}
}

// blankSwatch returns the texture in r, less its slow changes, or nil if r is not blank paper.
func blankSwatch(grey *image.Gray, r image.Rectangle, paper float32) []int8 {
	var rows, columns [swatchSide]float32
	var mean float32
	for i := range swatchSide * swatchSide {
		x, y := i%swatchSide, i/swatchSide
		v := float32(grey.GrayAt(r.Min.X+x, r.Min.Y+y).Y)
		if v < 0.85*paper || v > 1.15*paper {
			return nil
		}
		rows[y], columns[x], mean = rows[y]+v/swatchSide, columns[x]+v/swatchSide, mean+v/(swatchSide*swatchSide)
	}
	swatch := make([]int8, swatchSide*swatchSide)
	for i := range swatch {
		x, y := i%swatchSide, i/swatchSide
		v := float32(grey.GrayAt(r.Min.X+x, r.Min.Y+y).Y)
		swatch[i] = int8(min(127, max(-127, 256*(v-rows[y]-columns[x]+mean)/mean)))
	}
	return swatch
}
