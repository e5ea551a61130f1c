package layout

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// outline returns a ring of whole pixels that follows the ends of a block's lines
// and holds them. Near the lines it takes in their zone as the network drew it.
func outline(lines []*line, width, height int) geom.Polygon {
	var along geom.Point
	var all []geom.Point
	area, length := 0.0, 0.0
	for _, l := range lines {
		along = along.Add(l.heading.Mul(l.length))
		all = append(append(all, l.source.Polygon...), l.source.Baseline...)
		own := math.Abs(l.source.Polygon.Area())
		area, length = area+own, length+max(l.length, math.Sqrt(own)) // A figure is wider than its baseline.
	}
	thickness := max(4, area/length)
	// A figure or two do not tell a slight slant.
	if along = along.Unit(); along.X > 0.9995 || along.Len() == 0 || along.X > 0.8 && length < 3*thickness {
		along = geom.Pt(1, 0)
	}
	toPage := geom.Affine{X: along, Y: along.Up().Mul(-1)}
	toFrame := toPage.Inverse()
	inFrame := func(points []geom.Point) []geom.Point {
		out := make([]geom.Point, len(points))
		for i, p := range points {
			out[i] = toFrame.Apply(p)
		}
		return out
	}

	const minClearance = 2 // pixels, which rounding cannot use up
	own := geom.Bounds(inFrame(all))
	if math.IsNaN(own.Min.X+own.Min.Y+own.Max.X+own.Max.Y) || own.Max.Dist(own.Min) > float64(4*(width+height)) {
		return enclose(all, width, height)
	}
	// A column must keep out of the next, while a note or a number is drawn with room around it.
	reach, clearance := own.Grow(columnReach*thickness), max(minClearance, noteClearance*thickness)
	if len(lines) >= columnRows {
		clearance = minClearance
	} else {
		reach = own.Grow(noteReach * thickness)
	}
	e := newEnvelope(reach.Grow(clearance), thickness/2)
	for _, l := range lines {
		e.add(inFrame(l.source.Polygon.Edge()), reach)
		e.add(inFrame(l.source.Baseline), reach)
	}
	if zone := lines[0].zone; zone != nil && len(zone.Polygon) > 2 {
		for _, part := range geom.Intersect(inFrame(zone.Polygon), reach.Corners()) {
			e.add(part.Edge(), reach)
		}
	}
	ring := e.ring(clearance, thickness)
	for i, p := range ring {
		ring[i] = toPage.Apply(p)
	}
	if ring = onPixels(ring, width, height); !ring.Simple() || slices.ContainsFunc(lines, func(l *line) bool { return !ring.Covers(l.source.Polygon.Edge()) }) {
		return enclose(all, width, height) // The picture's edge has cut it.
	}
	return ring
}

// How far a region goes beyond its lines, in their heights: at most, and for a few lines at least.
const (
	columnReach   = 0.2
	noteReach     = 0.03
	noteClearance = 0.02
)

// onPixels returns the part of a ring that lies on the picture, in whole pixels.
func onPixels(ring geom.Polygon, width, height int) geom.Polygon {
	out := make(geom.Polygon, len(ring))
	for i, p := range ring {
		out[i] = geom.Pt(max(0, min(math.Round(p.X), float64(width-1))), max(0, min(math.Round(p.Y), float64(height-1))))
	}
	if out = slices.Compact(out); !out.Simple() {
		return geom.Hull(out)
	}
	return out
}

// An envelope has the leftmost and the rightmost point of some shapes in each of a stack of rows.
type envelope struct {
	top, step   float64
	left, right []float64
	extent      geom.Rect
}

func newEnvelope(box geom.Rect, step float64) *envelope {
	rows := int((box.Max.Y-box.Min.Y)/step) + 1
	return &envelope{
		top: box.Min.Y, step: step, left: slices.Repeat([]float64{math.Inf(1)}, rows), right: slices.Repeat([]float64{math.Inf(-1)}, rows),
		extent: geom.Rect{Min: box.Max, Max: box.Min},
	}
}

func (e *envelope) row(y float64) int { return max(0, min(len(e.left)-1, int((y-e.top)/e.step))) }

func (e *envelope) add(path geom.Polyline, within geom.Rect) {
	for i, b := range path {
		a := path[max(0, i-1)]
		if a.Y > b.Y {
			a, b = b, a
		}
		e.extent.Min.Y, e.extent.Max.Y = min(e.extent.Min.Y, max(a.Y, within.Min.Y)), max(e.extent.Max.Y, min(b.Y, within.Max.Y))
		x := func(y float64) float64 { return a.Lerp(b, max(0, min(1, (y-a.Y)/(b.Y-a.Y+1e-9)))).X }
		for r := e.row(a.Y); r <= e.row(b.Y); r++ {
			from, to := x(e.top+float64(r)*e.step), x(e.top+float64(r+1)*e.step+1e-6)
			e.left[r], e.right[r] = min(e.left[r], from, to), max(e.right[r], from, to)
		}
	}
}

// ring returns a polygon that stands clear of the shapes. It passes over dents that are shallower than depth.
func (e *envelope) ring(clearance, depth float64) geom.Polygon {
	first, last := e.row(e.extent.Min.Y), e.row(e.extent.Max.Y)
	var left, right geom.Polyline
	for r := first; r <= last+1; r++ {
		// A corner serves the rows above and below it. Empty rows are bridged.
		from, to := max(first, r-2), min(last, r+1)+1
		p := geom.Pt(slices.Min(e.left[from:to])-clearance, e.top+float64(r)*e.step)
		if r == first {
			p.Y = e.extent.Min.Y - clearance
		} else if r > last {
			p.Y = e.extent.Max.Y + clearance
		}
		if !math.IsInf(p.X, 0) {
			left, right = append(left, p), append(right, geom.Pt(slices.Max(e.right[from:to])+clearance, p.Y))
		}
	}
	slices.Reverse(left)
	return geom.Polygon(append(fillDents(right, depth), fillDents(left, depth)...))
}

// fillDents drops the corners of one side of a clockwise ring that lie inside it by less than depth.
func fillDents(side geom.Polyline, depth float64) (filled geom.Polyline) {
	const maxSpan = 256 // corners under one edge, which bounds the time
	var kept []int
	for i, p := range side {
		for n := len(kept); n >= 2 && i-kept[n-2] <= maxSpan; n-- {
			from := side[kept[n-2]]
			along := p.Sub(from).Unit()
			if slices.ContainsFunc(side[kept[n-2]:i], func(q geom.Point) bool {
				inside := along.Cross(q.Sub(from))
				return inside < -1e-9 || inside > depth
			}) {
				break
			}
			kept = kept[:n-1]
		}
		kept = append(kept, i)
	}
	for _, i := range kept {
		filled = append(filled, side[i])
	}
	return filled
}
