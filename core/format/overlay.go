package format

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// The overlay has a palette, so it takes a byte a pixel: first the greys, and
// then for each hue a ramp from dark ink to tinted paper, and the hue itself.
const (
	greys = 64
	ramp  = 31
)

func overlayPalette() (palette color.Palette) {
	for i := range greys {
		palette = append(palette, color.Gray{uint8(i * 255 / (greys - 1))})
	}
	for _, hue := range hues {
		for i := range ramp {
			mix := func(c uint8) uint8 {
				ink, paper := int(c)*2/5, (int(c)+4*255)/5
				return uint8(ink + (paper-ink)*i/(ramp-1))
			}
			palette = append(palette, color.RGBA{mix(hue.R), mix(hue.G), mix(hue.B), 0xff})
		}
		palette = append(palette, hue)
	}
	return palette
}

func checkPicture(p *page.Page, picture *image.Gray) error {
	if picture == nil {
		return errors.New("this format needs the page's picture")
	}
	if picture.Rect != image.Rect(0, 0, p.Width, p.Height) {
		return fmt.Errorf("the page is %d×%d, but its picture covers %v", p.Width, p.Height, picture.Rect)
	}
	return nil
}

// writeOverlay draws the lines and their numbers on the picture.
func writeOverlay(w io.Writer, p *page.Page, opts *Options) error {
	picture := opts.Picture
	if err := checkPicture(p, picture); err != nil {
		return err
	}
	s, stroke := newExportPage(p, xmlID), strokeWidth(p)
	out := easel{image.NewPaletted(picture.Rect, overlayPalette())}
	for y := range p.Height {
		for x, v := range picture.Pix[y*picture.Stride:][:p.Width] {
			out.Pix[y*out.Stride+x] = v / (256 / greys)
		}
	}
	rampOf := func(line int) uint8 { return uint8(greys + line%len(hues)*(ramp+1)) }
	for i, l := range s.Lines {
		fill(l.Polygon, picture.Rect, func(y, x0, x1 int) {
			for x := x0; x < x1; x++ {
				out.Pix[y*out.Stride+x] = rampOf(i) + uint8(int(picture.Pix[y*picture.Stride+x])*ramp/256)
			}
		})
	}
	for _, b := range s.Regions {
		out.trace(slices.Concat(b.Polygon, b.Polygon[:1]), stroke, greys/3)
	}
	for i, l := range s.Lines {
		out.trace(slices.Concat(l.Polygon, l.Polygon[:1]), stroke, rampOf(i)+ramp)
		out.trace(l.Baseline, 2*stroke, rampOf(i)+ramp)
	}
	for i, l := range s.Lines {
		start := l.Polygon[0]
		if l.Baseline != nil {
			start = l.Baseline[0]
		}
		out.badge(strconv.Itoa(i+1), image.Pt(int(start.X), int(start.Y)), 1+stroke*3/2, rampOf(i)+ramp)
	}
	return encodePNG(w, out.Paletted)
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

type easel struct{ *image.Paletted }

func (e easel) square(corner image.Point, side int, index uint8) {
	e.rect(image.Rect(0, 0, side, side).Add(corner), index)
}

func (e easel) rect(r image.Rectangle, index uint8) {
	r = r.Intersect(e.Rect)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			e.Pix[y*e.Stride+x] = index
		}
	}
}

func (e easel) trace(points []geom.Point, width int, index uint8) {
	for i := 1; i < len(points); i++ {
		for _, p := range geom.Polyline(points[i-1 : i+1]).Resample(1) {
			e.square(image.Pt(int(p.X+0.5)-width/2, int(p.Y+0.5)-width/2), width, index)
		}
	}
}

// digits are 3×5 dots each: an octal digit for each row, from the top.
var digits = [10]uint16{0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71122, 0o75757, 0o75717}

// badge writes a number in white on a box that lies up and left of corner.
func (e easel) badge(number string, corner image.Point, dot int, index uint8) {
	size := image.Pt(4*len(number)+1, 7).Mul(dot)
	at := image.Pt(max(0, corner.X-size.X), max(0, corner.Y-size.Y))
	e.rect(image.Rectangle{at, at.Add(size)}, index)
	for i, c := range number {
		for k := range 15 {
			if digits[c-'0']>>(14-k)&1 == 1 {
				e.square(at.Add(image.Pt(1+4*i+k%3, 1+k/3).Mul(dot)), dot, greys-1)
			}
		}
	}
}
