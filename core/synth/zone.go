package synth

import (
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// noLine is the type of writing that is left out of the truth, such as a stamp's.
const noLine = ""

// closeRegion makes a region of the lines written since the last one.
func (s *canvas) closeRegion(zone string) {
	var points []geom.Point
	for _, line := range s.truth.Lines[s.placed:] {
		points = append(points, line.Polygon...)
	}
	switch {
	case len(points) == 0:
	case s.wild:
		var grown []geom.Point
		margin := s.spacing * s.between(0.05, 0.2)
		for _, p := range geom.Hull(points) {
			grown = append(grown, corners(geom.Rect{Min: p, Max: p}.Grow(margin))...)
		}
		outline := geom.Hull(grown)
		if box := s.skewedBox(outline); zone == page.MainZone || zone == page.TableZone || math.Abs(outline.Area()) > 0.7*math.Abs(box.Area()) {
			outline = box
		}
		s.closeRegionAs(zone, outline)
	default:
		s.closeRegionAs(zone, corners(geom.Bounds(points)))
	}
}

// skewedBox returns the box around points whose sides run with the writing.
func (s *canvas) skewedBox(points []geom.Point) geom.Polygon {
	toPage := geom.Affine{X: heading(-s.skew), Y: heading(math.Pi/2 - s.skew)}
	toFlat, flat := toPage.Inverse(), make([]geom.Point, len(points))
	for i, p := range points {
		flat[i] = toFlat.Apply(p)
	}
	box := corners(geom.Bounds(flat))
	for i, p := range box {
		box[i] = toPage.Apply(p)
	}
	return box
}

// closeRegionAs is closeRegion with a given outline, which may hold no line.
func (s *canvas) closeRegionAs(zone string, outline geom.Polygon) {
	id := s.addRegion(zone, outline)
	for ; s.placed < len(s.truth.Lines); s.placed++ {
		s.truth.Lines[s.placed].Region = id
	}
}

func (s *canvas) addRegion(zone string, outline geom.Polygon) (id string) {
	for i, p := range outline {
		outline[i] = geom.Pt(min(max(p.X, 0), float64(s.width)), min(max(p.Y, 0), float64(s.height)))
	}
	id = fmt.Sprintf("r%d", len(s.truth.Regions)+1)
	s.truth.Regions = append(s.truth.Regions, page.Region{ID: id, Type: zone, Polygon: outline})
	return id
}

// addZone records a zone without lines at r of the flat sheet, and claims it.
func (s *canvas) addZone(zone string, r geom.Rect) {
	outline := s.warpedCorners(r)
	s.claimRect(geom.Bounds(outline), false)
	s.addRegion(zone, outline)
}

func (s *canvas) warpedCorners(r geom.Rect) geom.Polygon {
	outline := corners(r)
	for i, p := range outline {
		outline[i] = s.warp(p)
	}
	return outline
}

// claimCell is the side, in pixels, of the cells in which a canvas records what is occupied.
const claimCell = 3

// claim marks points as occupied. If onlyFree, it refuses when one already is.
func (s *canvas) claim(points []geom.Point, onlyFree bool) bool {
	var cells []int
	for _, p := range points {
		if x, y := int(p.X), int(p.Y); x >= 0 && y >= 0 && x < s.width && y < s.height {
			cells = append(cells, y/claimCell*(s.width/claimCell+1)+x/claimCell)
		}
	}
	if onlyFree && slices.ContainsFunc(cells, func(i int) bool { return s.claimed[i] }) {
		return false
	}
	for _, i := range cells {
		s.claimed[i] = true
	}
	return true
}

func (s *canvas) claimRect(r geom.Rect, onlyFree bool) bool { return s.claim(lattice(r), onlyFree) }

// claimLine claims the band of a line's bodies.
func (s *canvas) claimLine(r sampledCourse, from, to, body float64, onlyFree bool) bool {
	points := lattice(geom.Rect{Min: geom.Pt(from-0.3*body, -0.25*body), Max: geom.Pt(to+0.3*body, 1.4*body)})
	for i, p := range points {
		points[i] = r.at(p)
	}
	return s.claim(points, onlyFree)
}

func lattice(r geom.Rect) (points []geom.Point) {
	for y := r.Min.Y; y <= r.Max.Y; y += claimCell {
		for x := r.Min.X; x <= r.Max.X; x += claimCell {
			points = append(points, geom.Pt(x, y))
		}
	}
	return points
}
