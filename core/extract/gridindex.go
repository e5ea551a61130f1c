package extract

import (
	"image"

	"github.com/mistara-dev/mistara/core/geom"
)

const (
	reach       = 1.25 // no ink farther than this from a course joins its line
	squareCells = 8    // cells to the side of a square
)

// A gridIndex tells which tracks pass near each square of the page, so that ink is
// measured against those alone.
type gridIndex struct {
	*ink
	tracks []*track
	start  []int32 // each square's first visit, and one entry more
	visits []visit
}

// A visit says that a track comes within reach of a square, and at which leg it
// is nearest.
type visit struct{ square, track, leg int32 }

func (k *ink) squareColumns() int { return (k.columns + squareCells - 1) / squareCells }
func (k *ink) squareRows() int    { return (k.rows + squareCells - 1) / squareCells }

func newGridIndex(k *ink, tracks []*track) *gridIndex {
	start := make([]int32, k.squareColumns()*k.squareRows()+2)
	for _, t := range tracks {
		for _, v := range t.squares {
			start[v.square+2]++
		}
	}
	accumulate(start)
	visits := make([]visit, start[len(start)-1])
	for i, t := range tracks {
		for _, v := range t.squares {
			visits[start[v.square+1]] = visit{v.square, int32(i), v.leg}
			start[v.square+1]++
		}
	}
	return &gridIndex{k, tracks, start, visits}
}

// around returns the visits to the square of a.
func (m *gridIndex) around(a *atom) []visit {
	square := int(a.row/squareCells)*m.squareColumns() + int(a.column/squareCells)
	return m.visits[m.start[square]:m.start[square+1]]
}

// squaresNear lists the squares within reach of t.
func (k *ink) squaresNear(t *track) []visit {
	side := float64(k.cell * squareCells)
	radius := float64(reach*t.spacing) + float64(0.71*side)
	around := func(l leg) (centre geom.Point, r float64, squares image.Rectangle) {
		centre, r = l.from.Add(l.along.Mul(l.length/2)), radius+float64(l.length/2)
		squares = image.Rect(int((centre.X-r)/side), int((centre.Y-r)/side), int((centre.X+r)/side)+1, int((centre.Y+r)/side)+1)
		return centre, r, squares.Intersect(image.Rect(0, 0, k.squareColumns(), k.squareRows()))
	}
	var box image.Rectangle
	for _, l := range t.course {
		_, _, squares := around(l)
		box = box.Union(squares)
	}
	var visits []visit
	var distances []float64
	found := make([]int32, box.Dx()*box.Dy()) // one more than the index of each square's visit
	for i, l := range t.course {
		centre, r, squares := around(l)
		for y := squares.Min.Y; y < squares.Max.Y; y++ {
			for x := squares.Min.X; x < squares.Max.X; x++ {
				offset := geom.Pt(float64(x)+0.5, float64(y)+0.5).Mul(side).Sub(centre)
				switch d, n := offset.Dot(offset), &found[(y-box.Min.Y)*box.Dx()+x-box.Min.X]; {
				case d >= r*r:
				case *n == 0:
					visits, distances = append(visits, visit{square: int32(y*k.squareColumns() + x), leg: int32(i)}), append(distances, d)
					*n = int32(len(visits))
				case d < distances[*n-1]:
					visits[*n-1].leg, distances[*n-1] = int32(i), d
				}
			}
		}
	}
	return visits
}

// eachNear calls f with ranges of atoms that together hold all within reach of t.
func (k *ink) eachNear(t *track, f func(first, end int32)) {
	for _, v := range t.squares {
		x, y := int(v.square)%k.squareColumns()*squareCells, int(v.square)/k.squareColumns()*squareCells
		for row := y; row < y+squareCells; row++ {
			f(k.between(row, x, x+squareCells))
		}
	}
}
