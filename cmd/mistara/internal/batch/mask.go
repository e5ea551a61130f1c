package batch

import (
	"errors"
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/scan"
)

// A Margin is a flag that gives the strips along a picture's sides in which no
// lines are wanted. As in CSS it has one to four lengths, from the top clockwise.
type Margin struct {
	text  string
	sides [4]struct {
		length  float64
		percent bool
	}
}

func (m *Margin) String() string { return m.text }

// Type names the value in the help.
func (*Margin) Type() string { return "lengths" }

// Set parses the flag.
func (m *Margin) Set(text string) error {
	errForm := errors.New("want one to four lengths in pixels or percent, from the top clockwise, such as 0,0,8%,0")
	parts := strings.Split(text, ",")
	if len(parts) > len(m.sides) {
		return errForm
	}
	for side, part := range [][4]int{{0, 0, 0, 0}, {0, 1, 0, 1}, {0, 1, 2, 1}, {0, 1, 2, 3}}[len(parts)-1] {
		number, percent := strings.CutSuffix(strings.TrimSpace(parts[part]), "%")
		length, err := strconv.ParseFloat(strings.TrimSuffix(number, "px"), 64)
		if err != nil || !(0 <= length && length < 1e7) || percent && length >= 100 {
			return errForm
		}
		m.sides[side].length, m.sides[side].percent = length, percent
	}
	m.text = text
	return nil
}

// inner returns what the margin leaves of a picture.
func (m *Margin) inner(size image.Point) image.Rectangle {
	var pixels [4]int
	for i, side := range m.sides {
		if side.percent {
			side.length *= float64([2]int{size.Y, size.X}[i%2]) / 100
		}
		pixels[i] = int(side.length + 0.5)
	}
	return image.Rectangle{image.Pt(pixels[3], pixels[0]), size.Sub(image.Pt(pixels[1], pixels[2]))}
}

// A Mask shuts out parts of each picture.
type Mask struct {
	Margin  Margin
	Picture *image.Gray // stretched over each page; it is black where lines are not wanted
}

// apply returns a copy of a picture from [scan.Document.YCbCr] in which what is shut
// out has the median tone of the rest.
func (m Mask) apply(picture image.Image) (image.Image, error) {
	luma := scan.Luma(picture)
	size := luma.Rect.Size()
	inner, stretched := m.Margin.inner(size), m.Picture
	if stretched != nil {
		stretched = raster.ResizeOn(1, m.Picture, size.X, size.Y)
	}
	if inner.Empty() {
		return nil, fmt.Errorf("the margin %s leaves nothing of its %d×%d pixels", m.Margin.text, size.X, size.Y)
	}
	blanked := func(plane []uint8, stride, step int) []uint8 {
		each := func(wanted bool, visit func(i int)) {
			for y := 0; y < size.Y; y += step {
				for x := 0; x < size.X; x += step {
					if wanted == (image.Pt(x, y).In(inner) && (stretched == nil || stretched.Pix[y*stretched.Stride+x] >= 128)) {
						visit(y/step*stride + x/step)
					}
				}
			}
		}
		var histogram [256]int
		left := 0
		each(true, func(i int) { histogram[plane[i]]++; left++ })
		tone := 255
		for left = (left+1)/2 - histogram[tone]; left > 0; left -= histogram[tone] {
			tone--
		}
		plane = slices.Clone(plane)
		each(false, func(i int) { plane[i] = uint8(tone) })
		return plane
	}
	colour, ok := picture.(*image.YCbCr)
	if !ok {
		return &image.Gray{Pix: blanked(luma.Pix, luma.Stride, 1), Stride: luma.Stride, Rect: luma.Rect}, nil
	}
	c := *colour
	c.Y, c.Cb, c.Cr = blanked(c.Y, c.YStride, 1), blanked(c.Cb, c.CStride, 2), blanked(c.Cr, c.CStride, 2)
	return &c, nil
}
