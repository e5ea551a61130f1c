package fcn

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
)

// A view is a page as the network sees it: scaled, and turned so that lines
// which run at angle on the page run left to right.
type view struct {
	scale, angle float64
	page         image.Point
	scaled, size image.Point // before and after the turn
	toScaled     geom.Affine
	toPage       geom.Affine
}

const (
	// maxViewPixels bounds time and memory. It is a page of 270 by 270 line spacings.
	maxViewPixels = 40 << 20
	// maxScale is the greatest enlargement: writing smaller than that is gone anyway.
	maxScale = 4
	// A slant below minAngle radians is left alone, since turning blurs.
	minAngle = 0.09
)

func newView(page image.Point, scale, angle float64) view {
	if quarters := math.Round(angle/(math.Pi/2)) * (math.Pi / 2); math.Abs(angle-quarters) < minAngle {
		angle = quarters
	}
	sin, cos := math.Sincos(angle)
	turned := func(w, h float64) (float64, float64) {
		return w*math.Abs(cos) + h*math.Abs(sin), w*math.Abs(sin) + h*math.Abs(cos)
	}
	whole := func(w, h float64) image.Point { return image.Pt(max(1, int(w+0.5)), max(1, int(h+0.5))) }
	w, h := turned(float64(page.X), float64(page.Y))
	v := view{page: page, scale: min(scale, maxScale, math.Sqrt(maxViewPixels/(w*h))), angle: angle}
	v.scaled = whole(v.scale*float64(page.X), v.scale*float64(page.Y))
	v.size = whole(turned(float64(v.scaled.X), float64(v.scaled.Y)))

	middle := func(p image.Point) geom.Point { return geom.Pt(float64(p.X)/2, float64(p.Y)/2) }
	v.toScaled = geom.Affine{X: geom.Pt(cos, sin), Y: geom.Pt(-sin, cos)}
	v.toScaled.Origin = middle(v.scaled).Sub(v.toScaled.Turn(middle(v.size)))
	grow := geom.Affine{X: geom.Pt(float64(page.X)/float64(v.scaled.X), 0), Y: geom.Pt(0, float64(page.Y)/float64(v.scaled.Y))}
	v.toPage = geom.Affine{Origin: grow.Turn(v.toScaled.Origin), X: grow.Turn(v.toScaled.X), Y: grow.Turn(v.toScaled.Y)}
	return v
}

// mapsToPage returns the transform from the pixels of maps that have the given stride.
func (v view) mapsToPage(stride int) geom.Affine {
	return geom.Affine{Origin: v.toPage.Origin, X: v.toPage.X.Mul(float64(stride)), Y: v.toPage.Y.Mul(float64(stride))}
}

// A rendering is the pixels of a view.
type rendering struct {
	ycc.Image
	levels linemap.Levels
	// written, unless it is nil, reports whether a part of it may hold text.
	written func(image.Rectangle) bool
}

// render draws a view for a line network. whole is nil if that has no page network.
func (v view) render(page ycc.Image, whole *overview, threads int) rendering {
	r := rendering{Image: page.Resize(threads, v.scaled)}
	if whole == nil {
		r.levels = linemap.Measure(r.Gray)
	} else {
		r.levels = linemap.MeasureText(r.Image, whole.textMask())
	}
	if whole != nil && whole.text != (textGeometry{}) {
		r.written = func(box image.Rectangle) bool {
			inView := geom.Rect{Min: geom.Pt(float64(box.Min.X), float64(box.Min.Y)), Max: geom.Pt(float64(box.Max.X), float64(box.Max.Y))}
			return whole.mayHoldText(geom.Bounds(corners(inView, v.toPage)))
		}
	}
	r.Image = v.turn(r.Image, r.levels)
	return r
}

// turn turns a page that has been scaled, and fills the corners with its paper.
func (v view) turn(scaled ycc.Image, levels linemap.Levels) ycc.Image {
	if v.angle == 0 {
		return scaled
	}
	return scaled.Warp(v.size, v.toScaled, levels.Fill())
}

// guide returns a line that was traced in the maps of v, in the page's pixels.
func (v view) guide(m maps, l line, baseline geom.Polyline) detect.Guide {
	toPage := v.mapsToPage(m.stride)
	return detect.Guide{
		BlobLine: transformed(l.course.Simplify(0.03*l.spacing), toPage), Baseline: transformed(baseline.Simplify(0.04*l.spacing), toPage),
		Spacing: l.spacing * float64(m.stride) / v.scale,
	}
}

func transformed(course geom.Polyline, place geom.Affine) geom.Polyline {
	out := make(geom.Polyline, len(course))
	for i, p := range course {
		out[i] = place.Apply(p)
	}
	return out
}

// compose returns the transform that applies first and then second.
func compose(second, first geom.Affine) geom.Affine {
	return geom.Affine{Origin: second.Apply(first.Origin), X: second.Turn(first.X), Y: second.Turn(first.Y)}
}
