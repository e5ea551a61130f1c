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

// captionRoom is the width, in pixels, of a strip that a library adds to its scans.
const captionRoom = 90

var captionFonts = sync.OnceValue(func() (fonts []*opentype.Font) {
	for _, file := range [][]byte{goregular.TTF, goregular.TTF, gobold.TTF, gomono.TTF} {
		if f, err := opentype.Parse(file); err == nil {
			fonts = append(fonts, f)
		}
	}
	return fonts
})

// caption adds a library's shelf mark and terms, or a numbered ruler, in a
// strip beside or under the leaf. They are no part of the page, so not of the truth.
func (s *sheet) caption(picture *image.Gray) {
	length := s.width
	if s.captioned != below {
		length = s.height
	}
	strip := image.NewGray(image.Rect(0, 0, length, captionRoom))
	ground, ink := pick(s.dice, []uint8{255, 255, 235, 205, 180}), pick(s.dice, []uint8{0, 0, 40, 120})
	if s.chance(0.2) {
		ground, ink = pick(s.dice, []uint8{0, 30}), 240
	}
	draw.Draw(strip, strip.Rect, image.NewUniform(color.Gray{Y: ground}), image.Point{}, draw.Src)
	size := s.between(11, 26)
	face, err := opentype.NewFace(pick(s.dice, captionFonts()), &opentype.FaceOptions{Size: size, DPI: 72})
	if err != nil {
		return
	}
	pen := font.Drawer{Dst: strip, Src: image.NewUniform(color.Gray{Y: ink}), Face: face}
	if s.chance(0.3) {
		s.ruler(&pen, length)
	} else {
		left := s.between(10, 150)
		for y := 1.2 * size; y < captionRoom-0.3*size && (y < 2*size || s.chance(0.7)); y += size * s.between(1.15, 1.5) {
			pen.Dot = fixed.P(int(left), int(y))
			pen.DrawString(s.shelfMark(2 + s.IntN(6)))
			if s.chance(0.3) {
				pen.Dot.X = max(pen.Dot.X+fixed.I(80), fixed.I(length-150))
				pen.DrawString(s.shelfMark(2))
			}
		}
	}

	downward := s.chance(0.6)
	for v := range captionRoom {
		for u, grey := range strip.Pix[v*strip.Stride:][:length] {
			x, y := v, length-1-u
			if downward {
				x, y = captionRoom-1-v, u
			}
			switch s.captioned {
			case below:
				x, y = u, s.height-captionRoom+v
			case right:
				x += s.width - captionRoom
			}
			picture.Pix[y*picture.Stride+x] = grey
		}
	}
}

// An edge is a side of the picture.
type edge int

const (
	nowhere edge = iota
	left
	right
	below
)

func (s *sheet) shelfMark(words int) string {
	text := ""
	for range words {
		if s.chance(0.35) {
			text += strconv.Itoa(s.IntN(3000))
		} else {
			text += string(spellLatin(s.dice, false))
		}
		text += pick(s.dice, []string{" ", " ", " ", ", ", "-", ":", " / ", ". "})
	}
	return text
}

func (s *sheet) ruler(pen *font.Drawer, length int) {
	tick, unit, both := 4+s.IntN(5), pick(s.dice, []int{1, 10}), s.chance(0.5)
	for i := range length / tick {
		x, size := i*tick, 12
		if i%5 == 0 {
			size = 28 - i%10
		}
		draw.Draw(pen.Dst, image.Rect(x, 0, x+1+tick/6, size), pen.Src, image.Point{}, draw.Src)
		if both {
			draw.Draw(pen.Dst, image.Rect(x, captionRoom-size, x+1+tick/6, captionRoom), pen.Src, image.Point{}, draw.Src)
		}
		if i%10 == 0 {
			pen.Dot = fixed.P(x-8, 54)
			pen.DrawString(strconv.Itoa(i / 10 * unit))
		}
	}
}
