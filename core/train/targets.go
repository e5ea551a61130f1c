package train

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
)

// The shapes that the network learns to draw, in line spacings from their middle.
const (
	blobReach     = 0.13
	baselineReach = 0.09
	fieldReach    = 0.22 // where size and direction are learnt
	endAlong      = 0.16
	endAcross     = 0.32
	// Within endCare of a line's end, a mistake in the blob line costs
	// endWeight times as much: it joins two lines or cuts one short.
	endCare   = 0.6
	endWeight = 2.5
)

// A painter draws the targets of a patch and their weights, both [side, side, channels].
type painter struct {
	target, weight []float32
	extent         int
}

// paint draws the labels as a pose shows them.
func (p *painter) paint(target, weight []float32, side int, labels []label, view *pose) {
	*p = painter{target, weight, side}
	clear(target)
	copy(weight, []float32{linemap.Blob: 1, linemap.Baseline: 1, linemap.End: 1, linemap.Channels - 1: 0})
	for n := linemap.Channels; n < len(weight); {
		n += copy(weight[n:], weight[:n])
	}
	frame := geom.Rect{Max: geom.Pt(float64(side), float64(side))}
	for _, l := range labels {
		spacing := l.spacing * view.zoom / linemap.Shrink
		var blob, baseline geom.Point
		shown := false
		for i, q := range l.course {
			up := l.course.Tangent(i, 1).Up()
			nextBlob, ok := view.toPatch(q.Add(up.Mul(l.blob)))
			nextBaseline, _ := view.toPatch(q.Add(up.Mul(l.baseline)))
			nextBlob, nextBaseline = nextBlob.Mul(1.0/linemap.Shrink), nextBaseline.Mul(1.0/linemap.Shrink)
			if shown && ok && frame.Grow(2*spacing).Overlaps(geom.Rect{Min: blob, Max: blob}) {
				first, last := i == 1, i == len(l.course)-1
				p.blob(blob, nextBlob, spacing, l.sided, first, last)
				p.baseline(baseline, nextBaseline, spacing, l.sided, first, last)
				if first {
					p.end(blob, nextBlob, spacing)
				}
				if last {
					p.end(nextBlob, blob, spacing)
				}
			}
			blob, baseline, shown = nextBlob, nextBaseline, ok
		}
	}
}

// visit calls do for each pixel that is at most reach to the side of the
// segment from a along run, and between from and to along it.
func (p *painter) visit(a, run geom.Point, from, to, reach float64, do func(at int, along, across float64)) {
	side := run.Up().Mul(reach)
	start, stop := a.Add(run.Mul(from)), a.Add(run.Mul(to))
	box := geom.Bounds([]geom.Point{start.Add(side), start.Sub(side), stop.Add(side), stop.Sub(side)})
	for y := max(0, int(box.Min.Y)); y < min(p.extent, int(box.Max.Y+1)); y++ {
		for x := max(0, int(box.Min.X)); x < min(p.extent, int(box.Max.X+1)); x++ {
			d := geom.Pt(float64(x)+0.5, float64(y)+0.5).Sub(a)
			if along, across := d.Dot(run), math.Abs(d.Cross(run)); along >= from && along <= to && across <= reach {
				do((y*p.extent+x)*linemap.Channels, along, across)
			}
		}
	}
}

// raise lifts a target to the share of its pixel that lies inside a shape,
// given how far inside the pixel's middle is.
func (p *painter) raise(i int, inside float64) {
	if v := float32(inside + 0.5); v > p.target[i] {
		p.target[i] = min(v, 1)
	}
}

// overhang returns how far a piece of a line is drawn beyond one of its ends:
// not at all where the line ends, and else enough to close a bend.
func overhang(atEnd bool) float64 {
	if atEnd {
		return 0
	}
	return 0.7
}

func (p *painter) blob(a, b geom.Point, spacing float64, sided, first, last bool) {
	run := b.Sub(a).Unit()
	reach := max(0.6, blobReach*spacing)
	values := [...]float32{
		float32(math.Log2(spacing * linemap.Shrink / linemap.Spacing)),
		float32(run.X*run.X - run.Y*run.Y), float32(2 * run.X * run.Y), float32(1+run.X) / 2, float32(1+run.Y) / 2,
	}
	weights := [len(values)]float32{1, 1, 1}
	if sided {
		weights = [len(values)]float32{1, 1, 1, 1, 1}
	}
	p.visit(a, run, -overhang(first), a.Dist(b)+overhang(last), max(reach+0.5, fieldReach*spacing), func(at int, _, across float64) {
		p.raise(at+linemap.Blob, reach-across)
		*(*[len(values)]float32)(p.target[at+linemap.Size:]) = values
		*(*[len(values)]float32)(p.weight[at+linemap.Size:]) = weights
	})
}

func (p *painter) baseline(a, b geom.Point, spacing float64, sided, first, last bool) {
	run, reach := b.Sub(a).Unit(), max(0.6, baselineReach*spacing)
	if !sided { // it could be on either side of the blob line
		p.visit(a, run, -spacing/4, a.Dist(b)+spacing/4, spacing/2, func(at int, _, _ float64) { p.weight[at+linemap.Baseline] = 0 })
		return
	}
	p.visit(a, run, -overhang(first), a.Dist(b)+overhang(last), reach+0.5, func(at int, _, across float64) {
		p.raise(at+linemap.Baseline, reach-across)
	})
}

func (p *painter) end(end, inner geom.Point, spacing float64) {
	care := endCare * spacing
	p.visit(end, end.Sub(inner).Unit(), -care-1, care+1, max(1.5, endAcross*spacing+0.5), func(at int, along, across float64) {
		p.raise(at+linemap.End, min(max(0.8, endAlong*spacing)-math.Abs(along), endAcross*spacing-across))
		p.weight[at+linemap.Blob] = endWeight
	})
}
