// Package canvas turns rows of decoded samples into a grey or a colour picture
// as they come, so that no decoder holds a page in its stored form.
package canvas

import (
	"image"
	"image/color"
)

// A Model says what the channels of a row mean.
type Model int

// The colour models. In CMYK, 0 is no ink.
const (
	Grey Model = iota
	RGB
	YCbCr
	CMYK
)

// Channels returns the number of channels, alpha aside.
func (m Model) Channels() int { return [...]int{Grey: 1, RGB: 3, YCbCr: 3, CMYK: 4}[m] }

// An Alpha says whether a channel of opacity follows those of the model.
type Alpha int

// The kinds of opacity.
const (
	Opaque Alpha = iota
	Straight
	Premultiplied
)

// An Output is the kind of picture that a decoder is asked for. A file without
// colour may give an [*image.Gray] for any of them.
type Output int

// The outputs.
const (
	ToGray  Output = iota
	ToYCbCr        // at 4:2:0, with the luma that ToGray gives
	ToRGBA
)

// A Canvas is a picture being filled.
type Canvas struct {
	model  Model
	alpha  Alpha
	gray   *image.Gray // one of these two
	rgba   *image.RGBA
	cb, cr []uint8 // beside gray, for ToYCbCr
}

// New returns a canvas for rows in the given model.
func New(width, height int, model Model, alpha Alpha, output Output) *Canvas {
	c := &Canvas{model: model, alpha: alpha}
	if bounds := image.Rect(0, 0, width, height); output == ToRGBA && model != Grey {
		c.rgba = image.NewRGBA(bounds)
	} else {
		c.gray = image.NewGray(bounds)
	}
	if output == ToYCbCr && model != Grey {
		n := c.chromaStride() * ((height + 1) / 2)
		c.cb, c.cr = make([]uint8, n), make([]uint8, n)
	}
	return c
}

// Picture returns an [*image.Gray], an [*image.YCbCr] or an opaque [*image.RGBA].
func (c *Canvas) Picture() image.Image {
	if c.cb != nil {
		return WithChroma(c.gray, c.cb, c.cr, c.chromaStride())
	}
	if c.gray != nil {
		return c.gray
	}
	return c.rgba
}

// Luma is BT.601's, in 16-bit fixed point.
func Luma(r, g, b uint8) uint8 {
	return uint8((19595*uint(r) + 38470*uint(g) + 7471*uint(b) + 1<<15) >> 16)
}

// Put draws n pixels from (x, y) rightwards, over white. The row has a slice
// for each channel, which Put may overwrite.
func (c *Canvas) Put(x, y, n int, row [][]uint8) {
	if c.cb != nil && c.model == YCbCr {
		c.PutYCbCr(x, y, n, row)
		return
	}
	channels := c.toGreyOrRGB(n, row)
	if c.alpha != Opaque {
		for _, channel := range channels {
			overWhite(channel[:n], row[c.model.Channels()], c.alpha)
		}
	}
	if len(channels) == 1 {
		copy(c.gray.Pix[y*c.gray.Stride+x:][:n], channels[0])
		return
	}
	r, g, b := channels[0][:n], channels[1][:n], channels[2][:n]
	if c.cb != nil {
		fromRGB(r, g, b)
		c.putPlanes(x, y, n, channels)
		return
	}
	if c.gray != nil {
		out := c.gray.Pix[y*c.gray.Stride+x:][:n]
		for i := range out {
			out[i] = Luma(r[i], g[i], b[i])
		}
		return
	}
	out := c.rgba.Pix[y*c.rgba.Stride+4*x:]
	for i := range n {
		p := (*[4]uint8)(out[4*i:])
		p[0], p[1], p[2], p[3] = r[i], g[i], b[i], 255
	}
}

// toGreyOrRGB converts a row in place, and returns its one or three channels.
func (c *Canvas) toGreyOrRGB(n int, row [][]uint8) [][]uint8 {
	switch {
	case c.model == Grey, c.model == YCbCr && c.gray != nil:
		return row[:1]
	case c.model == YCbCr:
		ToRGB(row[0][:n], row[1], row[2])
	case c.model == CMYK:
		for _, channel := range row[:3] {
			for i, ink := range channel[:n] {
				channel[i] = product(255-ink, 255-row[3][i])
			}
		}
	}
	return row[:3]
}

// ToRGB converts full-range YCbCr in place.
func ToRGB(y, cb, cr []uint8) {
	for i := range y {
		y[i], cb[i], cr[i] = color.YCbCrToRGB(y[i], cb[i], cr[i])
	}
}

// Invert turns every sample into its negative.
func Invert(channel []uint8) {
	for i, v := range channel {
		channel[i] = ^v
	}
}

func overWhite(channel, opacity []uint8, alpha Alpha) {
	for i, v := range channel {
		a := opacity[i]
		if alpha == Straight {
			v = product(v, a)
		}
		channel[i] = min(v, a) + 255 - a
	}
}

// product multiplies two fractions of 255.
func product(a, b uint8) uint8 { return uint8((uint(a)*uint(b) + 127) / 255) }
