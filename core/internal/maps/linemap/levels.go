package linemap

import (
	"image"

	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/nn"
)

// Levels map a page's pixels to a network's input: paper to 0, so that
// padding looks like more paper, and the darkest ink to about 1.
type Levels struct {
	Paper    byte
	Contrast byte
	Cb, Cr   byte // of the paper
}

const (
	// MinContrast keeps the grain of a blank leaf from being stretched into ink.
	MinContrast = 40
	// minTextContrast is lower, for faint ink, where the page network has seen writing.
	minTextContrast = 20
	// minPageContrast is for a model that has no page network.
	minPageContrast = 96
	// ChromaRange is the difference from the paper's chroma that enters as 1.
	ChromaRange = 48
)

type histogram struct {
	counts [256]int
	total  int
}

// histogramOf counts every other row of a plane. With a mask, which covers the
// plane at any size, it counts only where that is not 0.
func histogramOf(plane, mask *image.Gray) (h histogram) {
	size := plane.Rect.Size()
	count := func(row []byte) {
		for _, v := range row {
			h.counts[v]++
		}
		h.total += len(row)
	}
	for y := 0; y < size.Y; y += 2 {
		row := plane.Pix[y*plane.Stride:][:size.X]
		if mask == nil {
			count(row)
			continue
		}
		width := mask.Rect.Dx()
		for x, set := range mask.Pix[y*mask.Rect.Dy()/size.Y*mask.Stride:][:width] {
			if set != 0 {
				count(row[x*size.X/width : (x+1)*size.X/width])
			}
		}
	}
	return h
}

func (h *histogram) percentile(permille int) byte {
	sum := 0
	for v, n := range h.counts {
		if sum += n; sum*1000 >= h.total*permille {
			return byte(v)
		}
	}
	return 255
}

// Measure returns the levels for a network that sees grey, of a page that has
// been scaled to about that network's size.
func Measure(picture *image.Gray) Levels {
	h := histogramOf(picture, nil)
	return Levels{h.percentile(750), max(minPageContrast, h.percentile(950)-h.percentile(5)), ycc.Neutral, ycc.Neutral}
}

// MeasureText is Measure for a line network that has a page network beside it.
// text covers the picture at any size, and is not 0 where there is writing.
func MeasureText(picture ycc.Image, text *image.Gray) Levels {
	const minPixels = 400
	h := histogramOf(picture.Gray, text)
	if h.total < minPixels {
		return Measure(picture.Gray).withChroma(picture, nil)
	}
	return Levels{Paper: h.percentile(700), Contrast: max(minTextContrast, h.percentile(900)-h.percentile(10))}.withChroma(picture, text)
}

// MeasureWhole returns the levels for the page network, which cannot know the paper.
func MeasureWhole(picture ycc.Image) Levels {
	h := histogramOf(picture.Gray, nil)
	return Levels{Paper: h.percentile(990), Contrast: max(MinContrast, h.percentile(990)-h.percentile(5))}.withChroma(picture, nil)
}

func (l Levels) withChroma(picture ycc.Image, mask *image.Gray) Levels {
	l.Cb, l.Cr = ycc.Neutral, ycc.Neutral
	if picture.Cb != nil {
		if cb, cr := histogramOf(picture.Cb, mask), histogramOf(picture.Cr, mask); cb.total > 0 {
			l.Cb, l.Cr = cb.percentile(500), cr.percentile(500)
		}
	}
	return l
}

// Fill returns the paper's value in each plane.
func (l Levels) Fill() [3]byte { return [3]byte{l.Paper, l.Cb, l.Cr} }

// Table returns the input for each grey.
func (l Levels) Table() *[256]float32 {
	var table [256]float32
	for grey := range table {
		table[grey] = float32(int(l.Paper)-grey) / float32(l.Contrast)
	}
	return &table
}

// Render fills input, which is one picture of 1 or 3 channels, with the part of
// picture whose corner is at origin. Beyond the picture it is paper. The
// picture's chroma is at ycc.Half its size.
func (l Levels) Render(input nn.Tensor, picture ycc.Image, origin image.Point) {
	clear(input.Data)
	table, shown := l.Table(), image.Rect(0, 0, input.W, input.H).Add(origin).Intersect(picture.Rect)
	var blue, red [256]float32
	for v := range 256 {
		blue[v], red[v] = float32(v-int(l.Cb))/ChromaRange, float32(v-int(l.Cr))/ChromaRange
	}
	for y := shown.Min.Y; y < shown.Max.Y; y++ {
		row := input.Row(0, y-origin.Y)[(shown.Min.X-origin.X)*input.C:]
		for x, grey := range picture.Pix[picture.PixOffset(shown.Min.X, y):][:shown.Dx()] {
			row[x*input.C] = table[grey]
		}
		if input.C == 1 || picture.Cb == nil {
			continue
		}
		cb, cr := picture.Cb.Pix[y/2*picture.Cb.Stride:], picture.Cr.Pix[y/2*picture.Cr.Stride:]
		for x := range shown.Dx() {
			at, pixel := uint(shown.Min.X+x)/2, row[3*x:3*x+3]
			pixel[1], pixel[2] = blue[cb[at]], red[cr[at]]
		}
	}
}
