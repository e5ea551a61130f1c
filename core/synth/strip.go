package synth

import (
	"image"
	"image/color"
	"image/draw"
	"strconv"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

var captionFonts = sync.OnceValue(func() (fonts []*opentype.Font) {
	for _, file := range [][]byte{goregular.TTF, goregular.TTF, goregular.TTF, gobold.TTF, gomono.TTF} {
		if f, err := opentype.Parse(file); err == nil {
			fonts = append(fonts, f)
		}
	}
	return fonts
})

func fillRect(picture draw.Image, r image.Rectangle, c color.Color) {
	draw.Draw(picture, r, image.NewUniform(c), image.Point{}, draw.Src)
}

// drawStrip fills r, at an edge of the picture, with a library's shelf mark
// and terms, a numbered ruler or a colour chart. None of them yields a line.
func (s *canvas) drawStrip(picture *image.RGBA, r image.Rectangle) {
	length, depth := max(r.Dx(), r.Dy()), min(r.Dx(), r.Dy())
	strip := image.NewRGBA(image.Rect(0, 0, length, depth))
	ground, ink := pick(s.random, []uint8{255, 255, 235, 205, 205, 180}), pick(s.random, []uint8{0, 0, 0, 40, 120})
	if s.chance(0.15) {
		ground, ink = pick(s.random, []uint8{0, 30}), 240
	}
	fillRect(strip, strip.Rect, color.Gray{Y: ground})
	size := min(s.between(13, 34), 0.55*float64(depth))
	face, err := opentype.NewFace(pick(s.random, captionFonts()), &opentype.FaceOptions{Size: size, DPI: 72})
	if err != nil {
		return
	}
	pen := font.Drawer{Dst: strip, Src: image.NewUniform(color.Gray{Y: ink}), Face: face}
	switch {
	case depth >= chartRoom-20 && (s.kind == Chart || s.chance(0.2)):
		s.chart(strip, strip.Rect)
	case depth >= 60 && s.chance(0.25):
		s.ruler(&pen, length, depth)
	default:
		left := s.between(10, 150)
		for y := s.between(1.1, 1.6) * size; y < float64(depth)-0.2*size && (y < 3*size || s.chance(0.6)); y += size * s.between(1.15, 1.6) {
			pen.Dot = fixed.P(int(left), int(y))
			pen.DrawString(s.shelfMark(2 + s.IntN(8)))
			if s.chance(0.5) {
				pen.Dot.X = max(pen.Dot.X+fixed.I(80), fixed.I(length-100-s.IntN(400)))
				pen.DrawString(s.shelfMark(1 + s.IntN(4)))
			}
		}
	}

	downward := s.chance(0.6)
	for v := range depth {
		for u := range length {
			x, y := u, v
			if r.Dx() < r.Dy() {
				if x, y = v, length-1-u; downward {
					x, y = depth-1-v, u
				}
			}
			picture.SetRGBA(r.Min.X+x, r.Min.Y+y, strip.RGBAAt(u, v))
		}
	}
}

func (s *canvas) shelfMark(words int) string {
	text := ""
	for range words {
		if s.chance(0.35) {
			text += strconv.Itoa(s.IntN(3000))
		} else {
			text += string(spellLatin(s.random, false))
		}
		text += pick(s.random, []string{" ", " ", " ", ", ", "-", ":", " / ", ". "})
	}
	return text
}

func (s *canvas) ruler(pen *font.Drawer, length, depth int) {
	tick, unit, both := 4+s.IntN(5), pick(s.random, []int{1, 10}), s.chance(0.5)
	for i := range length / tick {
		x, size := i*tick, 12
		if i%5 == 0 {
			size = 28 - i%10
		}
		draw.Draw(pen.Dst, image.Rect(x, 0, x+1+tick/6, size), pen.Src, image.Point{}, draw.Src)
		if both {
			draw.Draw(pen.Dst, image.Rect(x, depth-size, x+1+tick/6, depth), pen.Src, image.Point{}, draw.Src)
		}
		if i%10 == 0 {
			pen.Dot = fixed.P(x-8, 54)
			pen.DrawString(strconv.Itoa(i / 10 * unit))
		}
	}
}

// chart lays a colour chart and a ruler in r.
func (s *canvas) chart(picture draw.Image, r image.Rectangle) {
	patch := func(x, y, w, h int, c color.Color) { fillRect(picture, image.Rect(x, y, x+w, y+h), c) }
	x, y, side, n := 20+s.IntN(150), r.Min.Y+6, 22+s.IntN(10), 9+s.IntN(10)
	patch(x, y, n*(side+3)+3, 2*(side+3)+3, color.Gray{Y: pick(s.random, []uint8{20, 240})})
	level := func() uint8 { return uint8(20 + s.IntN(225)) }
	for i := range 2 * n {
		var c color.Color = color.Gray{Y: level()}
		if s.wild && i%2 == 0 {
			c = color.RGBA{level(), level(), level(), 255}
		}
		patch(x+3+i/2*(side+3), y+3+i%2*(side+3), side, side, c)
	}
	x, y = 20+s.IntN(150), r.Max.Y-38
	tick, ticks := 4+s.IntN(3), 80+s.IntN(30)
	patch(x, y, tick*(ticks+1), 32, color.Gray{Y: 235})
	for i := range ticks {
		length := 8
		if i%5 == 0 {
			length = 20 - i%10
		}
		patch(x+tick*(i+1), y, 1+tick/5, length, color.Gray{Y: 30})
	}
}
