package fcn

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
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

// withoutSlivers drops the lines of a facing page, for a model without classifiers.
// Those learn to, and can tell such lines from notes near the edge.
func (v view) withoutSlivers(lines []line, m maps) []line {
	stride, frame := float64(m.stride), corners(geom.Rect{Max: geom.Pt(float64(v.scaled.X), float64(v.scaled.Y))}, identity())
	var lengths []float64
	for _, l := range lines {
		lengths = append(lengths, l.course.Length()*stride)
	}
	if len(lengths) == 0 {
		return lines
	}
	slices.Sort(lengths)
	usual := lengths[len(lengths)*4/5]
	for i, corner := range frame {
		inward := frame[(i+1)%4].Sub(corner).Unit().Up().Mul(-1)
		if math.Abs(inward.Dot(v.toScaled.X)) < math.Sqrt2/2 { // The facing page lies beside the lines, not above or below them.
			continue
		}
		// depths returns how far from the edge a line begins and ends.
		depths := func(l line) (near, far float64) {
			depth := func(p geom.Point) float64 {
				return v.toScaled.Apply(p.Mul(stride)).Sub(corner).Dot(inward)
			}
			a, b := depth(l.course[0]), depth(l.course[len(l.course)-1])
			return min(a, b), max(a, b)
		}
		widest := min(sliverOfPicture*frame[(i+2)%4].Sub(corner).Dot(inward), sliverOfLines*usual)
		short, long, width := 0, 0, 0.0
		for _, l := range lines {
			near, far := depths(l)
			switch {
			case near > edgeReach*l.spacing*stride || far-near < 0.7*l.course.Length()*stride:
			case far < widest:
				short, width = short+1, max(width, far)
			default:
				long++ // the page's own text comes up to this edge
			}
		}
		if short >= sliverLines && short > 2*long {
			lines = slices.DeleteFunc(lines, func(l line) bool { _, far := depths(l); return far <= width+m.unit*stride/2 })
		}
	}
	return lines
}

func identity() geom.Affine { return geom.Affine{X: geom.Pt(1, 0), Y: geom.Pt(0, 1)} }
