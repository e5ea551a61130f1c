package scan

import (
	"image"
	"image/color"
	"image/draw"
	"slices"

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

// Luma returns the grey of a picture from [Document.YCbCr] or [Document.Stored],
// and shares its memory.
func Luma(picture image.Image) *image.Gray {
	switch p := picture.(type) {
	case *image.Gray:
		return p
	case *image.YCbCr:
		return &image.Gray{Pix: p.Y, Stride: p.YStride, Rect: p.Rect}
	}
	return toGray(picture)
}

// toYCbCr returns a picture over white, at 4:2:0 or in grey, with packed rows and
// its origin at (0, 0). Its luma is that of toGray. It may reuse the picture's memory.
func toYCbCr(picture image.Image) image.Image {
	var cb, cr []uint8
	half := halved(picture.Bounds())
	switch p := picture.(type) {
	case *image.Gray, *image.Gray16:
	case *image.YCbCr: // every decoder's is at 4:2:0
		cb, cr = packed(p.Cb, p.CStride, half).Pix, packed(p.Cr, p.CStride, half).Pix
	default:
		cb, cr = chromaOf(picture)
	}
	luma := toGray(picture)
	if canvas.IsNeutral(cb) && canvas.IsNeutral(cr) {
		return luma
	}
	return canvas.WithChroma(luma, cb, cr, half.Dx())
}

// halved returns the bounds of a picture's chroma at 4:2:0.
func halved(bounds image.Rectangle) image.Rectangle {
	return image.Rect(0, 0, (bounds.Dx()+1)/2, (bounds.Dy()+1)/2)
}

// chromaOf returns the chroma of any picture at 4:2:0. With premultiplied
// colours it is the same over black and over white.
func chromaOf(picture image.Image) (cb, cr []uint8) {
	if p, ok := picture.(*image.Paletted); ok && !slices.ContainsFunc(p.Palette, isColoured) {
		return nil, nil
	}
	bounds, half := picture.Bounds(), halved(picture.Bounds())
	cb, cr = make([]uint8, half.Dx()*half.Dy()), make([]uint8, half.Dx()*half.Dy())
	rows := image.NewRGBA(image.Rect(0, 0, bounds.Dx(), 2))
	for y := range half.Dy() {
		// An odd last row is averaged with the one above it.
		draw.Draw(rows, rows.Rect, picture, bounds.Min.Add(image.Pt(0, max(0, min(2*y, bounds.Dy()-2)))), draw.Src)
		upper, lower := rows.Pix, rows.Pix[rows.Stride*min(1, bounds.Dy()-1):]
		for x := range half.Dx() {
			left, right := 8*x, 4*min(2*x+1, bounds.Dx()-1)
			mean := func(c int) uint8 {
				return uint8((uint(upper[left+c]) + uint(upper[right+c]) + uint(lower[left+c]) + uint(lower[right+c]) + 2) / 4)
			}
			_, cb[y*half.Dx()+x], cr[y*half.Dx()+x] = color.RGBToYCbCr(mean(0), mean(1), mean(2))
		}
	}
	return cb, cr
}

func isColoured(c color.Color) bool {
	r, g, b, _ := c.RGBA()
	return r != g || g != b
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
