package trainer

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// The shapes that the networks learn to draw, in line spacings from their middle.
const (
	blobReach     = 0.13
	baselineReach = 0.09
	fieldReach    = 0.22 // where size, direction and types are learnt
	textReach     = 0.45 // of the page network's Text
	endAlong      = 0.16
	endAcross     = 0.32
	// Within endCare of a line's end, a mistake in the blob line costs
	// endWeight times as much: it joins two lines or cuts one short.
	endCare   = 0.6
	endWeight = 5 * one / 2
)

const one = nn.PackedOne

// A painter draws the targets of a patch and their weights, both [side, side, channels].
type painter struct {
	target, weight []int8
	side, channels int
	spec           *linemap.Spec
	view           *pose
	stride         float64 // patch pixels to one of ours
	unitSpacing    float64 // in patch pixels, where Size is 0
	firstLine      int     // the channel; the zones follow it
}

// newPainter clears the targets of picture n of a batch, and gives all its first channels a weight.
func newPainter(batch nn.PackedBatch, n int, spec *linemap.Spec, view *pose) *painter {
	out := batch.Output
	size := out.H * out.W * out.C
	p := &painter{
		target: batch.Target[n*size:][:size], weight: batch.Weight[n*size:][:size], side: out.W, channels: out.C,
		spec: spec, view: view, stride: float64(batch.Input.W / out.W), unitSpacing: spec.Spacing, firstLine: out.C - spec.ZoneChannels(),
	}
	clear(p.target)
	return p
}

// weigh sets every pixel's weights: 1 for the channels before Size, and if zones is set for those of zones.
func (p *painter) weigh(zones bool) {
	for c := range p.channels {
		p.weight[c] = 0
		if c < linemap.Size || zones && c > p.firstLine {
			p.weight[c] = one
		}
	}
	for n := p.channels; n < len(p.weight); {
		n += copy(p.weight[n:], p.weight[:n])
	}
}

// A segment is a straight piece of a line, in the painter's pixels.
type segment struct {
	*label
	blob, baseline [2]geom.Point
	spacing        float64
	starts, ends   bool // the line does, here
}

// segments visits the pieces of a page's lines that may show in the patch.
func (p *painter) segments(c *cachedPage, visit func(segment)) {
	frame := geom.Rect{Max: geom.Pt(float64(p.side), float64(p.side))}
	shown := p.view.bounds(float64(p.side) * p.stride)
	for k := range c.labels {
		l := &c.labels[k]
		if !shown.Overlaps(l.box.Grow(3 * l.spacing)) {
			continue
		}
		s, follows := segment{label: l, spacing: l.spacing * p.view.zoom / p.stride}, false
		for i, q := range l.course {
			up := l.course.Tangent(i, 1).Up()
			blob, ok := p.view.toPatch(q.Add(up.Mul(l.blob)))
			baseline, _ := p.view.toPatch(q.Add(up.Mul(l.baseline)))
			s.blob, s.baseline = [2]geom.Point{s.blob[1], blob.Mul(1 / p.stride)}, [2]geom.Point{s.baseline[1], baseline.Mul(1 / p.stride)}
			if s.starts, s.ends = i == 1, i == len(l.course)-1; follows && ok && frame.Grow(2*s.spacing).Overlaps(geom.Rect{Min: s.blob[0], Max: s.blob[0]}) {
				visit(s)
			}
			follows = ok
		}
	}
}

// paintLines draws the line network's targets.
func (p *painter) paintLines(c *cachedPage) {
	zones := c.teachesZones(p.spec) && p.view.radius == 0
	p.weigh(zones)
	for _, z := range c.zones {
		if z.lacksLines() {
			p.fill(z.polygon, func(at int) { clear(p.weight[at:][:linemap.Size]) })
		}
	}
	if zones {
		p.zones(c)
	}
	typeWeights := c.lineTypeWeights(p.spec)
	p.segments(c, func(s segment) {
		reach := max(0.6, blobReach*s.spacing)
		p.blob(s, reach, max(reach+0.5, fieldReach*s.spacing), typeWeights, zones)
		p.baseline(s)
		if s.starts {
			p.end(s.blob[0], s.blob[1], s.spacing)
		}
		if s.ends {
			p.end(s.blob[1], s.blob[0], s.spacing)
		}
	})
}

// paintPage draws the page network's targets.
func (p *painter) paintPage(c *cachedPage, negative, upright bool) {
	p.unitSpacing = p.spec.Page.Spacing
	zones := c.teachesZones(p.spec) && upright
	p.weigh(zones)
	if zones {
		p.zones(c)
	}
	w, h := float64(c.size().X), float64(c.size().Y)
	p.fill(geom.Polygon{{}, {X: w}, {X: w, Y: h}, {Y: h}}, func(at int) { p.target[at+linemap.Paper] = one })
	p.segments(c, func(s segment) {
		reach := max(0.7, textReach*s.spacing)
		p.blob(s, reach, reach+0.5, nil, zones)
	})
	for at := 0; at < len(p.target); at += p.channels {
		if p.weight[at+linemap.Negative] = p.target[at+linemap.Text]; negative {
			p.target[at+linemap.Negative] = one
		}
	}
}

// zones draws the zones of known types, and leaves the others without weight.
func (p *painter) zones(c *cachedPage) {
	for _, z := range c.zones {
		if !slices.Contains(p.spec.Zones, z.class) {
			p.fill(z.polygon, func(at int) { clear(p.weight[at+p.firstLine : at+p.channels]) })
		}
	}
	for _, z := range c.zones {
		class := slices.Index(p.spec.Zones, z.class)
		if class < 0 {
			continue
		}
		// A folio number is as much a zone as a column is.
		const smallArea = 40 // square spacings
		weight := nn.Pack(min(3, max(1, c.spacing*math.Sqrt(smallArea/(1+math.Abs(z.polygon.Area()))))))
		p.fill(z.polygon, func(at int) {
			p.target[at+p.firstLine+1+class] = one
			for i := at + p.firstLine + 1; i < at+p.channels; i++ {
				p.weight[i] = max(p.weight[i], weight)
			}
		})
	}
}

// spareOldZones takes the weight from the first so many types where text is of a later one. The
// classifiers read those channels: a column that is given another name must still look like main text to them.
func (p *painter) spareOldZones(c *cachedPage, old int) {
	for _, z := range c.zones {
		if z.lines > 0 && slices.Index(p.spec.Zones, z.class) >= old {
			p.fill(z.polygon, func(at int) { clear(p.weight[at+p.firstLine+1:][:old]) })
		}
	}
}

// fill calls do for each pixel inside a polygon of the page.
func (p *painter) fill(polygon geom.Polygon, do func(at int)) {
	corners := make([]geom.Point, len(polygon))
	for i, q := range polygon {
		q, ok := p.view.toPatch(q)
		if !ok {
			return
		}
		corners[i] = q.Mul(1 / p.stride)
	}
	box := geom.Bounds(corners)
	var crossings []float64
	for y := max(0, int(box.Min.Y)); y < min(p.side, int(box.Max.Y+1)); y++ {
		crossings = crossings[:0]
		middle, a := float64(y)+0.5, corners[len(corners)-1]
		for _, b := range corners {
			if (a.Y < middle) != (b.Y < middle) {
				crossings = append(crossings, a.X+(b.X-a.X)*(middle-a.Y)/(b.Y-a.Y))
			}
			a = b
		}
		slices.Sort(crossings)
		for i := 0; i+1 < len(crossings); i += 2 {
			for x := max(0, int(crossings[i]+0.5)); x < min(p.side, int(crossings[i+1]+0.5)); x++ {
				do((y*p.side + x) * p.channels)
			}
		}
	}
}

// visit calls do for each pixel that is at most reach to the side of the
// segment from a along run, and between from and to along it.
func (p *painter) visit(a, run geom.Point, from, to, reach float64, do func(at int, along, across float64)) {
	side := run.Up().Mul(reach)
	start, stop := a.Add(run.Mul(from)), a.Add(run.Mul(to))
	box := geom.Bounds([]geom.Point{start.Add(side), start.Sub(side), stop.Add(side), stop.Sub(side)})
	for y := max(0, int(box.Min.Y)); y < min(p.side, int(box.Max.Y+1)); y++ {
		for x := max(0, int(box.Min.X)); x < min(p.side, int(box.Max.X+1)); x++ {
			d := geom.Pt(float64(x)+0.5, float64(y)+0.5).Sub(a)
			if along, across := d.Dot(run), math.Abs(d.Cross(run)); along >= from && along <= to && across <= reach {
				do((y*p.side+x)*p.channels, along, across)
			}
		}
	}
}

// raise lifts a target to the share of its pixel that lies inside a shape,
// given how far inside the pixel's middle is.
func (p *painter) raise(i int, inside float64) {
	if inside > 0.5 {
		p.target[i] = one
	} else if inside > -0.5 {
		p.target[i] = max(p.target[i], int8(one*(inside+0.5)+0.5))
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

// blob draws a piece of a blob line, and out to field what is learnt along it.
func (p *painter) blob(s segment, reach, field float64, typeWeights []float64, zones bool) {
	a, b := s.blob[0], s.blob[1]
	run := b.Sub(a).Unit()
	var valueMemory, weightMemory [linemap.Channels + linemap.MaxClasses]int8
	values := append(valueMemory[:0], nn.Pack(math.Log2(s.spacing*p.stride/p.unitSpacing)),
		nn.Pack(run.X*run.X-run.Y*run.Y), nn.Pack(2*run.X*run.Y), nn.Pack((1+run.X)/2), nn.Pack((1+run.Y)/2))
	weights := append(weightMemory[:0], one, one, one, packedIf(s.sided), packedIf(s.sided))
	for i, w := range typeWeights {
		values, weights = append(values, packedIf(s.class == p.spec.LineTypes[i])), append(weights, nn.Pack(w))
	}
	class := -1
	if zones {
		class = slices.Index(p.spec.Zones, s.zone)
		values, weights = append(values, packedIf(s.first)), append(weights, packedIf(class >= 0))
	}
	p.visit(a, run, -overhang(s.starts), a.Dist(b)+overhang(s.ends), field, func(at int, _, across float64) {
		p.raise(at+linemap.Blob, reach-across)
		copy(p.target[at+linemap.Size:], values)
		copy(p.weight[at+linemap.Size:], weights)
		if class >= 0 { // Where zones overlap, a line is in its own alone.
			clear(p.target[at+p.firstLine+1 : at+p.channels])
			p.target[at+p.firstLine+1+class] = one
		} else if zones {
			clear(p.weight[at+p.firstLine : at+p.channels])
		}
	})
}

func packedIf(set bool) int8 {
	if set {
		return one
	}
	return 0
}

func (p *painter) baseline(s segment) {
	a, b := s.baseline[0], s.baseline[1]
	run, reach := b.Sub(a).Unit(), max(0.6, baselineReach*s.spacing)
	if !s.sided { // it could be on either side of the blob line
		p.visit(a, run, -s.spacing/4, a.Dist(b)+s.spacing/4, s.spacing/2, func(at int, _, _ float64) { p.weight[at+linemap.Baseline] = 0 })
		return
	}
	p.visit(a, run, -overhang(s.starts), a.Dist(b)+overhang(s.ends), reach+0.5, func(at int, _, across float64) {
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
