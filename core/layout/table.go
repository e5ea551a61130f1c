package layout

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// Tabulate gives each TableZone of an arranged page its cells, and puts their
// lines in order row by row. Empty cells are left out. A list of one column
// stays as it is, and prose becomes a MainZone.
func Tabulate(p *page.Page) {
	places := map[string][]int{}
	for i, l := range p.Lines {
		places[l.Region] = append(places[l.Region], i)
	}
	regions := make([]page.Region, 0, len(p.Regions))
	for _, r := range p.Regions {
		var cells []page.Region
		if page.BaseType(r.Type) == page.TableZone && r.Cell == nil && len(places[r.ID]) > 0 {
			cells = tabulate(p, &r, places[r.ID])
		}
		regions = append(append(regions, r), cells...)
	}
	p.Regions = regions
}

// tabulate returns the cells of table, whose lines are at places in p.Lines.
func tabulate(p *page.Page, table *page.Region, places []int) (cells []page.Region) {
	lines := make([]page.Line, len(places))
	for i, at := range places {
		lines[i] = p.Lines[at]
	}
	g := newGrid(lines, p.Direction == page.RightToLeft)
	g.findColumns()
	if !g.hasCells() {
		if g.isProse() {
			table.Type = page.MainZone
		}
		return nil
	}
	g.findRows()
	slices.SortStableFunc(g.entries, func(a, b *entry) int {
		return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column), cmp.Compare(a.y, b.y))
	})
	corners := slices.Clone(table.Polygon)
	for rest := g.entries; len(rest) > 0; {
		// A line that spans columns takes what lies under it into its cell.
		first, last, n := rest[0], rest[0].lastColumn, 1
		for ; n < len(rest) && rest[n].row == first.row && rest[n].column <= last; n++ {
			last = max(last, rest[n].lastColumn)
		}
		cell := page.Region{
			ID: fmt.Sprintf("%s_%d_%d", table.ID, first.row, first.column), Parent: table.ID,
			Cell: &page.Cell{Row: first.row, Column: first.column},
		}
		if last > first.column {
			cell.Cell.ColumnSpan = last - first.column + 1
		}
		var points []geom.Point
		for _, e := range g.inReadingOrder(rest[:n]) {
			e.source.Region = cell.ID
			p.Lines[places[0]], places = *e.source, places[1:]
			points = append(append(points, e.source.Polygon...), e.source.Baseline...)
		}
		cell.Polygon = enclose(points, p.Width, p.Height)
		cells, corners, rest = append(cells, cell), append(corners, cell.Polygon...), rest[n:]
	}
	table.Kind, table.Polygon = page.KindTable, geom.Hull(corners)
	return cells
}

// A grid is the lines of a table in a frame where they run level, and where
// columns are read from low x to high.
type grid struct {
	entries []*entry
	columns [][]*entry // each from the top
	spacing float64    // of the lines within a cell
}

// An entry is a line of a table.
type entry struct {
	source                  *page.Line
	left, right, y          float64
	row, column, lastColumn int
}

func (e *entry) length() float64 { return e.right - e.left }

func byHeight(a, b *entry) int { return cmp.Compare(a.y, b.y) }

func newGrid(sources []page.Line, mirror bool) *grid {
	lines, paths := make([]*line, len(sources)), make([]geom.Polyline, len(sources))
	for i := range sources {
		lines[i] = newLine(&sources[i])
		paths[i] = slices.Clone(lines[i].path)
	}
	level, _ := takeFlow(lines, mirror)
	var along geom.Point
	for _, l := range level {
		along = along.Add(l.heading.Mul(l.length))
	}
	along = along.Unit()
	g := &grid{spacing: max(1, newFlow(level).spacing)}
	for i, path := range paths {
		for k, p := range path {
			if path[k] = geom.Pt(p.Dot(along), -p.Dot(along.Up())); mirror {
				path[k].X *= -1
			}
		}
		box := geom.Bounds(path)
		g.entries = append(g.entries, &entry{source: &sources[i], left: box.Min.X, right: box.Max.X, y: (box.Min.Y + box.Max.Y) / 2})
	}
	return g
}

// inReadingOrder sorts the lines of a cell from the top, and pieces of one line from its start.
func (g *grid) inReadingOrder(cell []*entry) []*entry {
	slices.SortStableFunc(cell, byHeight)
	for from, i := 0, 1; i <= len(cell); i++ {
		if i == len(cell) || cell[i].y-cell[from].y > sameLine*g.spacing {
			slices.SortStableFunc(cell[from:i], func(a, b *entry) int { return cmp.Compare(a.left, b.left) })
			from = i
		}
	}
	return cell
}

// Lengths in line spacings.
const (
	sameLine      = 0.35 // the most by which the heights of a line's pieces differ
	maxFigure     = 1.6  // the length of a number
	maxShortEntry = 6    // the usual length in a column that is no running text
	minProse      = 9    // the usual length in one that is
)

// hasCells reports whether there are several columns, of which one has short entries.
func (g *grid) hasCells() bool {
	filled, short := 0, 0
	for _, column := range g.columns {
		if len(column) >= columnRows {
			if filled++; usualLength(column) < maxShortEntry*g.spacing && 8*len(column) >= len(g.entries)/len(g.columns) {
				short++
			}
		}
	}
	return filled >= 2 && short >= 1
}

// isProse reports whether most lines are long, and fill their column.
func (g *grid) isProse() bool {
	full := 0
	for _, column := range g.columns {
		usual := usualLength(column)
		for _, e := range column {
			if usual > minProse*g.spacing && max(e.length()-usual, usual-e.length()) < 0.1*usual {
				full++
			}
		}
	}
	return 5*full > 3*len(g.entries)
}

func usualLength(column []*entry) float64 {
	lengths := make([]float64, len(column))
	for i, e := range column {
		lengths[i] = e.length()
	}
	return quantile(lengths, 0.5)
}

// quantile returns the value below which a share of values lie, or 0 if there are none. It sorts them.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}
