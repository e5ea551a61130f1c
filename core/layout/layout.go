// Package layout groups the lines of a page into regions and puts them in
// reading order, from their geometry alone.
//
// Lines that run the same way form a flow, which is read in its own frame, so
// the page may be turned by any angle. In a flow a line comes after every line
// that stands above it; among those that are free to come next, the first in
// the reading direction does. That reads headings before their columns, and
// columns and facing pages one after another. A table is read row by row. Notes
// in the margins and lines at other angles follow the main text.
package layout

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// Arrange sorts p.Lines into reading order, replaces p's text regions and sets
// each line's Region. Every line lies in its region's polygon, which is convex.
//
// p.Direction is seen with the letters upright. Vertical East Asian text, whose
// baselines run down the page, is therefore read rightly as LeftToRight.
func Arrange(p *page.Page) {
	rest := make([]*line, len(p.Lines))
	for i := range p.Lines {
		rest[i] = newLine(&p.Lines[i])
	}
	var blocks, notes []block
	for first := 0.0; len(rest) > 0; {
		var lines []*line
		lines, rest = takeFlow(rest, p.Direction == page.RightToLeft)
		first = max(first, totalLength(lines))
		if totalLength(lines) < first/2 {
			notes = append(notes, newFlow(lines).blocks(marginZone)...)
			continue
		}
		whole := newFlow(lines)
		if whole.isTable() {
			blocks = append(blocks, block{tableZone, whole.order(whole.inHigherRow)})
			continue
		}
		text, margins := whole.splitMargins()
		blocks = append(blocks, newFlow(text).blocks(mainZone)...)
		notes = append(notes, newFlow(margins).blocks(marginZone)...)
	}
	setRegions(p, append(blocks, notes...))
}

// A line is a page's line as its flow sees it.
type line struct {
	source  *page.Line
	path    geom.Polyline // at first on the page, then in the flow's frame with x rising
	heading geom.Point
	length  float64
	zone    *page.Region // as a network found it; may be nil
	starts  bool         // it is likely to be the first of a zone

	left, right  float64 // the extent in x, less a little at each end
	above, below []link
}

func newLine(source *page.Line) *line {
	path := source.Baseline
	if len(path) == 0 {
		path = source.BlobLine
	}
	if len(path) == 0 {
		box := geom.Bounds(source.Polygon)
		path = geom.Polyline{{X: box.Min.X, Y: box.Max.Y}, box.Max}
	}
	chord := path[len(path)-1].Sub(path[0])
	if length := path.Length(); math.IsNaN(length) || math.IsInf(length, 0) {
		path, chord = geom.Polyline{{}}, geom.Point{}
	}
	return &line{source: source, path: slices.Clone(path), heading: chord.Unit(), length: max(1, chord.Len())}
}

// y returns the height of l at x, or at its nearer end.
func (l *line) y(x float64) float64 {
	i, _ := slices.BinarySearchFunc(l.path, x, func(p geom.Point, x float64) int { return byX(p, geom.Pt(x, 0)) })
	if i == 0 || i == len(l.path) {
		return l.path[min(i, len(l.path)-1)].Y
	}
	a, b := l.path[i-1], l.path[i]
	return a.Lerp(b, (x-a.X)/(b.X-a.X)).Y
}

// drop returns how far m lies below l, measured where they are nearest in x.
func (l *line) drop(m *line) float64 {
	x := (max(l.left, m.left) + min(l.right, m.right)) / 2
	return m.y(x) - l.y(x)
}

func (l *line) overlaps(m *line) bool { return l.left <= m.right && m.left <= l.right }

func totalLength(lines []*line) float64 {
	sum := 0.0
	for _, l := range lines {
		sum += l.length
	}
	return sum
}

// takeFlow parts the lines that run the commonest way from the rest, and moves
// them into a frame where they run level and columns are read from low x to high.
func takeFlow(lines []*line, mirror bool) (taken, rest []*line) {
	const sectors = 36
	var sums [sectors]geom.Point
	for _, l := range lines {
		i := int((math.Atan2(l.heading.Y, l.heading.X)/(2*math.Pi)+1)*sectors+0.5) % sectors
		sums[i] = sums[i].Add(l.heading.Mul(l.length))
	}
	var best geom.Point
	for i, sum := range sums {
		if sum = sum.Add(sums[(i+1)%sectors]).Add(sums[(i+sectors-1)%sectors]); sum.Len() > best.Len() {
			best = sum
		}
	}
	along, short := best.Unit(), totalLength(lines)/float64(len(lines))/8
	for _, l := range lines {
		// The heading of a very short line says little.
		if cos := l.heading.Dot(along); cos < math.Cos(math.Pi/6) && (l.length > short || cos < 0.5) {
			rest = append(rest, l)
			continue
		}
		for i, p := range l.path {
			l.path[i] = geom.Pt(p.Dot(along), -p.Dot(along.Up()))
			if mirror {
				l.path[i].X *= -1
			}
		}
		slices.SortStableFunc(l.path, byX)
		taken = append(taken, l)
	}
	return taken, rest
}
