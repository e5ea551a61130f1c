package extract

import (
	"image"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
)

// isNegative reports whether the ink is lighter than the paper. In a patch of
// writing the median grey is the paper's, and the ink draws the mean away from
// it. Patches lie along guides or, without any, across the middle of the page.
func isNegative(picture *image.Gray, guides []detect.Guide, spacing float64) bool {
	const side, maxPatches, majority = 16, 256, 2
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
	lighter, darker, step := 0, 0, 1.5*spacing/side
	for i := 0; i < len(centres) && !picture.Rect.Empty(); i += 1 + len(centres)/maxPatches {
		var count [256]uint16
		sum := 0
		for k := range side * side {
			p := centres[i].Add(geom.Pt(float64(k%side-side/2), float64(k/side-side/2)).Mul(step))
			grey := picture.Pix[min(max(int(p.Y), 0), size.Y-1)*picture.Stride+min(max(int(p.X), 0), size.X-1)]
			count[grey]++
			sum += int(grey)
		}
		median := 0
		for seen := count[0]; seen <= side*side/2; seen += count[median] {
			median++
		}
		skew := sum - side*side*median
		lighter, darker = lighter+max(skew, 0), darker+max(-skew, 0)
	}
	return lighter > majority*darker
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
