package fcn

import (
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
)

// A photograph of one page often shows a strip of the facing one. Its lines
// run off the picture after a few letters, and belong to another picture.
const (
	// A sliver has at least so many lines that end within edgeReach spacings of the edge.
	sliverLines = 3
	edgeReach   = 1.0
	// It is at most this share of the picture, and of the page's own lines' length.
	sliverOfPicture = 0.15
	sliverOfLines   = 0.4
)

// withoutSlivers drops the lines of a facing page. frame is that of the scaled picture.
func (v view) withoutSlivers(lines []line, frame frame) []line {
	var lengths []float64
	for _, l := range lines {
		lengths = append(lengths, l.course.Length()*linemap.Shrink)
	}
	if len(lengths) == 0 {
		return lines
	}
	slices.Sort(lengths)
	usual := lengths[len(lengths)*4/5]
	for i, corner := range frame {
		inward := frame[(i+1)%4].Sub(corner).Unit().Up().Mul(-1)
		// depths returns how far from the edge a line begins and ends.
		depths := func(l line) (near, far float64) {
			depth := func(p geom.Point) float64 {
				return v.toScaled.Apply(p.Mul(linemap.Shrink)).Sub(corner).Dot(inward)
			}
			a, b := depth(l.course[0]), depth(l.course[len(l.course)-1])
			return min(a, b), max(a, b)
		}
		widest := min(sliverOfPicture*frame[(i+2)%4].Sub(corner).Dot(inward), sliverOfLines*usual)
		short, long, width := 0, 0, 0.0
		for _, l := range lines {
			near, far := depths(l)
			switch {
			case near > edgeReach*l.spacing*linemap.Shrink || far-near < 0.7*l.course.Length()*linemap.Shrink:
			case far < widest:
				short, width = short+1, max(width, far)
			default:
				long++ // the page's own text comes up to this edge
			}
		}
		if short >= sliverLines && short > 2*long {
			lines = slices.DeleteFunc(lines, func(l line) bool { _, far := depths(l); return far <= width+linemap.Spacing/2 })
		}
	}
	return lines
}

// A frame is the corners of a photograph, clockwise.
type frame [4]geom.Point

func wholeFrame(size image.Point) frame {
	w, h := float64(size.X), float64(size.Y)
	return frame{{}, {X: w}, {X: w, Y: h}, {Y: h}}
}

// frameOf returns a picture's own corners, unless a program has turned the
// photograph and filled up the picture with one grey. The photograph then
// touches each side with one corner.
func frameOf(picture *image.Gray) frame {
	const inset, flat = 3, 4 // pixels from the side; grey levels
	whole, fill := wholeFrame(picture.Rect.Size()), int(picture.Pix[0])
	filled := func(p geom.Point) bool {
		d := int(picture.GrayAt(int(p.X), int(p.Y)).Y) - fill
		return -flat <= d && d <= flat
	}
	var turned frame
	for i, corner := range whole {
		side := whole[(i+1)%4].Sub(corner)
		along := side.Unit()
		first, last := math.Inf(1), math.Inf(-1)
		for t := 0.5; t < side.Len(); t++ {
			if !filled(corner.Add(along.Mul(t)).Sub(along.Up().Mul(inset - 0.5))) {
				first, last = min(first, t), t
			}
		}
		if last < first || last-first > side.Len()/8 {
			return whole
		}
		turned[i] = corner.Add(along.Mul((first + last) / 2))
	}
	for i, corner := range turned {
		if math.Abs(turned[(i+1)%4].Sub(corner).Unit().Dot(turned[(i+3)%4].Sub(corner).Unit())) > 0.05 {
			return whole
		}
	}
	return turned
}
