package triage

import (
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"io"

	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// doubtful is the confidence under which a line is shown as such, as in the viewer.
const doubtful = 0.5

// The tints of lines. Neighbours differ, and all three do to the colour-blind.
var (
	sureTints    = [2]color.NRGBA{{0, 114, 178, 70}, {86, 180, 233, 70}}
	doubtfulTint = color.NRGBA{230, 110, 0, 120}
)

// WritePreview writes a small JPEG of picture with the lines of p tinted.
func WritePreview(w io.Writer, picture *image.Gray, p *page.Page) error {
	const side = 720
	size := picture.Rect.Size()
	scale := min(1, side/float64(max(size.X, size.Y)))
	small := raster.ResizeOn(1, picture, max(1, int(float64(size.X)*scale)), max(1, int(float64(size.Y)*scale)))
	out := image.NewRGBA(small.Rect)
	draw.Draw(out, out.Rect, small, image.Point{}, draw.Src)
	for i, l := range p.Lines {
		tint := sureTints[i%2]
		if l.Confidence < doubtful {
			tint = doubtfulTint
		}
		paint(out, l.Polygon, scale, image.NewUniform(tint))
	}
	return jpeg.Encode(w, out, &jpeg.Options{Quality: 70})
}
