package scan

import (
	"image"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
)

// An Orientation is the value of a picture's orientation tag, from 1 to 8 (TIFF
// 6.0, tag 274).
type Orientation int

// Upright is the orientation of a picture that is seen as it is stored.
const Upright Orientation = 1

// Apply returns a picture from [Document.Stored] as a person sees it. Mirroring
// a side of odd length moves the chroma by one pixel.
func (o Orientation) Apply(picture image.Image) image.Image {
	luma := orientGray(Luma(picture), int(o))
	p, ok := picture.(*image.YCbCr)
	if !ok {
		return luma
	}
	cb, size := orient(p.Cb, halved(p.Rect).Max, 1, int(o))
	cr, _ := orient(p.Cr, halved(p.Rect).Max, 1, int(o))
	return canvas.WithChroma(luma, cb, cr, size.X)
}

func orientGray(p *image.Gray, orientation int) *image.Gray {
	pix, size := orient(p.Pix, p.Rect.Size(), 1, orientation)
	return &image.Gray{Pix: pix, Stride: size.X, Rect: image.Rectangle{Max: size}}
}

func orientRGBA(p *image.RGBA, orientation int) *image.RGBA {
	pix, size := orient(p.Pix, p.Rect.Size(), 4, orientation)
	return &image.RGBA{Pix: pix, Stride: 4 * size.X, Rect: image.Rectangle{Max: size}}
}

// orient turns packed pixels of n bytes each as an orientation tag asks (TIFF
// 6.0, tag 274). A value that the standard does not give means upright.
func orient(src []byte, size image.Point, n, orientation int) ([]byte, image.Point) {
	if orientation < 2 || orientation > 8 {
		return src, size
	}
	// Pixel (x, y) of the result is pixel first + x*across + y*down of src.
	first, across, down := 0, 1, size.X
	if orientation >= 5 {
		across, down = down, across
		size.X, size.Y = size.Y, size.X
	}
	if orientation == 2 || orientation == 3 || orientation == 6 || orientation == 7 {
		first, across = first+(size.X-1)*across, -across
	}
	if orientation == 3 || orientation == 4 || orientation == 7 || orientation == 8 {
		first, down = first+(size.Y-1)*down, -down
	}
	// A band of this many columns keeps the rows that it reads in the cache.
	const band = 128
	dst := make([]byte, n*size.X*size.Y)
	for left := 0; left < size.X; left += band {
		for y := range size.Y {
			row := dst[n*(y*size.X+left) : n*(y*size.X+min(left+band, size.X))]
			from := n * (first + left*across + y*down)
			if n == 1 {
				for x := range row {
					row[x] = src[from+x*across]
				}
				continue
			}
			for x := 0; x < len(row); x += n {
				copy(row[x:x+n], src[from+x*across:])
			}
		}
	}
	return dst, size
}
