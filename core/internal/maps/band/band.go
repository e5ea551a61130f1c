// Package band holds a level text line as the band between an upper and a lower
// edge, which is how the methods gan and maskrcnn learn lines and find them.
package band

import (
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
)

// Pitch is the width of a column, in pixels of a view.
const Pitch = 2.0

// A Column is a band's extent at one place.
type Column struct {
	Top, Bottom float64 // pixels
	Strength    float64 // how sure the network is, from 0 to about 1
}

// Middle returns the height halfway between the edges.
func (c Column) Middle() float64 { return (c.Top + c.Bottom) / 2 }

// Height returns the distance between the edges.
func (c Column) Height() float64 { return c.Bottom - c.Top }

// Overlap returns the height that two columns share, which is negative if they are apart.
func (c Column) Overlap(d Column) float64 { return min(c.Bottom, d.Bottom) - max(c.Top, d.Top) }

// Mix returns the column that is a share t of the way from c to d.
func (c Column) Mix(d Column, t float64) Column {
	return Column{c.Top + t*(d.Top-c.Top), c.Bottom + t*(d.Bottom-c.Bottom), c.Strength + t*(d.Strength-c.Strength)}
}

// Mean returns the mean of columns.
func Mean(columns []Column) (m Column) {
	for i, c := range columns {
		m = m.Mix(c, 1/float64(i+1))
	}
	return m
}

// A Band is one line, or a piece of one.
type Band struct {
	First   int // the number of its first column in the view
	Columns []Column
}

// End returns the number of the column after the last.
func (b *Band) End() int { return b.First + len(b.Columns) }

// At returns the view's column x, or the nearest that the band has.
func (b *Band) At(x int) Column { return b.Columns[min(len(b.Columns)-1, max(0, x-b.First))] }

// Length is in pixels.
func (b *Band) Length() float64 { return float64(len(b.Columns)) * Pitch }

// Mean returns the mean of its columns.
func (b *Band) Mean() Column { return Mean(b.Columns) }

// Height returns its mean height.
func (b *Band) Height() float64 { return b.Mean().Height() }

// UsualHeight returns the median height along all bands, or 0 if there is none.
func UsualHeight(bands []*Band) float64 {
	votes := make([]writing.Vote, len(bands))
	for i, b := range bands {
		votes[i] = writing.Vote{Value: b.Height(), Weight: b.Length()}
	}
	return writing.Median(votes)
}
