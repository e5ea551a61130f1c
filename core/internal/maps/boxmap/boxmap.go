// Package boxmap is what the trainer and the detector of the maskrcnn method
// agree on: patches, anchors, the coding of boxes, and RoIAlign. Lengths are in
// pixels of a patch.
package boxmap

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

const (
	// Format is the version of all that this package fixes.
	Format = 1
	// Spacing is the distance between lines. It is that of the encoder that the backbone starts from.
	Spacing = linemap.Spacing
	// Side is that of a patch.
	Side = 256
	// Shrink is the number of pixels along the side of a cell of the backbone's features.
	Shrink = 4
	// Features is their number of channels.
	Features = 32
	// AnchorStep is the distance between anchors along a line. Across it, it is Shrink.
	AnchorStep = 16
)

// Preprocessing describes the input to those who run a model elsewhere.
const Preprocessing = "grey, scaled to level lines 24 px apart, in patches of 256 px; (p75 - grey) / max(p95 - p0.5, 96), with percentiles of the page's greys"

// The branches of a model file.
const (
	Proposals = "proposals" // Outputs numbers for each anchor
	Boxes     = "boxes"     // Outputs numbers for each region
	Masks     = "masks"     // a logit for each of twice the rows and columns of a region's features
)

// The rows and columns to which a region is pooled for each head.
const (
	BoxRows     = 4
	BoxColumns  = 8
	MaskRows    = 8
	MaskColumns = 32
)

// Outputs is the length of a prediction on a box: the logit that it holds a line,
// and the four numbers of Encode.
const Outputs = 5

// Shapes is the number of anchors at each place.
const Shapes = 5

// anchorSizes are a word, a gloss, and pieces of a line up to a whole patch's width.
var anchorSizes = [Shapes]geom.Point{{X: 36, Y: 24}, {X: 72, Y: 13}, {X: 88, Y: 26}, {X: 200, Y: 20}, {X: 240, Y: 32}}

// Anchors returns those of a patch, in the order of the branch Proposals.
func Anchors(side int) []geom.Rect {
	var all []geom.Rect
	for y := range side / Shrink {
		for x := range side / AnchorStep {
			centre := geom.Pt((float64(x)+0.5)*AnchorStep, (float64(y)+0.5)*Shrink)
			for _, size := range anchorSizes {
				all = append(all, Clip(around(centre, size), side))
			}
		}
	}
	return all
}

func around(centre, size geom.Point) geom.Rect {
	return geom.Rect{Min: centre.Sub(size.Mul(0.5)), Max: centre.Add(size.Mul(0.5))}
}

// Clip returns the part of r within a patch.
func Clip(r geom.Rect, side int) geom.Rect {
	clamp := func(p geom.Point) geom.Point {
		return geom.Pt(min(float64(side), max(0, p.X)), min(float64(side), max(0, p.Y)))
	}
	return geom.Rect{Min: clamp(r.Min), Max: clamp(r.Max)}
}

// IoU returns the intersection of two boxes over their union.
func IoU(a, b geom.Rect) float64 {
	if !a.Overlaps(b) {
		return 0
	}
	both := (min(a.Max.X, b.Max.X) - max(a.Min.X, b.Min.X)) * (min(a.Max.Y, b.Max.Y) - max(a.Min.Y, b.Min.Y))
	sa, sb := a.Max.Sub(a.Min), b.Max.Sub(b.Min)
	return both / (sa.X*sa.Y + sb.X*sb.Y - both + 1e-9)
}

// codeScale makes the numbers of Encode about as large as logits.
const codeScale = 4

// Encode returns how from must move and grow to become to (Girshick et al. 2014, appendix C).
func Encode(from, to geom.Rect) [4]float64 {
	size, wanted := from.Max.Sub(from.Min), to.Max.Sub(to.Min)
	shift := to.Min.Lerp(to.Max, 0.5).Sub(from.Min.Lerp(from.Max, 0.5))
	return [4]float64{
		codeScale * shift.X / size.X, codeScale * shift.Y / size.Y,
		codeScale * math.Log(wanted.X/size.X) / 2, codeScale * math.Log(wanted.Y/size.Y) / 2,
	}
}

// Decode undoes Encode.
func Decode(from geom.Rect, code []float32) geom.Rect {
	size := from.Max.Sub(from.Min)
	part := func(i int) float64 { return min(1, max(-1, float64(code[i])/codeScale)) }
	centre := from.Min.Lerp(from.Max, 0.5).Add(geom.Pt(part(0)*size.X, part(1)*size.Y))
	return around(centre, geom.Pt(size.X*math.Exp(2*part(2)), size.Y*math.Exp(2*part(3))))
}

// A Region is a box in one patch of a batch.
type Region struct {
	geom.Rect
	Patch int
	Logit float32 // that it holds a line
}

// DecodeAndNMS applies a prediction to each box of a patch. It returns at most so many of
// those whose logit exceeds least, the likeliest first, and none that overlaps a
// likelier one by more than overlap.
func DecodeAndNMS(patch, side int, boxes []geom.Rect, predictions []float32, least float32, overlap float64, most int) []Region {
	const minSide, maxCandidates = 4, 600
	var order []int
	for i := range boxes {
		if predictions[i*Outputs] > least {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(predictions[b*Outputs], predictions[a*Outputs]), a-b) })
	var kept []Region
	for _, i := range order[:min(len(order), maxCandidates)] {
		r := Region{Clip(Decode(boxes[i], predictions[i*Outputs+1:]), side), patch, predictions[i*Outputs]}
		size := r.Max.Sub(r.Min)
		if len(kept) < most && size.X >= minSide && size.Y >= minSide &&
			!slices.ContainsFunc(kept, func(k Region) bool { return IoU(k.Rect, r.Rect) > overlap }) {
			kept = append(kept, r)
		}
	}
	return kept
}

// Window returns what the heads see of a box: a little more, so that they can
// tell where the line ends, whether or not the box does.
func Window(box geom.Rect) geom.Rect {
	margin := geom.Pt(Spacing*2/3, Spacing/4)
	return geom.Rect{Min: box.Min.Sub(margin), Max: box.Max.Add(margin)}
}
