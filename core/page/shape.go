package page

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// Path returns the course of l: its baseline, or else its blob line or the lower
// side of its polygon's box. It is never empty, and must not be written to.
func (l *Line) Path() geom.Polyline {
	switch {
	case len(l.Baseline) > 1:
		return l.Baseline
	case len(l.BlobLine) > 1:
		return l.BlobLine
	}
	box := geom.Bounds(slices.Concat(l.Polygon, geom.Polygon(l.Baseline)))
	return geom.Polyline{{X: box.Min.X, Y: box.Max.Y}, box.Max}
}

// Height returns the mean height of l's polygon, or 0 if it has none.
func (l *Line) Height() float64 { return math.Abs(l.Polygon.Area()) / max(1, l.Path().Length()) }

// Bounds returns the range of the coordinates of the picture's pixels. It is
// unlimited to the right and below if p states no size.
func (p *Page) Bounds() geom.Rect {
	if p.Width <= 0 || p.Height <= 0 {
		return geom.Rect{Max: geom.Pt(geom.MaxCoordinate, geom.MaxCoordinate)}
	}
	return geom.Rect{Max: geom.Pt(float64(max(1, p.Width-1)), float64(max(1, p.Height-1)))}
}

// RegionAt returns the ID of the smallest text region that holds point, or "".
func (p *Page) RegionAt(point geom.Point) (id string) {
	smallest := math.Inf(1)
	for _, r := range p.Regions {
		if r.Kind == KindText && r.Polygon.Contains(point) {
			if area := math.Abs(r.Polygon.Area()); area < smallest {
				id, smallest = r.ID, area
			}
		}
	}
	return id
}

// Enclose returns a convex ring of whole pixels around points. It stands two
// pixels clear of them, except at the edge of the picture.
func (p *Page) Enclose(points []geom.Point) geom.Polygon {
	const clearance = 2
	bounds := p.Bounds()
	var corners []geom.Point
	for _, v := range geom.Hull(points) {
		for _, corner := range (geom.Rect{Min: v, Max: v}).Grow(clearance).Corners() {
			corners = append(corners, bounds.Clamp(corner.Round()))
		}
	}
	return geom.Hull(corners)
}

// GrowRegions makes each chosen region that is FromProgram hold the lines and the
// regions within it. A region that holds them already stays as it is.
func (p *Page) GrowRegions(chosen func(*Region) bool) {
	bounds, contents := p.Bounds(), map[string][]geom.Polygon{}
	for _, l := range p.Lines {
		if len(l.Polygon) > 0 {
			contents[l.Region] = append(contents[l.Region], l.Polygon)
		}
	}
	for i := range slices.Backward(p.Regions) { // the inner ones first
		r := &p.Regions[i]
		if r.Origin == FromProgram && chosen(r) {
			inner := make([]geom.Polygon, len(contents[r.ID]))
			for k, g := range contents[r.ID] {
				inner[k] = transform(g, bounds.Clamp)
			}
			r.Polygon = p.grown(r.Polygon, inner)
		}
		if len(r.Polygon) > 0 {
			contents[r.Parent] = append(contents[r.Parent], r.Polygon)
		}
	}
}

// grown returns outer with what is needed to hold inner. It adds only the
// surroundings of each ring, so that it does not swallow a neighbour.
func (p *Page) grown(outer geom.Polygon, inner []geom.Polygon) geom.Polygon {
	const attempts = 3 // rounding may shift an edge across a ring that touched it
	for attempt := 0; ; attempt++ {
		parts := []geom.Polygon{outer}
		for _, g := range inner {
			if !outer.Covers(g.Edge()) {
				parts = append(parts, p.Enclose(g))
			}
		}
		switch {
		case len(parts) == 1:
			return outer
		case len(outer) < 3 || attempt == attempts:
			return geom.Hull(slices.Concat(parts...))
		}
		outer = geom.Merge(parts...)
	}
}
