package core

import (
	"context"
	"errors"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
)

// planesOf returns picture's luma and chroma, with their origin at (0, 0). What is
// transparent becomes white.
func planesOf(ctx context.Context, picture image.Image) (ycc.Image, error) {
	if picture == nil || picture.Bounds().Empty() {
		return ycc.Image{}, errors.New("the picture has no pixels")
	}
	if err := ctx.Err(); err != nil {
		return ycc.Image{}, err
	}
	return ycc.From(picture), ctx.Err()
}

func greyOf(ctx context.Context, picture image.Image) (*image.Gray, error) {
	planes, err := planesOf(ctx, picture)
	return planes.Gray, err
}

// A turningDetector gives a detector of level lines the page upright, if its angle is known.
type turningDetector struct{ detect.Detector }

func (d turningDetector) DetectPage(ctx context.Context, picture image.Image, hints detect.Hints, progress func(float64)) (*detect.Result, error) {
	grey := ycc.Image{Gray: ycc.From(picture).Gray}
	if hints.Angle == nil || *hints.Angle == 0 {
		guides, err := d.Detect(ctx, grey.Gray, progress)
		return &detect.Result{Guides: guides}, err
	}
	sin, cos := math.Sincos(*hints.Angle)
	toPage := geom.Affine{X: geom.Pt(math.Round(cos), math.Round(sin)), Y: geom.Pt(-math.Round(sin), math.Round(cos))}
	size := grey.Rect.Size()
	upright := size
	if toPage.X.X == 0 {
		upright = image.Pt(size.Y, size.X)
	}
	middle := func(p image.Point) geom.Point { return geom.Pt(float64(p.X)/2, float64(p.Y)/2) }
	toPage.Origin = middle(size).Sub(toPage.Turn(middle(upright)))
	guides, err := d.Detect(ctx, grey.Warp(upright, toPage, [3]byte{}).Gray, progress)
	for i := range guides {
		g := &guides[i]
		for _, path := range []*geom.Polyline{&g.BlobLine, &g.Baseline, &g.Upper, &g.Lower} {
			var turned geom.Polyline
			for _, p := range *path {
				turned = append(turned, toPage.Apply(p))
			}
			*path = turned
		}
	}
	return &detect.Result{Guides: guides}, err
}
