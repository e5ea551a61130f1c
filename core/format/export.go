package format

import (
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// An exportPage is a page as the schemas and the tools that read them want it. Its
// coordinates name pixels of the picture, its IDs are unique, every line is in a
// region, every shape has a polygon, and every region and line has a direction.
// A region comes in the order of its first line.
type exportPage struct {
	*page.Page
	tree    page.Tree
	linesOf map[string][]*page.Line // by region
	grids   map[string]image.Point  // the columns and rows of each table
	// derived are the regions that had no polygon, and were given one around their content.
	derived map[string]bool
	ids     idSet
	renamed []renaming
}

// newExportPage passes each ID through clean, which is also told the kind of its shape.
func newExportPage(p *page.Page, clean func(id, stem string) string) exportPage {
	x := exportPage{linesOf: map[string][]*page.Line{}, grids: map[string]image.Point{}, derived: map[string]bool{}}
	x.Page = p.Transform(func(v geom.Point) geom.Point { return geom.Pt(pixel(v.X, p.Width), pixel(v.Y, p.Height)) })
	var words []slot
	for i := range x.Lines {
		l := &x.Lines[i]
		if l.Baseline = slices.Compact(l.Baseline); len(l.Baseline) < 2 {
			l.Polygon, l.Baseline = x.area(l.Polygon, l.Baseline), nil
		}
		l.Polygon = x.area(l.Polygon, l.Baseline)
		for j := range l.Words {
			w := &l.Words[j]
			words = append(words, slot{&w.ID, "word"})
			for k := range w.Glyphs {
				words = append(words, slot{&w.Glyphs[k].ID, "glyph"})
			}
		}
	}
	x.ids, x.renamed = nameAll(x.Page, clean, words...)
	x.addMissingRegions(clean)
	x.sortRegions()
	resolveDirections(x.Page)

	contents := map[string][]geom.Point{}
	for i := range slices.Backward(x.Regions) {
		r := &x.Regions[i]
		for _, l := range x.linesOf[r.ID] {
			r.Kind, contents[r.ID] = page.KindText, append(contents[r.ID], l.Polygon...)
		}
		x.derived[r.ID] = len(r.Polygon) == 0
		r.Polygon = x.area(r.Polygon, contents[r.ID])
		contents[r.Parent] = append(contents[r.Parent], r.Polygon...)
		if c, size := r.Cell, x.grids[r.Parent]; c != nil {
			x.grids[r.Parent] = image.Pt(max(size.X, c.Column+max(1, c.ColumnSpan)), max(size.Y, c.Row+max(1, c.RowSpan)))
		}
	}
	return x
}

// area returns g without repeated points or, if it then has fewer than three, a box around it and more.
func (x exportPage) area(g geom.Polygon, more []geom.Point) geom.Polygon {
	if g = ring(slices.Compact(g)); len(g) >= 3 {
		return g
	}
	box := geom.Bounds(append(g, more...)).Grow(1)
	return geom.Rect{Min: x.Bounds().Clamp(box.Min), Max: x.Bounds().Clamp(box.Max)}.Corners()
}

// addMissingRegions gives each run of lines without a region one of their own.
func (x exportPage) addMissingRegions(clean func(id, stem string) string) {
	id := ""
	for i := range x.Lines {
		l := &x.Lines[i]
		if l.Region != "" {
			id = ""
		} else if l.Region = id; id == "" {
			for id = x.ids.numbered("region"); clean(id, "") != id; {
				id = x.ids.numbered("region")
			}
			l.Region, x.Regions = id, append(x.Regions, page.Region{ID: id})
		}
		x.linesOf[l.Region] = append(x.linesOf[l.Region], l)
	}
}

func (x *exportPage) sortRegions() {
	x.NestRegions()
	tree, first := x.Tree(), map[string]int{}
	for i, l := range slices.Backward(x.Lines) {
		for r := range tree.Up(l.Region) {
			first[r.ID] = i
		}
	}
	// Regions without lines keep their places.
	var places []int
	var sorted []page.Region
	for i, r := range x.Regions {
		if hasKey(first, r.ID) {
			places, sorted = append(places, i), append(sorted, r)
		}
	}
	slices.SortStableFunc(sorted, func(a, b page.Region) int { return first[a.ID] - first[b.ID] })
	for k, i := range places {
		x.Regions[i] = sorted[k]
	}
	x.NestRegions()
	x.tree = x.Tree()
}

// pixel returns the nearest of 0 to size−1. kraken refuses a point at size.
func pixel(v float64, size int) float64 {
	if size > 0 {
		v = min(v, float64(size-1))
	}
	return math.Round(max(0, v))
}
