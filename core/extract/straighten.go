package extract

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// A straightener is the working memory for replacing stretches of a contour by
// chords.
//
// A chord may neither cut off a cell of keep nor take in one of avoid. Either
// would lower the count of keep less avoid inside the ring, and by Green's
// theorem that count is a sum along the ring. So a chord is tested in as many
// steps as it crosses rows.
type straightener struct {
	before []int32 // the count in all words before each
	sum    []int   // the sum along the ring up to each corner
	kept   []int   // indices into the ring
	slack  int     // cells
}

// straighten returns the ring with as few corners as will do, in pixels.
func (o *outliner) straighten(baseline geom.Polyline, slack int) geom.Polygon {
	o.slack = max(slack, 2)
	o.before = append(o.before[:0], 0)
	for i, w := range o.keep.words {
		o.before = append(o.before, o.before[i]+int32(bits.OnesCount64(w)-bits.OnesCount64(o.avoid.words[i])))
	}
	o.ring = append(o.ring, o.ring[0])
	o.sum = append(o.sum[:0], 0)
	for i := 1; i < len(o.ring); i++ {
		o.sum = append(o.sum, o.sum[i-1]+o.along(o.ring[i-1], o.ring[i]))
	}

	o.kept = append(o.kept[:0], 0)
	o.divide(0, len(o.ring)-1)
	n := 1
	for k := 1; k < len(o.kept); k++ {
		if k == len(o.kept)-1 || o.obstacle(o.kept[n-1], o.kept[k+1]) >= 0 {
			o.kept[n] = o.kept[k]
			n++
		}
	}
	o.kept = o.kept[:n]

	// Chords that meet each other or the baseline give way to what they stand
	// for. This ends, for the contour itself meets neither.
	for {
		polygon := make(geom.Polygon, len(o.kept)-1)
		for k := range polygon {
			c := o.ring[o.kept[k]]
			polygon[k] = geom.Pt(float64(min((c.x+o.origin.X)<<o.shift, o.limit.X)), float64(min((c.y+o.origin.Y)<<o.shift, o.limit.Y)))
		}
		bad, old := crossingEdges(polygon, baseline, rounded(baseline)), slices.Clone(o.kept)
		o.kept = o.kept[:1]
		for k, to := range old[1:] {
			from := old[k]
			if !bad[k] || to == from+1 {
				o.kept = append(o.kept, to)
				continue
			}
			far, _ := o.farthest(from, to)
			o.divide(from, far)
			o.divide(far, to)
		}
		if len(o.kept) == len(old) {
			return polygon
		}
	}
}

// divide keeps the corners after from and up to to that are needed.
func (o *outliner) divide(from, to int) {
	for at := o.obstacle(from, to); at >= 0; at = o.obstacle(from, to) {
		o.divide(from, at)
		from = at
	}
	o.kept = append(o.kept, to)
}

// obstacle returns −1 if a chord may join two corners of the ring, and else the
// corner between them that is best kept.
func (o *outliner) obstacle(from, to int) int {
	if to == from+1 {
		return -1
	}
	far, near := o.farthest(from, to)
	if near && o.along(o.ring[from], o.ring[to]) == o.sum[to]-o.sum[from] {
		return -1
	}
	return far
}

// farthest returns the corner between two that is farthest from their chord,
// and whether it is within the slack.
func (o *outliner) farthest(from, to int) (far int, near bool) {
	a, b := o.ring[from], o.ring[to]
	dx, dy := int64(b.x-a.x), int64(b.y-a.y)
	length, maxOffset := dx*dx+dy*dy, int64(-1)
	if length == 0 {
		return (from + to) / 2, false
	}
	for i := from + 1; i < to; i++ {
		c := o.ring[i]
		if c.x == o.edge.Min.X || c.x == o.edge.Max.X || c.y == o.edge.Min.Y || c.y == o.edge.Max.Y {
			return i, false // a baseline may lie on the picture's very edge
		}
		x, y := int64(c.x-a.x), int64(c.y-a.y)
		across, ahead := x*dy-y*dx, x*dx+y*dy
		if d := max(across, -across) + max(0, -ahead, ahead-length); d > maxOffset {
			far, maxOffset = i, d
		}
	}
	return far, float64(maxOffset)*float64(maxOffset) <= float64(int64(o.slack*o.slack)*length)
}

// along sums, over the rows that the segment from a to b crosses, the count of
// the cells whose centres come before it. Rows crossed upwards are subtracted.
func (o *outliner) along(a, b corner) int {
	if a.y > b.y {
		return -o.along(b, a)
	}
	sum, rise := 0, b.y-a.y
	for k := range rise {
		x := a.x
		if b.x != a.x {
			x = ((2*a.x+1)*rise + (2*k+1)*(b.x-a.x) - 1) / (2 * rise)
		}
		i, lower := (a.y+k)*o.keep.stride+x>>6, uint64(1)<<(x&63)-1
		sum += int(o.before[i]) + bits.OnesCount64(o.keep.words[i]&lower) - bits.OnesCount64(o.avoid.words[i]&lower)
	}
	return sum
}

// crossingEdges tells which edges of g meet one of lines, or another edge anywhere but
// at a corner that they share.
func crossingEdges(g geom.Polygon, lines ...geom.Polyline) []bool {
	type edge struct {
		a, b  geom.Point
		box   geom.Rect
		index int // −1 for a piece of a line
	}
	box := geom.Bounds(g)
	upright := box.Max.Y-box.Min.Y > box.Max.X-box.Min.X
	edges := make([]edge, 0, len(g)+len(lines)*len(lines[0]))
	add := func(a, b geom.Point, index int) {
		if upright { // sweep along the longer side
			a, b = geom.Pt(a.Y, a.X), geom.Pt(b.Y, b.X)
		}
		edges = append(edges, edge{a, b, geom.Bounds([]geom.Point{a, b}), index})
	}
	for i, p := range g {
		add(p, g[(i+1)%len(g)], i)
	}
	for _, l := range lines {
		for i := 1; i < len(l); i++ {
			add(l[i-1], l[i], -1)
		}
	}
	slices.SortFunc(edges, func(e, f edge) int { return cmp.Compare(e.box.Min.X, f.box.Min.X) })
	bad := make([]bool, len(g)+1) // shifted by one
	for i := range edges {
		e := &edges[i]
		for j := i + 1; j < len(edges) && edges[j].box.Min.X <= e.box.Max.X; j++ {
			f := &edges[j]
			if !e.box.Overlaps(f.box) {
				continue
			}
			u, v := e.b.Sub(e.a), f.b.Sub(f.a)
			meet := u.Cross(f.a.Sub(e.a))*u.Cross(f.b.Sub(e.a)) <= 0 && v.Cross(e.a.Sub(f.a))*v.Cross(e.b.Sub(f.a)) <= 0
			if apart := max(e.index-f.index, f.index-e.index); min(e.index, f.index) >= 0 && (apart == 1 || apart == len(g)-1) {
				meet = u.Cross(v) == 0 && u.Dot(v) <= 0
			}
			if meet {
				bad[e.index+1], bad[f.index+1] = true, true
			}
		}
	}
	return bad[1:]
}
