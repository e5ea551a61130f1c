package synth

import (
	"math"

	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/font/opentype"

	"github.com/mistara-dev/mistara/core/geom"
)

// A glyph is a letter's outline in bodies, cut into pieces short enough to bend.
type glyph struct {
	contours        [][]vertex
	bounds          geom.Rect
	area, perimeter float64
}

type vertex struct{ at, outward geom.Point }

func (g *glyph) centre() geom.Point { return g.bounds.Min.Lerp(g.bounds.Max, 0.5) }

// newGlyph flattens an outline. An upright glyph is turned so that it stands
// upright in a line that runs down the page.
func newGlyph(outline font.GlyphOutline, scale float64, upright bool) *glyph {
	const piece = 0.11 // bodies
	point := func(p opentype.SegmentPoint) geom.Point {
		q := geom.Pt(float64(p.X), float64(p.Y)).Mul(scale)
		if upright {
			return geom.Pt(-q.Y, q.X-0.05)
		}
		return q
	}
	var rings []geom.Polygon
	var pen geom.Point
	for _, segment := range outline.Segments {
		controls := []geom.Point{pen}
		for _, p := range segment.ArgsSlice() {
			controls = append(controls, point(p))
		}
		pen = controls[len(controls)-1]
		if segment.Op == opentype.SegmentOpMoveTo || len(rings) == 0 {
			rings = append(rings, geom.Polygon{pen})
			continue
		}
		ring := &rings[len(rings)-1]
		n := math.Ceil(geom.Polyline(controls).Length() / piece)
		for i := 1.0; i <= n; i++ {
			*ring = append(*ring, bezier(controls, i/n))
		}
	}

	g := &glyph{}
	var all []geom.Point
	for _, ring := range rings {
		g.area += ring.Area()
		g.perimeter += geom.Polyline(ring).Length()
		all = append(all, ring...)
	}
	// TrueType and CFF outlines wind in opposite ways.
	winding := math.Copysign(1, g.area)
	g.area, g.bounds = math.Abs(g.area), geom.Bounds(all)
	for _, ring := range rings {
		contour := make([]vertex, len(ring))
		for i, p := range ring {
			along := ring[(i+1)%len(ring)].Sub(ring[(i+len(ring)-1)%len(ring)])
			contour[i] = vertex{p, along.Unit().Up().Mul(winding)}
		}
		g.contours = append(g.contours, contour)
	}
	return g
}

// bezier evaluates a curve of up to four control points.
func bezier(controls []geom.Point, t float64) geom.Point {
	var p [4]geom.Point
	for n := copy(p[:], controls); n > 1; n-- {
		for i := range n - 1 {
			p[i] = p[i].Lerp(p[i+1], t)
		}
	}
	return p[0]
}

// ribbon returns the outline of a stroke along path. A tapered one thins to a
// hair at its end.
func ribbon(path geom.Polyline, width float64, tapered bool) geom.Polygon {
	ring := make(geom.Polygon, 2*len(path))
	for i, p := range path {
		half := width / 2
		if tapered {
			half *= 1 - 0.6*float64(i)/float64(len(path))
		}
		side := path.Tangent(i, 1).Up().Mul(half)
		ring[i], ring[len(ring)-1-i] = p.Add(side), p.Sub(side)
	}
	return ring
}

// curve samples a Bézier curve.
func curve(controls ...geom.Point) geom.Polyline {
	path := make(geom.Polyline, 13)
	for i := range path {
		path[i] = bezier(controls, float64(i)/float64(len(path)-1))
	}
	return path
}
