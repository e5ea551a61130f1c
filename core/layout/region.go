package layout

import (
	"math"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// setRegions makes a region of each block. Regions without text are kept, last.
func setRegions(p *page.Page, blocks []block) {
	var kept, regions []page.Region
	taken := map[string]bool{}
	for _, r := range p.Regions {
		if r.Kind != "" {
			kept, taken[r.ID] = append(kept, r), true
		}
	}
	lines, number := make([]page.Line, 0, len(p.Lines)), 0
	for _, b := range blocks {
		id := ""
		for id == "" || taken[id] {
			number++
			id = "r" + strconv.Itoa(number)
		}
		var points []geom.Point
		for _, l := range b.lines {
			l.source.Region = id
			lines = append(lines, *l.source)
			points = append(append(points, l.source.Polygon...), l.source.Baseline...)
		}
		regions = append(regions, page.Region{ID: id, Type: b.zone, Polygon: enclose(points, p.Width, p.Height)})
	}
	copy(p.Lines, lines)
	p.Regions = slices.Concat(regions, kept)
}

// enclose returns a convex ring of whole pixels around points. It stands a
// pixel clear of them, except at the edge of the picture.
func enclose(points []geom.Point, width, height int) geom.Polygon {
	box := geom.Bounds(points)
	limit := geom.Pt(max(float64(width-1), math.Ceil(box.Max.X)), max(float64(height-1), math.Ceil(box.Max.Y)))
	var grown []geom.Point
	for _, p := range geom.Hull(points) {
		grown = append(grown, geom.Polygon{
			{X: math.Floor(p.X - 1), Y: math.Floor(p.Y - 1)}, {X: math.Ceil(p.X + 1), Y: math.Floor(p.Y - 1)},
			{X: math.Floor(p.X - 1), Y: math.Ceil(p.Y + 1)}, {X: math.Ceil(p.X + 1), Y: math.Ceil(p.Y + 1)},
		}...)
	}
	for i, p := range grown {
		grown[i] = geom.Pt(max(0, min(p.X, limit.X)), max(0, min(p.Y, limit.Y)))
	}
	return geom.Hull(grown)
}
