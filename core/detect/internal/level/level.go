// Package level shows a page to the methods gan and maskrcnn with its lines level
// and at their scale, and takes the bands that they find back to the page.
package level

import (
	"context"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
	"github.com/mistara-dev/mistara/core/raster"
)

// A View is a grey page, scaled to a network's line spacing and sheared so that its lines are level.
type View struct {
	*image.Gray
	Levels linemap.Levels
	toPage geom.Affine
}

// A Finder returns the bands of a view, in its pixels.
type Finder func(v *View, progress func(done float64)) ([]*band.Band, error)

const (
	// maxPixels bounds time and memory.
	maxPixels = 32 << 20
	// A slope below minSlope is left alone, since shearing blurs.
	minSlope = 0.02
	// A second view is made if the bands of the first are so many octaves from the height expected.
	scaleSlack = 0.45
)

// Detect shows find the page with its lines spacing pixels apart, and returns its bands as guides.
func Detect(ctx context.Context, picture *image.Gray, spacing float64, threads int, progress func(done float64), find Finder) ([]detect.Guide, error) {
	if progress == nil {
		progress = func(float64) {}
	}
	ink, err := writing.Find(ctx, picture, threads)
	if err != nil {
		return nil, err
	}
	measured, slope := ink.Measure()
	if measured == 0 {
		return nil, ctx.Err()
	}
	scale := spacing / measured
	for look, stages := 0, [...]float64{0.2, 0.9, 1}; ; look++ {
		v := newView(picture, scale, slope)
		bands, err := find(v, func(done float64) { progress(stages[look] + (stages[look+1]-stages[look])*done) })
		if err != nil {
			return nil, err
		}
		height := band.UsualHeight(bands)
		if look == 0 && height > 0 && math.Abs(math.Log2(height/spacing)) > scaleSlack {
			scale *= spacing / height
			continue
		}
		guides := make([]detect.Guide, len(bands))
		for i, b := range bands {
			guides[i] = v.guide(b)
		}
		return guides, ctx.Err()
	}
}

func newView(picture *image.Gray, scale, slope float64) *View {
	w, h := float64(picture.Rect.Dx()), float64(picture.Rect.Dy())
	if math.Abs(slope) < minSlope {
		slope = 0
	}
	scale = min(scale, math.Sqrt(maxPixels/(w*(h+math.Abs(slope)*w))))
	scaled := raster.Resize(picture, max(1, int(w*scale+0.5)), max(1, int(h*scale+0.5)))
	size := scaled.Rect.Size()
	v := &View{Gray: scaled, Levels: linemap.Measure(scaled)}
	top := min(0, -slope*float64(size.X))
	if slope != 0 {
		v.Gray = image.NewGray(image.Rect(0, 0, size.X, size.Y+int(math.Abs(slope)*float64(size.X))))
		for y := range v.Rect.Dy() {
			raster.Sample(v.Pix[y*v.Stride:][:size.X], scaled, geom.Pt(0.5, top+float64(y)+0.5+slope/2), geom.Pt(1, slope), v.Levels.Paper)
		}
	}
	across, down := w/float64(size.X), h/float64(size.Y)
	v.toPage = geom.Affine{Origin: geom.Pt(0, top*down), X: geom.Pt(across, slope*down), Y: geom.Pt(0, down)}
	return v
}

// guide takes a band back to the page.
func (v *View) guide(b *band.Band) detect.Guide {
	height := b.Height()
	// Edges bend around ascenders and descenders, and the line does not.
	reach, stride := int(2*height/band.Pitch), max(1, int(height/2/band.Pitch))
	var middle, upper, lower geom.Polyline
	for i, c := range b.Columns {
		x := float64(b.First+i)*band.Pitch + band.Pitch/2
		switch i {
		case 0:
			x -= band.Pitch / 2
		case len(b.Columns) - 1:
			x += band.Pitch / 2
		}
		upper, lower = append(upper, geom.Pt(x, c.Top)), append(lower, geom.Pt(x, c.Bottom))
		if i%stride == 0 || i == len(b.Columns)-1 {
			middle = append(middle, geom.Pt(x, band.Mean(b.Columns[max(0, i-reach):min(len(b.Columns), i+reach+1)]).Middle()))
		}
	}
	place := func(l geom.Polyline) geom.Polyline {
		l = l.Simplify(height / 40)
		for i, p := range l {
			l[i] = v.toPage.Apply(p)
		}
		return l
	}
	length := b.Length() / height // short lines are the likeliest to be wrong
	return detect.Guide{
		BlobLine: place(middle), Upper: place(upper), Lower: place(lower),
		Spacing: height * v.toPage.Y.Y, Confidence: min(1, b.Mean().Strength) * length / (length + 1),
	}
}
