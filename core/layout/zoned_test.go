package layout_test

import (
	"slices"
	"strconv"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// A column is so many lines of one length, 30 pixels apart, in a zone of a type.
type column struct {
	zone         string
	x, y, length float64
	lines        int
}

func zonedPage(columns ...column) *page.Page {
	p := &page.Page{Width: 1200, Height: 900}
	for i, c := range columns {
		p.Regions = append(p.Regions, page.Region{ID: strconv.Itoa(i), Type: c.zone})
		for row := range c.lines {
			from := geom.Pt(c.x, c.y+30*float64(row))
			box := geom.Rect{Min: from.Sub(geom.Pt(0, 18)), Max: from.Add(geom.Pt(c.length, 6))}
			p.Lines = append(p.Lines, page.Line{
				ID: strconv.Itoa(len(p.Lines)), Region: strconv.Itoa(i), Baseline: geom.Polyline{from, from.Add(geom.Pt(c.length, 0))}, Polygon: box.Corners(),
			})
		}
	}
	layout.ArrangeZones(p, make([]bool, len(p.Lines)))
	return p
}

func TestArrangeZones(t *testing.T) {
	cells := func(zones ...string) (columns []column) {
		for i, zone := range zones {
			columns = append(columns, column{zone, 100 + 150*float64(i), 100, 60, 10})
		}
		return columns
	}
	for name, c := range map[string]struct {
		columns []column
		want    []string
	}{
		"the number first, and notes last": {
			[]column{{page.MarginTextZone, 20, 200, 60, 2}, {page.MainZone, 540, 100, 400, 12}, {page.MainZone, 110, 100, 400, 12}, {page.NumberingZone, 1000, 40, 30, 1}},
			[]string{page.NumberingZone, page.MainZone, page.MainZone, page.MarginTextZone},
		},
		"cells that were taken for notes": {cells(page.MarginTextZone, page.TableZone, page.MainZone, page.MarginTextZone), []string{page.TableZone}},
		"a user's own columns":            {cells("Col_1", "Col_2", "Col_3"), []string{"Col_1", "Col_2", "Col_3"}},
	} {
		p := zonedPage(c.columns...)
		var got []string
		for i, r := range p.Regions {
			if got = append(got, r.Type); i > 0 && len(geom.Intersect(r.Polygon, p.Regions[i-1].Polygon)) > 0 {
				t.Errorf("%s: region %d overlaps the one before", name, i)
			}
		}
		if checkRegions(t, p); !slices.Equal(got, c.want) {
			t.Errorf("%s: the regions are %v, want %v", name, got, c.want)
		}
	}
}
