package canvas

import (
	"image"
	"image/color"
)

// neutral is the chroma of grey.
const neutral = 128

// putChroma adds n samples of row y, from x rightwards, to a plane of half the
// width and height. Rows come from the top down, so an odd one is averaged with
// the one above it.
func putChroma(plane []uint8, stride, x, y int, samples []uint8) {
	samples = samples[min(x&1, len(samples)):]
	out := plane[y/2*stride+(x+1)/2:][:(len(samples)+1)/2]
	for i := range out {
		sum := uint(samples[2*i]) + uint(samples[min(2*i+1, len(samples)-1)])
		if y&1 == 0 {
			out[i] = uint8(sum / 2)
		} else {
			out[i] = uint8((sum + 2*uint(out[i]) + 2) / 4)
		}
	}
}

// fromRGB converts to full-range YCbCr in place.
func fromRGB(r, g, b []uint8) {
	g, b = g[:len(r)], b[:len(r)]
	for i := range r {
		r[i], g[i], b[i] = color.RGBToYCbCr(r[i], g[i], b[i])
	}
}

// A Plane is one channel of a picture, with H by V samples for every MaxH by
// MaxV pixels.
type Plane struct {
	Pix              []uint8
	Stride           int
	H, V, MaxH, MaxV int
}

// Halve returns the plane of a picture of the given size at 4:2:0, and its
// stride. It reuses the plane's memory if it is at 4:2:0 already.
func (p Plane) Halve(size image.Point) (pix []uint8, stride int) {
	if 2*p.H == p.MaxH && 2*p.V == p.MaxV {
		return p.Pix, p.Stride
	}
	stride = (size.X + 1) / 2
	pix = make([]uint8, stride*((size.Y+1)/2))
	row := make([]uint8, size.X)
	for y := range size.Y {
		p.Row(row, y)
		putChroma(pix, stride, 0, y, row)
	}
	return pix, stride
}

// Row fills dst with the samples of the pixels of row y.
func (p Plane) Row(dst []uint8, y int) {
	src := p.Pix[y*p.V/p.MaxV*p.Stride:]
	switch p.MaxH {
	case p.H:
		copy(dst, src)
	case 2 * p.H:
		for x := range dst {
			dst[x] = src[x>>1]
		}
	default:
		for x := range dst {
			dst[x] = src[x*p.H/p.MaxH]
		}
	}
}

// WithChroma returns luma with two planes of chroma at 4:2:0.
func WithChroma(luma *image.Gray, cb, cr []uint8, stride int) *image.YCbCr {
	return &image.YCbCr{
		Y: luma.Pix, YStride: luma.Stride, Cb: cb, Cr: cr, CStride: stride,
		SubsampleRatio: image.YCbCrSubsampleRatio420, Rect: luma.Rect,
	}
}

// IsNeutral reports whether a plane of chroma holds no colour.
func IsNeutral(plane []uint8) bool {
	for _, v := range plane {
		if v != neutral {
			return false
		}
	}
	return true
}

// Paste draws the top left of an [*image.Gray] or of an [*image.YCbCr] at 4:2:0
// on an area of a canvas whose output is ToYCbCr.
func (c *Canvas) Paste(area image.Rectangle, picture image.Image) {
	n := area.Dx()
	row := [][]uint8{make([]uint8, n), make([]uint8, n), make([]uint8, n)}
	for y := range area.Dy() {
		switch p := picture.(type) {
		case *image.YCbCr:
			copy(row[0], p.Y[y*p.YStride:])
			Plane{p.Cb, p.CStride, 1, 1, 2, 2}.Row(row[1], y)
			Plane{p.Cr, p.CStride, 1, 1, 2, 2}.Row(row[2], y)
		case *image.Gray:
			for x := range n {
				row[0][x], row[1][x], row[2][x] = p.Pix[y*p.Stride+x], neutral, neutral
			}
		}
		c.putPlanes(area.Min.X, area.Min.Y+y, n, row)
	}
}

// PutYCbCr is Put for a row in YCbCr, whatever the model, on a canvas whose
// output is ToYCbCr.
func (c *Canvas) PutYCbCr(x, y, n int, row [][]uint8) {
	if c.alpha != Opaque {
		opacity := row[3]
		overWhite(row[0][:n], opacity, c.alpha)
		for _, channel := range row[1:3] {
			for i := 0; i < n && c.alpha == Straight; i++ {
				channel[i] = uint8(neutral + (int(channel[i])-neutral)*int(opacity[i])/255)
			}
		}
	}
	c.putPlanes(x, y, n, row)
}

func (c *Canvas) putPlanes(x, y, n int, row [][]uint8) {
	copy(c.gray.Pix[y*c.gray.Stride+x:][:n], row[0])
	putChroma(c.cb, c.chromaStride(), x, y, row[1][:n])
	putChroma(c.cr, c.chromaStride(), x, y, row[2][:n])
}

func (c *Canvas) chromaStride() int { return (c.gray.Stride + 1) / 2 }
