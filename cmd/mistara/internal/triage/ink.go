package triage

import (
	"context"
	"image"
	"image/draw"
	"math"
	"slices"

	"golang.org/x/image/vector"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// workingHeight is the height of a line, in pixels, at which ink is examined.
const workingHeight = 20

// An inkMap is the ink of a reduced copy of a page.
type inkMap struct {
	grey       *image.Gray
	bounds     image.Rectangle
	scale      float64 // from the picture's pixels to its own
	lineHeight float64 // in its own pixels
	runs       []raster.Run
}

func findInk(ctx context.Context, picture *image.Gray, p *page.Page) (m inkMap, err error) {
	const (
		linesOnAPage = 50   // assumed where none were found
		minSide      = 1000 // so that small writing which was missed still shows
	)
	size := picture.Rect.Size()
	side := float64(max(size.X, size.Y))
	height := side / linesOnAPage
	var heights []float64
	for _, l := range p.Lines {
		if h := l.Height(); h >= 1 {
			heights = append(heights, h)
		}
	}
	if len(heights) > 0 {
		height = median(heights)
	}
	m.scale = min(1, max(workingHeight/height, minSide/side))
	m.lineHeight = max(4, height*m.scale)
	small := raster.ResizeOn(1, picture, max(1, int(float64(size.X)*m.scale)), max(1, int(float64(size.Y)*m.scale)))
	m.grey, m.bounds = small, small.Rect
	m.runs, err = raster.Binarise(ctx, small, int(m.lineHeight), 1)
	return m, err
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// paint draws source on dst within a polygon, whose coordinates it multiplies by scale.
func paint(dst draw.Image, g geom.Polygon, scale float64, source image.Image) {
	box := geom.Bounds(g)
	area := image.Rect(int(box.Min.X*scale), int(box.Min.Y*scale), int(math.Ceil(box.Max.X*scale)), int(math.Ceil(box.Max.Y*scale))).Intersect(dst.Bounds())
	if len(g) < 3 || area.Empty() {
		return
	}
	r := vector.NewRasterizer(area.Dx(), area.Dy())
	for i, v := range g {
		x := float32(min(max(v.X*scale-float64(area.Min.X), 0), float64(area.Dx())))
		y := float32(min(max(v.Y*scale-float64(area.Min.Y), 0), float64(area.Dy())))
		if i == 0 {
			r.MoveTo(x, y)
		} else {
			r.LineTo(x, y)
		}
	}
	r.ClosePath()
	r.Draw(dst, area, source, image.Point{})
}
