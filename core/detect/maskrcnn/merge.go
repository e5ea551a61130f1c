package maskrcnn

import (
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
)

// A merger makes the lines of a page from the fragments of its patches, by Algorithm 1.
type merger struct {
	open, closed []*line // those that a later row of patches may still reach, and the others
	row          int     // the top of the present row of patches
}

// A line is a union of fragments. Its edges are the means of theirs.
type line struct {
	band.Band
	votes []float64 // for each column, the sum of the fragments' weights
}

const (
	// A fragment joins the line that it intersects most, if the intersection is minIntersection
	// square pixels, and minShare of the smaller in the columns that both have. The masks
	// of neighbouring lines touch, so the paper's area alone would chain them.
	minIntersection = 50.0
	minShare        = 0.6
	// A line runs where patches with minVotes of the weight have found it.
	minVotes = 0.5
)

func (m *merger) add(corner image.Point, fragment *band.Band) {
	if corner.Y != m.row {
		m.row = corner.Y
		m.open = slices.DeleteFunc(m.open, func(l *line) bool {
			over := !slices.ContainsFunc(l.Columns, func(c band.Column) bool { return c.Bottom > float64(m.row) })
			if over {
				m.closed = append(m.closed, l)
			}
			return over
		})
	}
	piece := &line{*fragment, make([]float64, len(fragment.Columns))}
	for i, c := range piece.Columns {
		x := (float64(piece.First+i)+0.5)*band.Pitch - float64(corner.X)
		piece.votes[i] = 1e-6 + c.Strength*blendWeight(x, strideX)*blendWeight(c.Middle()-float64(corner.Y), strideY)
	}
	// A fragment may also be what links two lines that were apart so far.
	for {
		best, most := -1, minIntersection
		for i, l := range m.open {
			if area := intersection(&l.Band, &piece.Band); area > most {
				best, most = i, area
			}
		}
		if best < 0 {
			m.open = append(m.open, piece)
			return
		}
		piece = union(m.open[best], piece)
		m.open = slices.Delete(m.open, best, best+1)
	}
}

// intersection returns the area that two bands share, or 0 if they only touch.
func intersection(a, b *band.Band) float64 {
	from, to := max(a.First, b.First), min(a.End(), b.End())
	if from >= to || a.At(from).Overlap(b.At(from)) < -boxmap.Spacing {
		return 0
	}
	both, smaller := 0.0, 0.0
	for x := from; x < to; x++ {
		c, d := a.At(x), b.At(x)
		both, smaller = both+max(0, c.Overlap(d)), smaller+min(c.Height(), d.Height())
	}
	if both < minShare*smaller {
		return 0
	}
	return both * band.Pitch
}

// union returns one line from two that intersect.
func union(a, b *line) *line {
	u := &line{Band: band.Band{First: min(a.First, b.First)}}
	count := max(a.End(), b.End()) - u.First
	u.Columns, u.votes = make([]band.Column, count), make([]float64, count)
	for _, l := range []*line{a, b} {
		for i, c := range l.Columns {
			k := l.First - u.First + i
			u.votes[k] += l.votes[i]
			u.Columns[k] = u.Columns[k].Mix(c, l.votes[i]/u.votes[k])
		}
	}
	return u
}

// lines returns the stretches of the lines that have enough votes, within a view of some size.
func (m *merger) lines(size image.Point) (bands []*band.Band) {
	for _, l := range slices.Concat(m.closed, m.open) {
		var b *band.Band
		for i, c := range l.Columns {
			x := l.First + i
			if l.votes[i] < minVotes || x < 0 || x*band.Pitch >= size.X {
				b = nil
				continue
			}
			if b == nil {
				b = &band.Band{First: x}
				bands = append(bands, b)
			}
			c.Strength = min(c.Strength, l.votes[i])
			b.Columns = append(b.Columns, c)
		}
	}
	return slices.DeleteFunc(bands, func(b *band.Band) bool { return len(b.Columns) < 3 })
}
