package fcn

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/raster"
)

// A view is a page as the network sees it: scaled, and turned so that lines
// which run at angle on the page run left to right.
type view struct {
	scale, angle float64
	scaled, size image.Point // before and after the turn
	toScaled     geom.Affine
	toPage       geom.Affine
}

const (
	// mostViewPixels bounds time and memory. It is a page of 240 by 240 line spacings.
	mostViewPixels = 32 << 20
	// mostScale is the greatest enlargement: writing smaller than that is gone anyway.
	mostScale = 4
	// A slant below leastAngle radians is left alone, since turning blurs.
	leastAngle = 0.09
)

func newView(page image.Point, scale, angle float64) view {
	if quarters := math.Round(angle/(math.Pi/2)) * (math.Pi / 2); math.Abs(angle-quarters) < leastAngle {
		angle = quarters
	}
	sin, cos := math.Sincos(angle)
	turned := func(w, h float64) (float64, float64) {
		return w*math.Abs(cos) + h*math.Abs(sin), w*math.Abs(sin) + h*math.Abs(cos)
	}
	whole := func(w, h float64) image.Point { return image.Pt(max(1, int(w+0.5)), max(1, int(h+0.5))) }
	w, h := turned(float64(page.X), float64(page.Y))
	v := view{scale: min(scale, mostScale, math.Sqrt(mostViewPixels/(w*h))), angle: angle}
	v.scaled = whole(v.scale*float64(page.X), v.scale*float64(page.Y))
	v.size = whole(turned(float64(v.scaled.X), float64(v.scaled.Y)))

	middle := func(p image.Point) geom.Point { return geom.Pt(float64(p.X)/2, float64(p.Y)/2) }
	v.toScaled = geom.Affine{X: geom.Pt(cos, sin), Y: geom.Pt(-sin, cos)}
	v.toScaled.Origin = middle(v.scaled).Sub(v.toScaled.Turn(middle(v.size)))
	grow := geom.Affine{X: geom.Pt(float64(page.X)/float64(v.scaled.X), 0), Y: geom.Pt(0, float64(page.Y)/float64(v.scaled.Y))}
	v.toPage = geom.Affine{Origin: grow.Turn(v.toScaled.Origin), X: grow.Turn(v.toScaled.X), Y: grow.Turn(v.toScaled.Y)}
	return v
}

// A rendering is the pixels of a view.
type rendering struct {
	*image.Gray
	levels linemap.Levels
	frame  frame // before the turn
}

func (v view) render(page *image.Gray, threads int) rendering {
	scaled := raster.ResizeOn(threads, page, v.scaled.X, v.scaled.Y)
	r := rendering{scaled, linemap.Measure(scaled), frameOf(scaled)}
	if v.angle == 0 {
		return r
	}
	r.Gray = image.NewGray(image.Rectangle{Max: v.size})
	for y := range v.size.Y {
		from := v.toScaled.Apply(geom.Pt(0.5, float64(y)+0.5))
		raster.Sample(r.Pix[y*r.Stride:][:v.size.X], scaled, from, v.toScaled.X, r.levels.Paper)
	}
	return r
}

// guides returns the lines traced in the maps of v, in the page's pixels.
func (v view) guides(m maps) []detect.Guide {
	lines := v.withoutSlivers(findLines(m), m.frame)
	guides := make([]detect.Guide, len(lines))
	for i, l := range lines {
		place := func(course geom.Polyline, tolerance float64) geom.Polyline {
			course = course.Simplify(tolerance * l.spacing)
			for k, p := range course {
				course[k] = v.toPage.Apply(p.Mul(linemap.Shrink))
			}
			return course
		}
		under := baseline(m, l)
		guides[i] = detect.Guide{
			BlobLine: place(l.course, 0.03), Baseline: place(under, 0.04),
			Spacing: l.spacing * linemap.Shrink / v.scale, Confidence: confidence(m, l, under),
		}
	}
	return guides
}
