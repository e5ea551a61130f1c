package pdf

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// Resolutions, in pixels a point.
const (
	dpi = 1.0 / 72
	// A page that is no scan is rendered within this range.
	plainLow, plainHigh = 300 * dpi, 600 * dpi
	// A page of layers is rendered at this or more: its text may lie in a mask
	// finer than any image, whose size PDFium does not tell.
	layeredLow = 250 * dpi
)

func (p placement) area() float64 { return math.Abs(p.place.X.Cross(p.place.Y)) }

func (p placement) count() float64 { return float64(p.pixels.X) * float64(p.pixels.Y) }

// principal returns the image with the most pixels, of those that are not
// dwarfed by another on the page.
func principal(images []placement) (best placement) {
	largest := 0.0
	for _, p := range images {
		largest = max(largest, p.area())
	}
	for _, p := range images {
		if p.area() >= largest/10 && p.count() >= best.count() {
			best = p
		}
	}
	return best
}

// frame chooses the pixels of a page: it returns the map from points to them,
// and how many there are. Where it can, they are the principal image's own.
func frame(paper geom.Point, images []placement) (view geom.Affine, size image.Point) {
	if len(images) == 0 {
		return scaled(paper, plainLow)
	}
	p, covered := principal(images), 0.0
	for _, other := range images {
		covered += other.area() / (paper.X * paper.Y)
	}
	across, down := float64(p.pixels.X)/p.place.X.Len(), float64(p.pixels.Y)/p.place.Y.Len()
	scale := max(across, down)
	switch {
	case covered < 0.25 && (scale < 0.99*plainLow || scale > 1.01*plainHigh):
		return scaled(paper, min(max(scale, plainLow), plainHigh))
	case covered > 1.5 && scale < layeredLow:
		return scaled(paper, scale*min(math.Ceil(layeredLow/scale), 4))
	case min(across, down) < 0.95*scale: // The pixels of a fax are not square.
		return scaled(paper, scale)
	}
	p = p.upright()
	x, y, w, h := p.place.X, p.place.Y, float64(p.pixels.X), float64(p.pixels.Y)
	// PDFium stretches an image over every pixel that it touches, so rounding
	// must not push it onto one more.
	const inset = 0.02
	view = then(p.place.Inverse(), geom.Affine{Origin: geom.Pt(inset, inset), X: geom.Pt(w-2*inset, 0), Y: geom.Pt(0, h-2*inset)})
	if p.fills(paper) {
		return view, p.pixels
	}
	if max(math.Abs(x.Y), math.Abs(y.X))*scale > inset { // askew
		return scaled(paper, scale)
	}
	view.Origin = view.Origin.Sub(geom.Pt(math.Round(view.Origin.X), math.Round(view.Origin.Y)))
	return view, image.Pt(whole(paper.X*w/x.X), whole(paper.Y*h/y.Y))
}

func scaled(paper geom.Point, scale float64) (geom.Affine, image.Point) {
	return geom.Affine{X: geom.Pt(scale, 0), Y: geom.Pt(0, scale)}, image.Pt(whole(paper.X*scale), whole(paper.Y*scale))
}

// upright describes the same image from the corner that is displayed top left.
func (p placement) upright() placement {
	a := &p.place
	if math.Abs(a.X.Y) > math.Abs(a.X.X) {
		a.X, a.Y, p.pixels = a.Y, a.X, image.Pt(p.pixels.Y, p.pixels.X)
	}
	if a.X.X < 0 {
		a.Origin, a.X = a.Origin.Add(a.X), a.X.Mul(-1)
	}
	if a.Y.Y < 0 {
		a.Origin, a.Y = a.Origin.Add(a.Y), a.Y.Mul(-1)
	}
	return p
}

// fills tells whether an upright image is the page: within 1% of its size and
// place, and less than 8° askew.
func (p placement) fills(paper geom.Point) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) < b/100 }
	centre := p.place.Apply(geom.Pt(1, 1).Mul(0.5))
	return near(p.place.X.X, paper.X) && near(p.place.Y.Y, paper.Y) &&
		near(p.place.X.Len(), paper.X) && near(p.place.Y.Len(), paper.Y) &&
		near(centre.X+paper.X/2, paper.X) && near(centre.Y+paper.Y/2, paper.Y)
}

// whole rounds a number of pixels, however absurd.
func whole(v float64) int {
	if !(v < math.MaxInt32) {
		return math.MaxInt32
	}
	return int(math.Round(max(v, 1)))
}
