package format

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A sheet is a page as the schemas and the tools that read them want it. Its
// coordinates name pixels of the picture, its IDs are valid and unique, every
// line is in a block, and every line and block has a polygon.
type sheet struct {
	*page.Page
	blocks []block
	ids    idSet
	// interleaved is set if reading block by block departs from the lines' order.
	interleaved bool
}

func newSheet(p *page.Page) sheet {
	toPixels := func(points []geom.Point) []geom.Point {
		for i, v := range points {
			points[i] = geom.Pt(pixel(v.X, p.Width), pixel(v.Y, p.Height))
		}
		return slices.Compact(points)
	}
	s := sheet{Page: reshaped(p, toPixels)}
	s.ids = nameAll(s.Page, xmlID)

	index := map[string]int{}
	for i, r := range s.Regions {
		index[r.ID] = i
		s.blocks = append(s.blocks, block{Region: r})
	}
	place := map[string]int{}
	for i := range s.Lines {
		l := &s.Lines[i]
		if l.Region == "" {
			l.Region = s.ids.numbered("region")
			index[l.Region] = len(s.blocks)
			s.blocks = append(s.blocks, block{Region: page.Region{ID: l.Region}})
		}
		if l.Polygon = ring(l.Polygon); len(l.Polygon) < 3 {
			l.Polygon = toPixels(corners(geom.Bounds(slices.Concat(l.Polygon, geom.Polygon(l.Baseline))).Grow(1)))
		}
		if len(l.Baseline) < 2 {
			l.Baseline = nil
		}
		b := &s.blocks[index[l.Region]]
		if b.lines == nil {
			place[b.ID], b.Kind = i, ""
		} else if s.Lines[i-1].Region != l.Region {
			s.interleaved = true
		}
		b.lines = append(b.lines, *l)
	}
	sortByRank(s.blocks, func(b block) (int, bool) { i, ok := place[b.ID]; return i, ok })

	for i := range s.blocks {
		b := &s.blocks[i]
		if b.Polygon = ring(b.Polygon); len(b.Polygon) < 3 {
			for _, l := range b.lines {
				b.Polygon = append(b.Polygon, l.Polygon...)
			}
			b.Polygon = corners(geom.Bounds(b.Polygon))
		}
	}
	return s
}

// pixel returns the nearest of 0 to size−1. kraken refuses a point at size.
func pixel(v float64, size int) float64 {
	if size > 0 {
		v = min(v, float64(size-1))
	}
	return math.Round(max(0, v))
}
