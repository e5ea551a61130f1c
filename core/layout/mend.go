package layout

import (
	"math"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// Mend makes p's regions valid after its lines have changed, and disturbs as
// little as it can. A line without a region joins that of the nearest line,
// next to which it is then read, or gets its own if it stands alone. A region
// out of which a line sticks grows into a convex ring around both.
func Mend(p *page.Page) {
	index := map[string]int{}
	for i, r := range p.Regions {
		index[r.ID] = i
	}
	var placed, strays []page.Line
	for _, l := range p.Lines {
		if _, ok := index[l.Region]; ok {
			placed = append(placed, l)
		} else {
			strays = append(strays, l)
		}
	}
	keepOrder := len(placed) == 0 // a page without regions has only its order
	for _, l := range strays {
		at := len(placed)
		if i, before := nextTo(&l, placed); i >= 0 && (!keepOrder || placed[i].Region == placed[at-1].Region) {
			if l.Region = placed[i].Region; !keepOrder {
				if at = i + 1; before {
					at = i
				}
			}
		} else {
			for number, taken := len(p.Regions)+1, true; taken; number++ {
				l.Region = "r" + strconv.Itoa(number)
				_, taken = index[l.Region]
			}
			index[l.Region] = len(p.Regions)
			p.Regions = append(p.Regions, page.Region{ID: l.Region})
		}
		placed = slices.Insert(placed, at, l)
	}
	copy(p.Lines, placed)

	outside := make([][]geom.Point, len(p.Regions))
	for _, l := range p.Lines {
		if i := index[l.Region]; !holds(p.Regions[i].Polygon, l.Polygon) {
			outside[i] = append(outside[i], l.Polygon...)
		}
	}
	for i, points := range outside {
		if points != nil {
			p.Regions[i].Polygon = hull(append(enclose(points, p.Width, p.Height), p.Regions[i].Polygon...))
		}
	}
}

// nextTo returns the index of the line among others that is nearest to l, or −1
// if all are several line heights away, and whether l is read before it.
func nextTo(l *page.Line, others []page.Line) (nearest int, before bool) {
	const reach = 3 // heights
	own := newLine(l)
	middle := own.path[0].Lerp(own.path[len(own.path)-1], 0.5)
	middle = own.path.Nearest(middle)
	nearest, least := -1, math.Inf(1)
	for i := range others {
		other := newLine(&others[i])
		d := middle.Sub(other.path.Nearest(middle))
		height := math.Abs(others[i].Polygon.Area()) / other.length
		if d.Len() < min(least, reach*height) {
			nearest, least, before = i, d.Len(), d.Dot(other.heading.Up()) > 0
		}
	}
	return nearest, before
}

// holds reports whether inner lies in outer, edges included.
func holds(outer, inner geom.Polygon) bool {
	if len(outer) < 3 {
		return len(inner) == 0
	}
	edge := append(slices.Clone(geom.Polyline(outer)), outer[0])
	for _, p := range inner {
		if !outer.Contains(p) && edge.Nearest(p).Dist(p) > 1e-6 {
			return false
		}
	}
	// An edge of inner may still cut across a notch of outer.
	box := geom.Bounds(inner)
	return !slices.ContainsFunc(outer, func(p geom.Point) bool {
		return box.Overlaps(geom.Rect{Min: p, Max: p}) && inner.Contains(p) &&
			append(slices.Clone(geom.Polyline(inner)), inner[0]).Nearest(p).Dist(p) > 1e-6
	})
}
