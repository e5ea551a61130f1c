// Package patchmap is what the trainer and the detector of the siamese method
// agree on: how a page enters the branch, and the shape of what comes out.
package patchmap

import (
	"context"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
	"github.com/mistara-dev/mistara/core/raster"
)

const (
	// Format is the version of all that this package fixes.
	Format = 1
	// Spacing is the distance between the lines of a view, in its pixels.
	Spacing = 16
	// Shrink is the paper's central window w: the pixels along the side of an output pixel.
	Shrink = 2
	// Channels is the length of the embedding.
	Channels = 16
	// Margin is the paper around a view's ink, in pixels. No output near ink sees past it.
	Margin = 2 * Spacing
)

// Preprocessing describes View and Levels to those who run a model elsewhere.
const Preprocessing = "the binarised page, scaled to level lines 16 px apart; the share of ink in each pixel, from 0 to 1"

// Levels returns how the greys of a View enter the branch.
func Levels() linemap.Levels { return linemap.Levels{Paper: 255, Contrast: 255} }

// A View is the ink of a page, black on white: cropped, scaled, and sheared so
// that its lines are level.
type View struct {
	*image.Gray
	ToPage      geom.Affine
	PageSpacing float64 // the distance between lines, in the page's pixels
}

// NewView returns nil if picture has no writing.
func NewView(ctx context.Context, picture *image.Gray, threads int) (*View, error) {
	ink, err := writing.Find(ctx, picture, threads)
	if err != nil {
		return nil, err
	}
	spacing, slope := ink.Measure()
	if spacing == 0 {
		return nil, nil
	}
	scale := Spacing / spacing
	corner := func(r raster.Run) geom.Point {
		return geom.Pt(float64(r.X0), float64(r.Y)-float64(slope*float64(r.X0+r.X1))/2).Mul(scale)
	}
	low, high := geom.Pt(math.Inf(1), math.Inf(1)), geom.Pt(math.Inf(-1), math.Inf(-1))
	for i, r := range ink.Runs {
		if p := corner(r); ink.Weights[i] > 0 {
			low, high = geom.Pt(min(low.X, p.X), min(low.Y, p.Y)), geom.Pt(max(high.X, float64(r.X1)*scale), max(high.Y, p.Y+scale))
		}
	}
	if low.X > high.X {
		return nil, nil
	}
	origin := low.Sub(geom.Pt(Margin, Margin))
	v := &View{
		Gray: image.NewGray(image.Rect(0, 0, int(high.X-origin.X)+Margin, int(high.Y-origin.Y)+Margin)), PageSpacing: spacing,
		ToPage: geom.Affine{X: geom.Pt(1/scale, slope/scale), Y: geom.Pt(0, 1/scale)},
	}
	v.ToPage.Origin = v.ToPage.Turn(origin)

	shares := make([]float32, len(v.Pix))
	for i, r := range ink.Runs {
		if ink.Weights[i] == 0 {
			continue
		}
		// A run counts for no more than half a spacing, so that rules stay faint.
		length := float64(float64(r.X1-r.X0) * scale)
		weight, p := float64(ink.Weights[i])*min(1, Spacing/2/length), corner(r).Sub(origin)
		for y := int(p.Y); float64(y) < p.Y+scale; y++ {
			row, share := shares[y*v.Stride:], float64(weight*overlap(y, p.Y, scale))
			for x := int(p.X); float64(x) < p.X+length; x++ {
				row[x] += float32(share * overlap(x, p.X, length))
			}
		}
	}
	for i, share := range shares {
		v.Pix[i] = 255 - uint8(min(255, share))
	}
	return v, ctx.Err()
}

// overlap returns how much of a pixel lies in a stretch.
func overlap(pixel int, from, length float64) float64 {
	to, edge := from+length, float64(pixel)
	if from < edge {
		from = edge
	}
	if to > edge+1 {
		to = edge + 1
	}
	return to - from
}
