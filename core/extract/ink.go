package extract

import (
	"context"
	"image"
	"math"
	"slices"
	"sort"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

const (
	cellsPerSpacing = 8
	maxCells        = 1 << 21
	speckSide       = 1.0 / 32 // a component with less area than this squared is dust
)

// ink is a page's components, split by a grid of square cells. Whatever the
// resolution, a line then has about as many atoms, and only painting them
// touches pixels.
type ink struct {
	picture       *image.Gray
	pen           float64     // the usual width of a stroke, in pixels
	limit         image.Point // the greatest coordinates of a line: the last pixel's, as other tools demand
	spacing       float64     // the page's usual line spacing, in pixels
	cell          int         // pixels a side, at most 255
	columns, rows int
	atoms         []atom  // cell by cell, in rows
	inCell        []int32 // each cell's first atom, and one entry more
	strokes       [][]stroke
	members       groups // the atoms of each component
}

// An atom is what one component has in one cell: the smallest piece that can be
// given to a line.
type atom struct {
	component   int32
	column, row int32
	first       int32 // in strokes[row]
	count, area uint16
	grey        uint8   // of its darkest pixel, or nearly
	x, y        float32 // the centroid
}

// A stroke is a run within a cell, counted from the cell's corner.
type stroke struct{ y, x0, x1 uint8 }

func (a *atom) centre() geom.Point { return geom.Pt(float64(a.x), float64(a.y)) }

func (k *ink) strokesOf(a *atom) []stroke { return k.strokes[a.row][a.first:][:a.count] }

func newInk(ctx context.Context, runs []raster.Run, component []int32, n int, picture *image.Gray, spacing float64, threads int) (*ink, error) {
	size := picture.Rect.Size()
	k := &ink{picture: picture, pen: penWidth(runs, spacing), limit: image.Pt(max(1, size.X-1), max(1, size.Y-1)), spacing: spacing}
	k.cell = min(255, max(2, int(math.Round(spacing/cellsPerSpacing)), int(math.Sqrt(float64(size.X)*float64(size.Y)/maxCells))+1))
	k.columns, k.rows = (size.X+k.cell-1)/k.cell, (size.Y+k.cell-1)/k.cell
	n = dropDust(runs, component, n, int32(min(spacing*speckSide*spacing*speckSide, 1<<30)))

	k.strokes = make([][]stroke, k.rows)
	strips, splitters := make([][]atom, k.rows), make([]cellSplitter, parallel.Workers(threads))
	firstAt := func(y int) int { return sort.Search(len(runs), func(i int) bool { return int(runs[i].Y) >= y }) }
	err := parallel.For(ctx, threads, k.rows, func(worker, row int) {
		from, to := firstAt(row*k.cell), firstAt((row+1)*k.cell)
		strips[row], k.strokes[row] = splitters[worker].split(k, row, runs[from:to], component[from:to])
	})
	if err != nil {
		return nil, err
	}
	k.atoms = slices.Concat(strips...)
	k.inCell = make([]int32, k.columns*k.rows+1)
	of := make([]int32, len(k.atoms))
	for i, a := range k.atoms {
		k.inCell[int(a.row)*k.columns+int(a.column)+1]++
		of[i] = a.component
	}
	accumulate(k.inCell)
	k.members = groupBy(of, n)
	return k, nil
}

// penWidth returns the length of run that a third of the ink is shorter than,
// counting only runs that are short enough to cross a stroke.
func penWidth(runs []raster.Run, spacing float64) float64 {
	pixels, total := make([]int, max(2, int(spacing/4))+1), 0
	for _, r := range runs {
		if n := int(r.X1 - r.X0); n < len(pixels) {
			pixels[n], total = pixels[n]+n, total+n
		}
	}
	width := 1
	for seen := pixels[1]; 3*seen < total; seen += pixels[width] {
		width++
	}
	return float64(width)
}

// dropDust renumbers the components of at least minArea pixels, gives the runs of
// the others −1, and returns how many are left.
func dropDust(runs []raster.Run, component []int32, n int, minArea int32) int {
	area := make([]int32, n)
	for i, r := range runs {
		area[component[i]] = min(minArea, area[component[i]]+r.X1-r.X0)
	}
	number, kept := area, int32(0)
	for c := range area {
		if area[c] < minArea {
			number[c] = -1
			continue
		}
		number[c] = kept
		kept++
	}
	for i, c := range component {
		component[i] = number[c]
	}
	return int(kept)
}

// A cellSplitter is the working memory for cutting one row of cells into atoms.
type cellSplitter struct {
	cells  [][]cellRun
	column []int32 // of each x, which saves a division for each run
	atoms  []atom
}

type cellRun struct {
	component int32
	stroke
}

func (d *cellSplitter) split(k *ink, row int, runs []raster.Run, component []int32) ([]atom, []stroke) {
	cell, total := int32(k.cell), 0
	if d.cells == nil {
		d.cells, d.column = make([][]cellRun, k.columns), make([]int32, k.picture.Rect.Dx())
		for x := range d.column {
			d.column[x] = int32(x) / cell
		}
	}
	for i, r := range runs {
		if component[i] < 0 {
			continue
		}
		y := uint8(r.Y - int32(row)*cell)
		for c := d.column[r.X0]; c*cell < r.X1; c++ {
			d.cells[c] = append(d.cells[c], cellRun{component[i], stroke{y, uint8(max(r.X0-c*cell, 0)), uint8(min(r.X1-c*cell, cell))}})
			total++
		}
	}
	strokes := make([]stroke, 0, total)
	d.atoms = d.atoms[:0]
	for c, rest := range d.cells {
		d.cells[c] = rest[:0]
		for len(rest) > 0 {
			a := atom{component: rest[0].component, column: int32(c), row: int32(row), first: int32(len(strokes)), grey: 255}
			pixels := k.picture.Pix[row*k.cell*k.picture.Stride+c*k.cell:]
			others, area, twiceX, twiceY := rest[:0], 0, 0, 0
			for _, s := range rest {
				if s.component != a.component {
					others = append(others, s)
					continue
				}
				n := int(s.x1 - s.x0)
				area, twiceX, twiceY = area+n, twiceX+n*(int(s.x0)+int(s.x1)), twiceY+n*(2*int(s.y)+1)
				a.grey = min(a.grey, pixels[int(s.y)*k.picture.Stride+int(s.x0)+n/2])
				strokes = append(strokes, s.stroke)
			}
			a.count, a.area = uint16(len(strokes)-int(a.first)), uint16(area)
			a.x = float32(c*k.cell) + float32(twiceX)/float32(2*area)
			a.y = float32(row*k.cell) + float32(twiceY)/float32(2*area)
			d.atoms, rest = append(d.atoms, a), others
		}
	}
	return slices.Clone(d.atoms), strokes
}

// between returns the range of atoms in the cells of row from column x0 up to x1.
func (k *ink) between(row, x0, x1 int) (first, end int32) {
	if row < 0 || row >= k.rows {
		return 0, 0
	}
	cells := k.inCell[row*k.columns:]
	return cells[min(max(x0, 0), k.columns)], cells[min(max(x1, 0), k.columns)]
}

// A joiner is the working memory for turning atoms back into runs.
type joiner struct {
	all  []page.Run
	rows [255][]page.Run // of one row of cells
}

// runsOf joins the strokes of atoms, which are in rising order, into sorted runs.
func (j *joiner) runsOf(k *ink, atoms []int32) []page.Run {
	if len(atoms) == 0 {
		return nil
	}
	all, rows := j.all[:0], &j.rows
	for n, i := range atoms {
		a := &k.atoms[i]
		left, top := a.column*int32(k.cell), a.row*int32(k.cell)
		for _, s := range k.strokesOf(a) {
			// Only the strokes of another atom of the same cell can be out of order.
			run := page.Run{Y: top + int32(s.y), X0: left + int32(s.x0), X1: left + int32(s.x1)}
			rows[s.y] = append(rows[s.y], run)
			row := rows[s.y]
			for m := len(row) - 1; m > 0 && row[m-1].X0 > run.X0; m-- {
				row[m-1], row[m] = run, row[m-1]
			}
		}
		if n+1 < len(atoms) && k.atoms[atoms[n+1]].row == a.row {
			continue
		}
		for y, row := range rows[:k.cell] {
			for m, r := range row {
				if m > 0 && row[m-1].X1 == r.X0 {
					all[len(all)-1].X1 = r.X1
				} else {
					all = append(all, r)
				}
			}
			rows[y] = row[:0]
		}
	}
	j.all = all
	return slices.Clone(all)
}

// groups lists indices by a key that each has.
type groups struct{ start, items []int32 }

// groupBy groups the indices of keys, which are less than n. It leaves out
// those with a negative key.
func groupBy(keys []int32, n int) groups {
	start := make([]int32, n+2)
	for _, key := range keys {
		if key >= 0 {
			start[key+2]++
		}
	}
	accumulate(start)
	items := make([]int32, start[n+1])
	for i, key := range keys {
		if key >= 0 {
			items[start[key+1]] = int32(i)
			start[key+1]++
		}
	}
	return groups{start[:n+1], items}
}

func (g groups) of(key int) []int32 { return g.items[g.start[key]:g.start[key+1]] }

func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
