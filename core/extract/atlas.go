package extract

import (
	"cmp"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

const (
	reach       = 1.25 // no ink farther than this from a course joins its line
	squareCells = 8    // cells to the side of a square
)

// An atlas tells which tracks pass near each square of the page, so that ink is
// measured against those alone.
type atlas struct {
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

func newAtlas(k *ink, tracks []*track) *atlas {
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
	return &atlas{k, tracks, start, visits}
}

// around returns the visits to the square of a.
func (m *atlas) around(a *atom) []visit {
	square := int(a.row/squareCells)*m.squareColumns() + int(a.column/squareCells)
	return m.visits[m.start[square]:m.start[square+1]]
}

// squaresNear lists the squares within reach of t, in rising order.
func (k *ink) squaresNear(t *track) []visit {
	side := float64(k.cell * squareCells)
	radius := float64(reach*t.spacing) + float64(0.71*side)
	type approach struct {
		visit
		distance float64
	}
	var found []approach
	for i, l := range t.course {
		if i%2 == 1 && i < len(t.course)-1 {
			continue // legs are short, and locate finds its way from one nearby
		}
		p, r := l.from.Add(l.along.Mul(l.length/2)), radius+float64(l.length/2)
		for y := max(0, int((p.Y-r)/side)); y <= min(k.squareRows()-1, int((p.Y+r)/side)); y++ {
			for x := max(0, int((p.X-r)/side)); x <= min(k.squareColumns()-1, int((p.X+r)/side)); x++ {
				if d := geom.Pt(float64(x)+0.5, float64(y)+0.5).Mul(side).Dist(p); d < r {
					found = append(found, approach{visit{square: int32(y*k.squareColumns() + x), leg: int32(i)}, d})
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b approach) int {
		if a.square != b.square {
			return int(a.square - b.square)
		}
		return cmp.Or(cmp.Compare(a.distance, b.distance), int(a.leg-b.leg))
	})
	var squares []visit
	for i, f := range found {
		if i == 0 || found[i-1].square != f.square {
			squares = append(squares, f.visit)
		}
	}
	return squares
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
