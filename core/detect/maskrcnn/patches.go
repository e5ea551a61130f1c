package maskrcnn

import (
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/detect/internal/level"

	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/nn"
)

const (
	// Section 4.2 steps by a seventh of a patch, which is 49 times the page's
	// area. These are twice and a third. A whole line fits in the vertical overlap.
	strideX, strideY = boxmap.Side / 2, boxmap.Side * 3 / 4
	batchPatches     = 4
)

// starts returns where the patches begin along an axis. The first and the last
// stick out, so that no place is only ever at the edge of a patch.
func starts(length, stride int) (all []int) {
	for at := (stride - boxmap.Side) / 2; at+(boxmap.Side-stride)/2 < length; at += stride {
		all = append(all, at)
	}
	return all
}

// patchesOf returns the corners of a view's patches, row by row, without those of even paper.
func patchesOf(v *level.View) (corners []image.Point) {
	for _, y := range starts(v.Rect.Dy(), strideY) {
		for _, x := range starts(v.Rect.Dx(), strideX) {
			if !even(v, image.Rect(x, y, x+boxmap.Side, y+boxmap.Side).Intersect(v.Rect)) {
				corners = append(corners, image.Pt(x, y))
			}
		}
	}
	return corners
}

func even(v *level.View, r image.Rectangle) bool {
	lightest, darkest := uint8(0), uint8(255)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		row := v.Pix[v.PixOffset(r.Min.X, y):][:r.Dx()]
		if lightest, darkest = max(lightest, slices.Max(row)), min(darkest, slices.Min(row)); lightest-darkest > v.Levels.Contrast/6 {
			return false
		}
	}
	return true
}

// cut returns the backbone's input. It always has batchPatches pictures, which spares a GPU a new program.
func cut(s *network.Session, v *level.View, corners []image.Point) nn.Tensor {
	input := s.Input(nn.Shape{N: batchPatches, H: boxmap.Side, W: boxmap.Side, C: 1})
	clear(input.Data)
	table := v.Levels.Table()
	for n, corner := range corners {
		shown := image.Rect(0, 0, boxmap.Side, boxmap.Side).Add(corner).Intersect(v.Rect)
		for y := shown.Min.Y; y < shown.Max.Y; y++ {
			row := input.Row(n, y-corner.Y)[shown.Min.X-corner.X:]
			for x, grey := range v.Pix[v.PixOffset(shown.Min.X, y):][:shown.Dx()] {
				row[x] = table[grey]
			}
		}
	}
	return input
}

// blendWeight returns the weight of a patch's prediction at offset pixels from its corner: nothing
// at its edges, where it sees little. Those of overlapping patches add up to 1.
func blendWeight(offset float64, stride int) float64 {
	const blind = 12
	overlap := float64(boxmap.Side - stride)
	return min(1, max(0, (min(offset, boxmap.Side-offset)-blind)/(overlap-2*blind)))
}
