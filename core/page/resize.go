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
	scale := func(points []geom.Point) []geom.Point {
		points = slices.Clone(points)
		for i, v := range points {
			points[i] = geom.Pt(v.X*sx, v.Y*sy)
		}
		return points
	}
	q := *p
	q.Width, q.Height = width, height
	q.Regions, q.Lines = slices.Clone(p.Regions), slices.Clone(p.Lines)
	for i := range q.Regions {
		q.Regions[i].Polygon = scale(q.Regions[i].Polygon)
	}
	for i := range q.Lines {
		l := &q.Lines[i]
		l.Baseline, l.BlobLine, l.Polygon = scale(l.Baseline), scale(l.BlobLine), scale(l.Polygon)
		if sx != 1 || sy != 1 {
			l.Ink = nil
		}
	}
	return &q, nil
}
