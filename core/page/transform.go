package page

import (
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// Resize returns a copy of p for a picture of the given size. A file may
// measure in tenths of a millimetre, or come from a smaller copy of the scan;
// one that gives no size is taken to be in the picture's pixels. Ink is kept
// only if the size stays. It is an error if the shapes differ, as they do when
// the picture is another one or is turned.
func (p *Page) Resize(width, height int) (*Page, error) {
	sx, sy := 1.0, 1.0
	if p.Width > 0 && p.Height > 0 {
		sx, sy = float64(width)/float64(p.Width), float64(height)/float64(p.Height)
	}
	const slack = 0.03 // for rounding, and for scans trimmed by a few pixels
	if !(math.Abs(sx/sy-1) <= slack) {
		return nil, fmt.Errorf("the lines are for a page of %d×%d, but the picture is %d×%d", p.Width, p.Height, width, height)
	}
	q := p.Transform(func(v geom.Point) geom.Point { return geom.Pt(v.X*sx, v.Y*sy) })
	q.Width, q.Height = width, height
	if sx != 1 || sy != 1 {
		return q.WithoutInk(), nil
	}
	return q, nil
}

// Transform returns a copy of p in which move has placed every point of every
// shape. The size and the ink stay as they are.
func (p *Page) Transform(move func(geom.Point) geom.Point) *Page {
	q := p.Clone()
	for i := range q.Regions {
		q.Regions[i].Polygon = transform(q.Regions[i].Polygon, move)
	}
	for i, l := range q.Lines {
		q.Lines[i] = l.Transform(move)
	}
	return q
}

// Transform returns a copy of l in which move has placed every point of every
// shape. The ink stays as it is.
func (l Line) Transform(move func(geom.Point) geom.Point) Line {
	l.Baseline, l.BlobLine, l.Polygon = transform(l.Baseline, move), transform(l.BlobLine, move), transform(l.Polygon, move)
	l.Words = transformWords(l.Words, move)
	return l
}

func transformWords(words []Word, move func(geom.Point) geom.Point) []Word {
	words = slices.Clone(words)
	for i := range words {
		words[i].Polygon, words[i].Glyphs = transform(words[i].Polygon, move), transformWords(words[i].Glyphs, move)
	}
	return words
}

func transform(points []geom.Point, move func(geom.Point) geom.Point) []geom.Point {
	points = slices.Clone(points)
	for i, v := range points {
		points[i] = move(v)
	}
	return points
}

// Clone returns a copy of p with its own Regions and Lines. Their points, words,
// cells and ink are shared with p: replace them rather than write to them.
func (p *Page) Clone() *Page {
	q := *p
	q.Regions, q.Lines = slices.Clone(p.Regions), slices.Clone(p.Lines)
	return &q
}

// WithoutInk returns a copy of p whose lines have no Ink, which is most of a page's bulk.
func (p *Page) WithoutInk() *Page {
	q := p.Clone()
	for i := range q.Lines {
		q.Lines[i].Ink = nil
	}
	return q
}
