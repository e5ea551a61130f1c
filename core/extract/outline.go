package extract

import (
	"image"
	"math"
	"math/bits"

	"github.com/mistara-dev/mistara/core/geom"
)

// The shape of a polygon.
const (
	outlineCells  = 20   // to a spacing, at least, and fewer than twice as many
	margin        = 0.12 // of paper around the ink
	closingRadius = 0.3  // gaps in the ink up to twice as wide are bridged
	slack         = 0.14 // how far an edge may stray from that shape to save points
	maxOutline    = 1 << 22
)

// An outliner draws the polygon of one line after another. It paints the shape
// on a grid, walks around it and drops the corners that are not needed. That
// gives a simple ring of whole pixels however the line bends or crosses itself.
type outliner struct {
	limit  image.Point // of the picture
	shift  int         // a cell is 1<<shift pixels a side
	origin image.Point // the grid's first cell, counted from the picture's
	cells  image.Point
	edge   image.Rectangle // the picture, in cells of the grid

	own, foreign mask // the line's ink and baseline; the ink of other lines
	keep, avoid  mask // the same with a little room: what must be in and out
	shape        mask
	page         mask // the cells of the picture that the shape may have
	inside       mask
	a, b, spare  mask

	ring  []corner
	came  []uint8 // for connect
	queue []int
	straightener
}

// outline returns the polygon of track i, which holds atoms.
func (o *outliner) outline(near *gridIndex, owner []int32, i int, atoms []int32) geom.Polygon {
	t := near.tracks[i]
	o.frame(near.ink, t, atoms)
	for _, a := range atoms {
		o.paint(&o.own, near.ink, &near.atoms[a])
	}
	near.eachNear(t, func(first, end int32) {
		for a := first; a < end; a++ {
			if owner[a] != noLine && int(owner[a]) != i {
				o.paint(&o.foreign, near.ink, &near.atoms[a])
			}
		}
	})
	o.shapeAround(t)
	seed := o.index(t.line.Baseline[0])
	trace := func() {
		o.shape.unpinch()
		o.ring = o.shape.contour(o.ring, seed)
		o.inside.reset(o.shape.stride, o.cells.Y)
		o.inside.enclose(o.ring)
	}
	trace()

	// Open a channel to each neighbour's mark that the shape surrounds. On the
	// complement, that is the same as building a bridge to an island.
	o.shape.invert()
	o.inside.invert()
	opened := o.connect(&o.avoid, &o.keep)
	o.shape.invert()
	o.inside.invert()
	if opened {
		trace()
	}
	o.a.copyFrom(&o.page)
	o.a.invert()
	o.b.copyFrom(&o.a)
	o.b.add(&o.foreign)
	for _, barred := range [...]*mask{&o.b, &o.a} { // around other ink if possible, else through it
		if o.connect(&o.keep, barred) {
			trace()
		}
	}
	o.avoid.remove(&o.inside)
	return o.straighten(t.line.Baseline, o.inCells(slack*t.spacing))
}

// frame lays the grid over a track and its atoms, and empties the masks.
func (o *outliner) frame(k *ink, t *track, atoms []int32) {
	box := geom.Bounds(t.line.Baseline)
	include := func(p geom.Point, radius float64) {
		box.Min = geom.Pt(min(box.Min.X, p.X-radius), min(box.Min.Y, p.Y-radius))
		box.Max = geom.Pt(max(box.Max.X, p.X+radius), max(box.Max.Y, p.Y+radius))
	}
	for _, l := range t.course {
		include(l.from, t.body)
		include(l.from.Add(l.along.Mul(l.length)), t.body)
	}
	for _, a := range atoms {
		include(k.atoms[a].centre(), float64(k.cell))
	}
	o.limit = k.limit
	for o.shift = bits.Len(uint(t.spacing/outlineCells) >> 1); ; o.shift++ {
		pad := o.inCells(closingRadius*t.spacing) + o.inCells(margin*t.spacing) + 6
		o.origin = image.Pt(int(math.Floor(box.Min.X))>>o.shift-pad, int(math.Floor(box.Min.Y))>>o.shift-pad)
		o.cells = image.Pt(int(box.Max.X)>>o.shift+pad+1, int(box.Max.Y)>>o.shift+pad+1).Sub(o.origin)
		if o.cells.X <= maxOutline/o.cells.Y {
			break
		}
	}
	for _, m := range [...]*mask{&o.own, &o.foreign, &o.shape, &o.page, &o.a} {
		m.reset((o.cells.X+63)/64, o.cells.Y)
	}
	first := o.cellOf(geom.Point{})
	last := o.cellOf(geom.Pt(float64(k.limit.X), float64(k.limit.Y)))
	o.edge = image.Rectangle{first, last.Add(image.Pt(1, 1))}
	for y := max(first.Y, 2); y <= min(last.Y, o.cells.Y-3); y++ {
		o.page.fill(y, max(first.X, 2), min(last.X, o.cells.X-3))
	}
}

func (o *outliner) inCells(pixels float64) int { return int(math.Round(pixels)) >> o.shift }

// cellOf returns the cell of the picture's pixel that is nearest to p.
func (o *outliner) cellOf(p geom.Point) image.Point {
	return image.Pt(min(max(int(p.X), 0), o.limit.X-1)>>o.shift, min(max(int(p.Y), 0), o.limit.Y-1)>>o.shift).Sub(o.origin)
}

func (o *outliner) index(p geom.Point) int {
	c := o.cellOf(p)
	return c.Y*64*o.shape.stride + c.X
}

// paint adds the cells of an atom to m, unless it is at the grid's edge or outside.
func (o *outliner) paint(m *mask, k *ink, a *atom) {
	shift := o.shift & 31
	left, top := int(a.column)*k.cell-o.origin.X<<shift, int(a.row)*k.cell-o.origin.Y<<shift
	if left < 0 || top < 0 || (left+k.cell)>>shift >= o.cells.X || (top+k.cell)>>shift >= o.cells.Y {
		return
	}
	if x := left >> shift; x>>6 == (left+k.cell-1)>>shift>>6 { // as most are: within one word of each row
		words, left := m.words[x>>6:], left-x&^63<<shift
		for _, s := range k.strokesOf(a) {
			first, last := (left+int(s.x0))>>shift&63, (left+int(s.x1)-1)>>shift&63
			words[(top+int(s.y))>>shift*m.stride] |= 2<<last - 1<<first
		}
		return
	}
	for _, s := range k.strokesOf(a) {
		m.fill((top+int(s.y))>>shift, (left+int(s.x0))>>shift, (left+int(s.x1)-1)>>shift)
	}
}

// draw adds the cells along line to m.
func (o *outliner) draw(m *mask, line ...geom.Point) {
	for i := 1; i < len(line); i++ {
		n := 1 + int(line[i].Dist(line[i-1]))>>o.shift
		at, step := line[i-1], line[i].Sub(line[i-1]).Mul(1/float64(n))
		for range n {
			m.put(o.index(at), true)
			at = at.Add(step)
		}
		m.put(o.index(line[i]), true)
	}
}

// shapeAround sets shape, keep and avoid from own and foreign.
func (o *outliner) shapeAround(t *track) {
	// The band of the letters' bodies carries the polygon over gaps and over
	// ink too faint to binarise.
	for i, l := range t.course {
		from, to := 0.0, l.length
		if i == 0 { // the band ends where the course does
			from = min(t.body, l.length/2)
		}
		if i == len(t.course)-1 {
			to -= min(t.body, l.length/2)
		}
		o.draw(&o.shape, l.from.Add(l.along.Mul(from)), l.from.Add(l.along.Mul(to)))
	}
	o.shape.dilate(o.inCells(t.body), &o.spare)
	o.draw(&o.a, t.line.Baseline...)
	o.a.grow(true, &o.spare)
	o.own.add(&o.a)
	o.foreign.remove(&o.own)
	o.shape.add(&o.own)
	room, closing := max(2, o.inCells(margin*t.spacing)), o.inCells(closingRadius*t.spacing)
	o.shape.dilate(closing+room, &o.spare)
	o.shape.invert()
	o.shape.dilate(closing, &o.spare)
	o.shape.invert()

	// Each side gets a cell of room, where that leaves an edge some play.
	pad := func(out, ink, other *mask) {
		o.a.copyFrom(other)
		o.a.dilate(2, &o.spare)
		out.copyFrom(ink)
		out.grow(true, &o.spare)
		out.remove(&o.a)
		out.add(ink)
		out.intersect(&o.page)
	}
	pad(&o.keep, &o.own, &o.foreign)
	pad(&o.avoid, &o.foreign, &o.own)

	// Where the lines come close, they share the paper between them.
	o.a.copyFrom(&o.keep)
	o.b.copyFrom(&o.avoid)
	for i := range room {
		o.a.grow(i%2 == 1, &o.spare)
		o.a.remove(&o.b)
		o.b.grow(i%2 == 1, &o.spare)
		o.b.remove(&o.a)
	}
	o.shape.remove(&o.b)
	o.shape.add(&o.keep)
	o.shape.intersect(&o.page)
}

// connect joins to inside each part of shape that holds a cell of wanted, by
// adding the shortest path that is not barred, if there is one. It reports
// whether it added any. Neither may lead to the edge of the grid.
func (o *outliner) connect(wanted, barred *mask) (added bool) {
	width := 64 * o.shape.stride
	if n := 64 * len(o.shape.words); len(o.came) < n {
		o.came = make([]uint8, n)
	}
	steps := [...]int{1: -width, width, -1, 1}
	const origin = uint8(len(steps))
	wanted.each(&o.inside, func(start int) {
		// The part itself comes first in the queue, so the path may leave it anywhere.
		o.queue, o.came[start] = append(o.queue[:0], start), origin
		for n := 0; n < len(o.queue); n++ {
			for _, step := range steps[1:] {
				if j := o.queue[n] + step; o.came[j] == 0 && o.shape.has(j) && !o.inside.has(j) {
					o.queue, o.came[j] = append(o.queue, j), origin
				}
			}
		}
		part, end := len(o.queue), -1
		for n := 0; n < len(o.queue) && end < 0; n++ {
			for d := 1; d < len(steps); d++ {
				switch j := o.queue[n] + steps[d]; {
				case o.came[j] != 0:
				case o.inside.has(j):
					end = o.queue[n]
				case !barred.has(j):
					o.queue, o.came[j] = append(o.queue, j), uint8(d)
				}
			}
		}
		for i := end; i >= 0 && o.came[i] != origin; i -= steps[o.came[i]] {
			o.shape.put(i, true)
			o.inside.put(i, true)
		}
		for n, i := range o.queue {
			if o.came[i] = 0; n < part {
				o.inside.put(i, true) // or given up
			}
		}
		added = true
	})
	return added
}
