package format

import (
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/page"
)

// greyPicture returns the picture of p in grey, after checking that both of o's fit it.
func (o *Options) greyPicture(p *page.Page) (*image.Gray, error) {
	grey, want := o.Picture, image.Rect(0, 0, p.Width, p.Height)
	switch {
	case grey == nil && o.Colour == nil:
		return nil, errors.New("this format needs the page's picture")
	case o.Colour != nil && o.Colour.Bounds() != want:
		return nil, fmt.Errorf("the page is %d×%d, but its picture covers %v", p.Width, p.Height, o.Colour.Bounds())
	case grey == nil:
		return ycc.From(o.Colour).Gray, nil
	case grey.Rect != want:
		return nil, fmt.Errorf("the page is %d×%d, but its picture covers %v", p.Width, p.Height, grey.Rect)
	}
	return grey, nil
}

func encodePNG(w io.Writer, picture image.Image) error {
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, picture)
}

// fill calls span for each run of pixels whose centres are in g and in clip.
func fill(g geom.Polygon, clip image.Rectangle, span func(y, x0, x1 int)) {
	first := func(v float64) int { return int(math.Ceil(v - 0.5)) } // pixel with its centre at or after v
	box := geom.Bounds(g)
	top, bottom := max(clip.Min.Y, first(box.Min.Y)), min(clip.Max.Y, first(box.Max.Y))
	crossings := make([][]int, max(0, bottom-top))
	for i, a := range g {
		b := g[(i+1)%len(g)]
		for y := max(top, first(min(a.Y, b.Y))); y < min(bottom, first(max(a.Y, b.Y))); y++ {
			x := first(a.X + (float64(y)+0.5-a.Y)*(b.X-a.X)/(b.Y-a.Y))
			crossings[y-top] = append(crossings[y-top], min(clip.Max.X, max(clip.Min.X, x)))
		}
	}
	for row, xs := range crossings {
		slices.Sort(xs)
		for i := 1; i < len(xs); i += 2 {
			span(top+row, xs[i-1], xs[i])
		}
	}
}

// A bitmap is a set of the pixels in a rectangle.
type bitmap struct {
	image.Rectangle
	bits []uint8
}

func newBitmap(r image.Rectangle) bitmap { return bitmap{r, make([]uint8, r.Dx()*r.Dy()/8+1)} }

func (b bitmap) index(x, y int) int { return (y-b.Min.Y)*b.Dx() + x - b.Min.X }

func (b bitmap) has(x, y int) bool { i := b.index(x, y); return b.bits[i/8]>>(i%8)&1 == 1 }

func (b bitmap) add(r image.Rectangle) {
	r = r.Intersect(b.Rectangle)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for i := b.index(r.Min.X, y); i < b.index(r.Max.X, y); i++ {
			b.bits[i/8] |= 1 << (i % 8)
		}
	}
}

// mark adds ink with the grey fringe that binarisation leaves around it.
func (b bitmap) mark(ink []page.Run) {
	const fringe = 1
	for _, run := range ink {
		b.add(image.Rect(int(run.X0), int(run.Y), int(run.X1), int(run.Y)+1).Inset(-fringe))
	}
}

// count returns how many pixels of r, which must lie within b's rectangle, are in b.
func (b bitmap) count(r image.Rectangle) (n int) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if b.has(x, y) {
				n++
			}
		}
	}
	return n
}
