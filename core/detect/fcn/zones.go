package fcn

import (
	"image"
	"iter"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

const (
	// pageShare is the page network's share in a zone's logit. The rest is the line network's.
	pageShare = 0.5
	// A pixel is in a zone above zoneLogit.
	zoneLogit = -0.375
	// The core of a small zone is above coreShare of the way from there to its peak, or above maxCoreLogit.
	coreShare    = 0.4
	maxCoreLogit = 1.5
)

// zoneCell is the side of a pixel of zoneMaps, in pixels of the line network's maps.
const zoneCell = 2

// zoneMaps are both networks' logits for the first line of a zone and for each type of zone.
type zoneMaps struct {
	classMaps
	names   []string
	toPage  geom.Affine
	spacing float64 // of the main text
	// component numbers each pixel's zone of each type from 1, or is 0. It is nil for a type that is absent.
	component [][]int32
	// unseen marks the channels in which the page network finds nothing, as for a type that was
	// learnt without it. The line network alone draws such a zone in stripes, so geometry groups its lines.
	unseen [1 + linemap.MaxClasses]bool
}

func newZoneMaps(v view, m maps, whole *overview, names []string) *zoneMaps {
	z := &zoneMaps{
		classMaps: newClassMaps(image.Pt(m.W, m.H).Div(zoneCell), 1+len(names)), names: names,
		toPage: v.mapsToPage(zoneCell * m.stride), spacing: m.unit / zoneCell,
	}
	first, share := m.classes.channels-z.channels, float32(pageShare)
	coarse := make([]float32, z.channels)
	for k := range z.channels {
		z.unseen[k] = true
	}
	toWhole := compose(whole.fromPage, z.toPage)
	for i := range z.X * z.Y {
		middle := geom.Pt(float64(i%z.X)+0.5, float64(i/z.X)+0.5)
		at, fine, out := toWhole.Apply(middle), m.classes.pixel(middle.Mul(zoneCell))[first:], z.logits[i*z.channels:][:z.channels]
		// Interpolation is dear, and matters only near the edge of a zone.
		const nearEdge = 2 * logitSteps
		near := false
		for k, nearest := range whole.classes.pixel(at) {
			out[k] = int8(share*float32(nearest) + (1-share)*float32(fine[k]))
			z.unseen[k] = z.unseen[k] && nearest < -2*logitSteps
			near = near || k > 0 && out[k] > -nearEdge && out[k] < nearEdge
		}
		if near {
			whole.classes.interpolate(coarse, at)
			for k := range out {
				out[k] = int8(share*coarse[k] + (1-share)*float32(fine[k]))
			}
		}
	}
	return z
}

// A component is a connected part of the map of one type of zone.
type component struct {
	detect.Zone
	area float64 // in square spacings
	// likelier are the other types that need no lines and have a greater chance there.
	likelier []string
}

// components finds the zones of each type, and numbers them in z.component.
func (z *zoneMaps) components() (all []component) {
	z.component = make([][]int32, len(z.names))
	rows := make([]raster.Run, z.Y)
	for y := range rows {
		rows[y] = raster.Run{Y: int32(y), X1: int32(z.X)}
	}
	for class, name := range z.names {
		parts := z.above(rows, class, zoneLogit)
		if len(parts) == 0 {
			continue
		}
		// Blocks of text would fall apart between their lines, and a stamp is drawn faintly where it lies over writing.
		if !slices.Contains([]string{page.MainZone, page.MarginTextZone, page.TableZone, page.StampZone}, name) {
			parts = z.cores(parts, class)
		}
		z.component[class] = make([]int32, z.X*z.Y)
		for _, part := range parts {
			chances, area := make([]float64, len(z.names)), 0.0
			for i := range z.pixelsOf(part) {
				z.component[class][i], area = int32(len(all)+1), area+1
				for k, other := range z.names {
					if k == class || !needsLines(name) && !needsLines(other) {
						chances[k] += logistic(z.logit(i, k))
					}
				}
			}
			c := component{Zone: detect.Zone{Type: name, Polygon: z.outline(part), Confidence: chances[class] / area}, area: area / z.spacing / z.spacing}
			for k, chance := range chances {
				if chance > chances[class] {
					c.likelier = append(c.likelier, z.names[k])
				}
			}
			all = append(all, c)
		}
	}
	return all
}

func (z *zoneMaps) logit(pixel, class int) float64 {
	return float64(z.logits[pixel*z.channels+1+class]) / logitSteps
}

func (z *zoneMaps) pixelsOf(runs []raster.Run) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, r := range runs {
			for x := r.X0; x < r.X1; x++ {
				if !yield(int(r.Y)*z.X + int(x)) {
					return
				}
			}
		}
	}
}

// cores shrinks each part to where the logit nears its peak. The loss favours rare
// types, so the networks draw a small zone with a halo that may reach the next one.
func (z *zoneMaps) cores(parts [][]raster.Run, class int) (cores [][]raster.Run) {
	for _, part := range parts {
		peak := float64(zoneLogit)
		for i := range z.pixelsOf(part) {
			peak = max(peak, z.logit(i, class))
		}
		cores = append(cores, z.above(part, class, min(maxCoreLogit, zoneLogit+coreShare*(peak-zoneLogit)))...)
	}
	return cores
}

// above returns the connected parts of within in which the logit of a class exceeds threshold.
func (z *zoneMaps) above(within []raster.Run, class int, threshold float64) [][]raster.Run {
	var runs []raster.Run
	for _, r := range within {
		from := int32(-1)
		for x := r.X0; x <= r.X1; x++ {
			inside := x < r.X1 && z.logit(int(r.Y)*z.X+int(x), class) > threshold
			if inside && from < 0 {
				from = x
			} else if !inside && from >= 0 {
				runs, from = append(runs, raster.Run{Y: r.Y, X0: from, X1: x}), -1
			}
		}
	}
	numbers, count := raster.Components(runs)
	parts := make([][]raster.Run, count)
	for i, r := range runs {
		parts[numbers[i]] = append(parts[numbers[i]], r)
	}
	return parts
}

// outline returns a polygon on the page from the left and right ends of a component's rows.
func (z *zoneMaps) outline(runs []raster.Run) geom.Polygon {
	var left, right geom.Polyline
	for i, r := range runs {
		if i == 0 || r.Y != runs[i-1].Y {
			left, right = append(left, geom.Pt(float64(r.X0), float64(r.Y)+0.5)), append(right, geom.Point{})
		}
		right[len(right)-1] = geom.Pt(float64(r.X1), float64(r.Y)+0.5)
	}
	side := func(points geom.Polyline) geom.Polyline {
		half := geom.Pt(0, 0.5)
		return slices.Concat(geom.Polyline{points[0].Sub(half)}, points, geom.Polyline{points[len(points)-1].Add(half)}).Simplify(0.49)
	}
	left = side(left)
	slices.Reverse(left)
	ring := geom.Polygon(append(side(right), left...))
	for i, p := range ring {
		ring[i] = z.toPage.Apply(p)
	}
	return ring
}

// pathOf returns points along a guide, in the pixels of z.
func (z *zoneMaps) pathOf(g detect.Guide) geom.Polyline {
	return transformed(courseOf(g).Resample(traceStep*g.Spacing), z.toPage.Inverse())
}

func courseOf(g detect.Guide) geom.Polyline {
	if g.BlobLine == nil {
		return g.Baseline
	}
	return g.BlobLine
}

// zoneOf returns the number of the zone of a class that most of a guide lies in, or 0.
func (z *zoneMaps) zoneOf(g detect.Guide, class int) (zone int32) {
	if z.component[class] == nil || z.unseen[1+class] {
		return 0
	}
	votes := map[int32]int{}
	for _, p := range z.pathOf(g) {
		if n := z.component[class][z.index(p)]; n != 0 {
			if votes[n]++; votes[n] > votes[zone] {
				zone = n
			}
		}
	}
	return zone
}
