package raster

import (
	"image"

	"github.com/mistara-dev/mistara/core/geom"
)

// Sample fills dst with the greys of src at from, from + step, from + 2·step
// and so on, interpolated linearly. Beyond src the grey is outside.
func Sample(dst []byte, src *image.Gray, from, step geom.Point, outside byte) {
	const one = 1 << 16
	width, height := int64(src.Rect.Dx()), int64(src.Rect.Dy())
	pix, stride := src.Pix, int64(src.Stride)
	x, y := int64((from.X-0.5)*one), int64((from.Y-0.5)*one)
	dx, dy := int64(step.X*one), int64(step.Y*one)
	for i := range dst {
		column, row := x>>16, y>>16
		switch {
		case uint64(column) < uint64(width-1) && uint64(row) < uint64(height-1):
			at, fx, fy := row*stride+column, x&(one-1), y&(one-1)
			a, b, c, d := int64(pix[at]), int64(pix[at+1]), int64(pix[at+stride]), int64(pix[at+stride+1])
			top, bottom := a<<16+(b-a)*fx, c<<16+(d-c)*fx
			dst[i] = byte((top<<16 + (bottom-top)*fy + 1<<31) >> 32)
		case uint64((x+one/2)>>16) < uint64(width) && uint64((y+one/2)>>16) < uint64(height):
			dst[i] = pix[(y+one/2)>>16*stride+(x+one/2)>>16]
		default:
			dst[i] = outside
		}
		x, y = x+dx, y+dy
	}
}
