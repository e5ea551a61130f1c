package format

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// cell writes a region's place in its table, or that it has none: in the TableCell
// of Transkribus, as the role that PAGE has had since 2018, or else in "custom".
func (w *pageWriter) cell(e *element, c *page.Cell) {
	switch {
	case e.name == "TableCell":
		if c != nil {
			e.set("row", strconv.Itoa(c.Row), "col", strconv.Itoa(c.Column), "rowSpan", cmp.Or(span(c.RowSpan), "1"), "colSpan", cmp.Or(span(c.ColumnSpan), "1"))
		}
	case w.version < "2018":
		e.setOptional("custom", withGroup(e.attr("custom"), "cell", cellGroup(c)))
	case c == nil:
		e.find("Roles").detach()
	default:
		e.ensure("Roles", e.after("Coords", "UserDefined", "Labels")).ensure("TableCellRole", 0).
			setOptional("rowIndex", strconv.Itoa(c.Row), "columnIndex", strconv.Itoa(c.Column), "rowSpan", span(c.RowSpan), "colSpan", span(c.ColumnSpan))
	}
}

// cornerIndexes spells which points of a TableCell are its corners, anticlockwise from the top left.
func cornerIndexes(g geom.Polygon) string {
	box := geom.Bounds(g).Corners()
	return strings.Join(mapSlice([]geom.Point{box[0], box[3], box[2], box[1]}, func(corner geom.Point) string {
		nearest := slices.MinFunc(g, func(a, b geom.Point) int { return cmp.Compare(a.Dist(corner), b.Dist(corner)) })
		return strconv.Itoa(slices.Index(g, nearest))
	}), " ")
}
