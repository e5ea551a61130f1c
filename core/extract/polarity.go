package extract

import (
	"image"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
)

// isNegative reports whether the ink is lighter than the paper. It looks
// along guides or, without any, across the middle of the page.
func isNegative(picture *image.Gray, guides []detect.Guide, spacing float64) bool {
	const side, maxPatches = 16, 256
	size := picture.Rect.Size()
	var centres []geom.Point
	for _, c := range coursesOf(guides, size) {
		centres = append(centres, c.line.Resample(max(spacing, c.line.Length()/maxPatches))...)
	}
	if len(guides) == 0 {
		for i := range side * side {
			centres = append(centres, geom.Pt(float64(size.X*(side/2+i%side)/(2*side)), float64(size.Y*(side/2+i/side)/(2*side))))
		}
	}
	return writing.IsNegative(picture, centres, spacing)
}

// inverted returns the negative of picture.
func inverted(picture *image.Gray) *image.Gray {
	out := image.NewGray(picture.Rect)
	for y := range picture.Rect.Dy() {
		row := out.Pix[y*out.Stride:][:out.Stride]
		for x, grey := range picture.Pix[y*picture.Stride:][:len(row)] {
			row[x] = ^grey
		}
	}
	return out
}
