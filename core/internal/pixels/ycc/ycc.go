// Package ycc holds a picture as planes of luma and chroma, which is how the
// networks take colour.
package ycc

import (
	"image"
	"image/color"
	"image/draw"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/raster"
)

// An Image is a picture with its origin at (0, 0). The embedded plane is luma.
type Image struct {
	*image.Gray
	// Cb and Cr cover the whole picture in any number of pixels. They are nil for a grey one.
	Cb, Cr *image.Gray
}

// Neutral is the chroma of grey.
const Neutral = 128

// From returns the planes of a picture. An *image.Gray or an *image.YCbCr is
// read in place. What is transparent becomes white.
func From(picture image.Image) Image {
	box := picture.Bounds()
	frame := image.Rectangle{Max: box.Size()}
	switch p := picture.(type) {
	case Image:
		return p
	case *image.Gray:
		return Image{Gray: &image.Gray{Pix: p.Pix, Stride: p.Stride, Rect: frame}}
	case *image.YCbCr:
		chroma := image.Rect(0, 0, p.COffset(box.Max.X-1, box.Min.Y)+1, p.COffset(box.Min.X, box.Max.Y-1)/p.CStride+1)
		return Image{
			&image.Gray{Pix: p.Y, Stride: p.YStride, Rect: frame},
			&image.Gray{Pix: p.Cb, Stride: p.CStride, Rect: chroma}, &image.Gray{Pix: p.Cr, Stride: p.CStride, Rect: chroma},
		}
	}
	half := image.Rectangle{Max: Half(box.Size())}
	out, rows := Image{image.NewGray(frame), image.NewGray(half), image.NewGray(half)}, image.NewRGBA(image.Rect(0, 0, box.Dx(), 2))
	for y := 0; y < box.Dy(); y += 2 {
		draw.Draw(rows, rows.Rect, picture, box.Min.Add(image.Pt(0, y)), draw.Src)
		out.setRows(y, rows)
	}
	return out
}

// setRows sets rows y and y+1 from premultiplied pixels.
func (p Image) setRows(y int, rows *image.RGBA) {
	size := p.Rect.Size()
	for x := 0; x < size.X; x += 2 {
		var r, g, b, n int
		for dy := range min(2, size.Y-y) {
			for dx := range min(2, size.X-x) {
				c := rows.Pix[dy*rows.Stride+4*(x+dx):][:4]
				white := 255 - int(c[3])
				// The weights are those of ITU-R BT.601.
				p.Pix[(y+dy)*p.Stride+x+dx] = uint8(min(255, (299*int(c[0])+587*int(c[1])+114*int(c[2])+500)/1000+white))
				r, g, b, n = r+int(c[0])+white, g+int(c[1])+white, b+int(c[2])+white, n+1
			}
		}
		at := y/2*p.Cb.Stride + x/2
		_, p.Cb.Pix[at], p.Cr.Pix[at] = color.RGBToYCbCr(uint8(min(255, r/n)), uint8(min(255, g/n)), uint8(min(255, b/n)))
	}
}

// Half returns the size of the chroma planes that this package makes for a picture.
func Half(size image.Point) image.Point { return size.Add(image.Pt(1, 1)).Div(2) }

// Resize returns p at another size, with chroma at Half of that.
func (p Image) Resize(threads int, size image.Point) Image {
	out := Image{Gray: raster.ResizeOn(threads, p.Gray, size.X, size.Y)}
	if half := Half(size); p.Cb != nil {
		out.Cb, out.Cr = raster.ResizeOn(threads, p.Cb, half.X, half.Y), raster.ResizeOn(threads, p.Cr, half.X, half.Y)
	}
	return out
}

// Crop returns the part of p in box, which shares p's pixels.
func (p Image) Crop(box image.Rectangle) Image {
	size := p.Rect.Size()
	return p.each(func(plane *image.Gray, _ int) *image.Gray {
		scale := func(q image.Point) image.Point {
			return image.Pt((q.X*plane.Rect.Dx()+size.X/2)/size.X, (q.Y*plane.Rect.Dy()+size.Y/2)/size.Y)
		}
		from, to := scale(box.Min), scale(box.Max)
		from = image.Pt(min(from.X, plane.Rect.Dx()-1), min(from.Y, plane.Rect.Dy()-1))
		return &image.Gray{Pix: plane.Pix[plane.PixOffset(from.X, from.Y):], Stride: plane.Stride, Rect: image.Rect(0, 0, max(1, to.X-from.X), max(1, to.Y-from.Y))}
	})
}

// Warp returns a picture of the given size, whose points lie in p where toSource
// says. Beyond p its planes have the values in fill. p's chroma is at Half its size.
func (p Image) Warp(size image.Point, toSource geom.Affine, fill [3]byte) Image {
	return p.each(func(plane *image.Gray, i int) *image.Gray {
		size, toSource := size, toSource
		if i > 0 {
			size, toSource.Origin = Half(size), toSource.Origin.Mul(0.5)
		}
		out := image.NewGray(image.Rectangle{Max: size})
		for y := range size.Y {
			raster.Sample(out.Pix[y*out.Stride:][:size.X], plane, toSource.Apply(geom.Pt(0.5, float64(y)+0.5)), toSource.X, fill[i])
		}
		return out
	})
}

// Invert returns the negative of p.
func (p Image) Invert() Image {
	return p.each(func(plane *image.Gray, _ int) *image.Gray {
		out := image.NewGray(plane.Rect)
		for y := range plane.Rect.Dy() {
			row := out.Pix[y*out.Stride:][:out.Stride]
			for x, v := range plane.Pix[y*plane.Stride:][:len(row)] {
				row[x] = ^v
			}
		}
		return out
	})
}

// Planes returns luma, and chroma if there is any.
func (p Image) Planes() []*image.Gray {
	if p.Cb == nil {
		return []*image.Gray{p.Gray}
	}
	return []*image.Gray{p.Gray, p.Cb, p.Cr}
}

func (p Image) each(change func(plane *image.Gray, i int) *image.Gray) Image {
	var planes [3]*image.Gray
	for i, plane := range p.Planes() {
		planes[i] = change(plane, i)
	}
	return Image{planes[0], planes[1], planes[2]}
}
