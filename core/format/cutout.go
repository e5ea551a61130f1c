package format

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A paper is the tone of a line's background, which may darken along it: the
// median of each band across the longer side of its box.
type paper struct {
	box   image.Rectangle
	tones []float64
}

const bandWidth = 48

// band returns the place of a pixel, in bands.
func (p paper) band(x, y int) float64 {
	if p.box.Dx() < p.box.Dy() {
		return float64(y-p.box.Min.Y) / bandWidth
	}
	return float64(x-p.box.Min.X) / bandWidth
}

func measurePaper(picture *image.Gray, g geom.Polygon, box image.Rectangle, ink bitmap) paper {
	p := paper{box: box}
	histograms := make([][256]int32, max(box.Dx(), box.Dy())/bandWidth+1)
	counts := make([]int32, len(histograms))
	fill(g, box, func(y, x0, x1 int) {
		for x := x0; x < x1; x++ {
			if i := int(p.band(x, y)); !ink.has(x, y) {
				histograms[i][picture.Pix[picture.PixOffset(x, y)]]++
				counts[i]++
			}
		}
	})
	tone := 255
	for i := range histograms {
		if counts[i] > 0 { // an empty band has the tone of the one before
			tone = 255
			for seen := histograms[i][tone]; 2*seen < counts[i]; seen += histograms[i][tone] {
				tone--
			}
		}
		p.tones = append(p.tones, float64(tone))
	}
	return p
}

func (p paper) at(x, y int) uint8 {
	last := len(p.tones) - 1
	place := min(float64(last), max(0, p.band(x, y)-0.5))
	i := int(place)
	return uint8(math.Round(p.tones[i] + (p.tones[min(i+1, last)]-p.tones[i])*(place-float64(i))))
}

// A cutout is the pixels of one line, with the tone of its paper all around them.
type cutout struct {
	*image.Gray
	paper paper
}

func pixelBounds(g geom.Polygon) image.Rectangle {
	b := geom.Bounds(g)
	return image.Rect(int(b.Min.X), int(b.Min.Y), int(b.Max.X)+1, int(b.Max.Y)+1)
}

// isolate keeps what is in l's polygon, but for the ink of other lines. taken
// is the ink of all lines.
func isolate(picture *image.Gray, l page.Line, taken bitmap) cutout {
	box := pixelBounds(l.Polygon).Intersect(picture.Rect)
	own := newBitmap(box)
	own.mark(l.Ink)
	c := cutout{image.NewGray(box), measurePaper(picture, l.Polygon, box, taken)}
	for i := range c.Pix {
		c.Pix[i] = c.paper.at(box.Min.X+i%c.Stride, box.Min.Y+i/c.Stride)
	}
	fill(l.Polygon, box, func(y, x0, x1 int) {
		for x := x0; x < x1; x++ {
			if own.has(x, y) || !taken.has(x, y) {
				c.Pix[c.PixOffset(x, y)] = picture.Pix[picture.PixOffset(x, y)]
			}
		}
	})
	return c
}

// at interpolates between the four pixels around p.
func (c cutout) at(p geom.Point) uint8 {
	pixel := func(x, y int) float64 {
		if !image.Pt(x, y).In(c.Rect) {
			return float64(c.paper.at(x, y))
		}
		return float64(c.Pix[c.PixOffset(x, y)])
	}
	left, top := math.Floor(p.X-0.5), math.Floor(p.Y-0.5)
	x, y, u, v := int(left), int(top), p.X-0.5-left, p.Y-0.5-top
	return uint8((pixel(x, y)*(1-u)+pixel(x+1, y)*u)*(1-v) + (pixel(x, y+1)*(1-u)+pixel(x+1, y+1)*u)*v + 0.5)
}
