package scan

import (
	"image"
	"image/draw"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
)

// toGray returns the grey of a picture, over white, with packed rows and its
// origin at (0, 0). It may reuse the picture's memory.
func toGray(picture image.Image) *image.Gray {
	switch p := picture.(type) {
	case *image.Gray:
		return packed(p.Pix, p.Stride, p.Rect)
	case *image.YCbCr:
		return packed(p.Y, p.YStride, p.Rect)
	case *image.Paletted:
		var levels [256]uint8
		for i, c := range p.Palette[:min(len(p.Palette), len(levels))] {
			r, g, b, a := c.RGBA()
			levels[i] = canvas.Luma(uint8((r+0xffff-a)>>8), uint8((g+0xffff-a)>>8), uint8((b+0xffff-a)>>8))
		}
		for i, v := range p.Pix {
			p.Pix[i] = levels[v]
		}
		return packed(p.Pix, p.Stride, p.Rect)
	}
	bounds := picture.Bounds()
	gray := image.NewGray(image.Rectangle{Max: bounds.Size()})
	row := image.NewRGBA(image.Rect(0, 0, bounds.Dx(), 1))
	for y := range bounds.Dy() {
		draw.Draw(row, row.Rect, picture, bounds.Min.Add(image.Pt(0, y)), draw.Src)
		for x, out := 0, gray.Pix[y*gray.Stride:][:gray.Stride]; x < len(out); x++ {
			c := row.Pix[4*x:][:4]
			out[x] = canvas.Luma(c[0], c[1], c[2]) + 255 - c[3]
		}
	}
	return gray
}

// packed closes the gaps between the rows of a plane, in place.
func packed(pix []byte, stride int, bounds image.Rectangle) *image.Gray {
	w, h := bounds.Dx(), bounds.Dy()
	for y := 1; y < h && stride != w; y++ {
		copy(pix[y*w:][:w], pix[y*stride:])
	}
	return &image.Gray{Pix: pix[:w*h], Stride: w, Rect: image.Rect(0, 0, w, h)}
}

// toRGBA returns a picture over white, with packed rows and its origin at
// (0, 0). It may reuse the picture's memory.
func toRGBA(picture image.Image) *image.RGBA {
	bounds := picture.Bounds()
	p, ok := picture.(*image.RGBA)
	if !ok || bounds.Min != (image.Point{}) || p.Stride != 4*bounds.Dx() {
		p = image.NewRGBA(image.Rectangle{Max: bounds.Size()})
		draw.Draw(p, p.Rect, picture, bounds.Min, draw.Src)
	}
	for c := p.Pix; len(c) >= 4; c = c[4:] {
		if white := 255 - c[3]; white != 0 {
			c[0], c[1], c[2], c[3] = c[0]+white, c[1]+white, c[2]+white, 255
		}
	}
	return p
}
