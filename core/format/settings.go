package format

import (
	"strconv"

	"github.com/mistara-dev/mistara/core/page"
)

// What PAGE and ALTO have no field for is spelt as groups of properties, in
// places that take free text.

// settings spells the fields of p that are ours alone.
func settings(p *page.Page) string {
	return group("mistara", append([]string{"method", p.Producer.Method, "model", p.Producer.Model, "imageDigest", p.ImageDigest}, choices(p)...)...)
}

// choices returns the keys and values of the settings that a person makes.
func choices(p *page.Page) []string {
	pairs := []string{"direction", string(p.Direction)}
	if p.Toplines {
		pairs = append(pairs, "toplines", "true")
	}
	if p.Checked {
		pairs = append(pairs, "checked", "true")
	}
	for _, name := range p.RegionTypes {
		pairs = append(pairs, "regionType", name)
	}
	for _, name := range p.LineTypes {
		pairs = append(pairs, "lineType", name)
	}
	return pairs
}

// readSettings reports whether text has settings, and if so gives them to p.
func readSettings(p *page.Page, text string) bool {
	get := func(key string) string { return property(text, "mistara", key) }
	direction := page.Direction(get("direction"))
	if direction != page.LeftToRight && direction != page.RightToLeft {
		return false
	}
	p.Direction, p.Producer.Method, p.Producer.Model, p.ImageDigest = direction, get("method"), get("model"), get("imageDigest")
	p.Toplines, p.Checked = get("toplines") == "true", get("checked") == "true"
	p.RegionTypes, p.LineTypes = properties(text, "mistara", "regionType"), properties(text, "mistara", "lineType")
	return true
}

// cellGroup spells a place in a table. c may be nil.
func cellGroup(c *page.Cell) string {
	if c == nil {
		return ""
	}
	return group("cell", "row", strconv.Itoa(c.Row), "column", strconv.Itoa(c.Column), "rowSpan", span(c.RowSpan), "columnSpan", span(c.ColumnSpan))
}

func span(n int) string { return unless(max(1, n), 1) }

func readCellGroup(text string) *page.Cell {
	get := func(key string) string { return property(text, "cell", key) }
	return newCell(get("row"), get("column"), get("rowSpan"), get("columnSpan"))
}

// newCell returns nil if neither a row nor a column is given.
func newCell(row, column, rowSpan, columnSpan string) *page.Cell {
	if row == "" && column == "" {
		return nil
	}
	extent := func(text string) int { return count(span(count(text))) }
	return &page.Cell{Row: count(row), Column: count(column), RowSpan: extent(rowSpan), ColumnSpan: extent(columnSpan)}
}
