package writing

import (
	"image"

	"github.com/mistara-dev/mistara/core/geom"
)

// IsNegative reports whether the ink is lighter than the paper around some points,
// where lines are spacing apart. In a patch of writing the median grey is the
// paper's, and the ink draws the mean away from it.
func IsNegative(picture *image.Gray, centres []geom.Point, spacing float64) bool {
	const side, maxPatches, majority = 16, 256, 2
	size := picture.Rect.Size()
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
