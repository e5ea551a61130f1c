package trainer

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// A label is an annotated line, completed with what annotation leaves out.
type label struct {
	course  geom.Polyline // the baseline as drawn, or the middle of the polygon
	spacing float64
	// How far above course the blob line and the baseline run.
	blob, baseline float64
	drawn          bool // course is a baseline
	sided          bool // the letters' upper side is known
	// edges are the seams above and below, for the methods that need them.
	edges [2]geom.Polyline
	box   geom.Rect // of course
	// thickness is the mean height of the annotated polygon, or 0.
	thickness float64

	class  string // its type
	region string // the ID of its region
	zone   string // the type of that
	first  bool   // no line of its region is above it
}

// shifted returns the course moved towards the letters' upper side.
func (l label) shifted(by float64) geom.Polyline {
	out := make(geom.Polyline, len(l.course))
	for i, p := range l.course {
		out[i] = p.Add(l.course.Tangent(i, 1).Up().Mul(by))
	}
	return out
}

// labelPage returns the labels of a page's lines, and its usual line spacing.
func labelPage(picture *image.Gray, truth *page.Page) ([]label, float64) {
	size := picture.Rect.Size()
	frame := geom.Rect{Max: geom.Pt(float64(size.X), float64(size.Y))}.Grow(float64(size.X+size.Y) / 8)
	var labels []label
	var thickness []float64
	for _, line := range truth.Lines {
		l := label{course: line.Baseline, drawn: true, sided: true}
		if l.course.Length() < 2 && len(line.Polygon) > 2 {
			l = label{course: slices.Clone(line.Polygon.Skeleton())}
		}
		l.class, l.region = className(line.Type), line.Region
		bounds := geom.Bounds(l.course)
		if l.course.Length() < 2 || geom.Bounds([]geom.Point{bounds.Min, bounds.Max, frame.Min, frame.Max}) != frame {
			continue
		}
		if l.thickness = math.Abs(line.Polygon.Area()) / l.course.Length(); l.thickness > 0 {
			thickness = append(thickness, l.thickness)
		}
		labels = append(labels, l)
	}
	guess := median(thickness, nil, float64(max(size.X, size.Y))/40)
	guess = min(max(guess, 4), float64(max(size.X, size.Y, 16))/4)
	orient(labels)
	for i := range labels {
		labels[i].course = labels[i].course.Resample(guess / 2)
	}
	usual := measureSpacings(labels, guess)
	enlargeTitles(picture, labels, usual)
	return labels, measureBodies(picture, labels, usual)
}

// orient makes courses from polygons run left to right. Their upper side is
// taken as known only if nearly all of them are level.
func orient(labels []label) {
	level := 0
	for _, l := range labels {
		run := l.course.Tangent(0, len(l.course))
		if !l.drawn && run.X < 0 {
			slices.Reverse(l.course)
		}
		if math.Abs(run.X) > 0.95 {
			level++
		}
	}
	for i := range labels {
		labels[i].sided = labels[i].drawn || 10*level >= 9*len(labels)
	}
}

// A line that is more than standsAlone usual spacings from the next has no spacing of its own.
const standsAlone = 1.6

// measureSpacings sets each label's spacing from the distance to the lines
// above and below it, and returns the usual one. guess is of the right order.
func measureSpacings(labels []label, guess float64) float64 {
	reach := 4 * guess
	bounds := make([]geom.Rect, len(labels))
	for i, l := range labels {
		bounds[i] = geom.Bounds(l.course)
	}
	var spacings, lengths []float64
	for i, l := range labels {
		var near []geom.Polyline
		for j, other := range labels {
			if j != i && bounds[i].Grow(reach).Overlaps(bounds[j]) {
				near = append(near, other.course)
			}
		}
		var gaps []float64
		for k := 0; k < len(l.course); k += 1 + len(l.course)/12 {
			if gap := gapAt(l.course[k], l.course.Tangent(k, 2).Up(), near, guess/5, reach); gap > 0 {
				gaps = append(gaps, gap)
			}
		}
		if labels[i].spacing = median(gaps, nil, 0); len(gaps) > 0 {
			spacings, lengths = append(spacings, labels[i].spacing), append(lengths, l.course.Length())
		}
	}
	usual := median(spacings, lengths, 1.2*guess)
	for i, l := range labels {
		if l.spacing == 0 || l.spacing > standsAlone*usual {
			labels[i].spacing = usual
		}
		labels[i].spacing = max(labels[i].spacing, 0.4*usual)
	}
	return usual
}

// enlargeTitles gives a line in display letters the spacing that a page of them would have.
// A polygon may be thick for no reason, so the ink must agree, and no other line may run through the letters.
func enlargeTitles(picture *image.Gray, labels []label, usual float64) {
	const minSize, maxSize, minLength = 1.8, 7, 2.5 // the length is in its own thicknesses
	var thicknesses, lengths []float64
	for _, l := range labels {
		thicknesses, lengths = append(thicknesses, l.thickness), append(lengths, l.course.Length())
	}
	usualThickness := max(usual/2, median(thicknesses, lengths, 0))
	for i, l := range labels {
		size := l.thickness / usualThickness
		if size < minSize || l.course.Length() < minLength*l.thickness {
			continue
		}
		l.spacing = usual * min(1.3*size, maxSize)
		above := l.shifted(0.35 * l.spacing).Middle()
		crossed := slices.ContainsFunc(labels, func(other label) bool { return other.course.Nearest(above).Dist(above) < 0.25*l.spacing })
		if middle, height, _ := body(picture, l); !crossed && middle > 0.05*l.spacing && height > max(0.4*minSize*usual, 0.24*l.spacing) {
			labels[i].spacing = l.spacing
		}
	}
}

// gapAt returns the spacing of the lines around p, or 0 if none is within reach.
func gapAt(p, up geom.Point, lines []geom.Polyline, least, reach float64) float64 {
	above, below := reach, reach
	for _, line := range lines {
		d := line.Nearest(p).Sub(p)
		switch across := d.Dot(up); {
		case math.Abs(across) < max(least, 0.9*d.Len()): // beside p, not above or below
		case across > 0:
			above = min(above, across)
		default:
			below = min(below, -across)
		}
	}
	nearer, farther := min(above, below), max(above, below)
	if nearer == reach {
		return 0
	}
	if farther < 1.5*nearer {
		return (nearer + farther) / 2
	}
	return nearer
}

// Lines that are more body heights apart than this are treated as if they were
// not, so that small letters in wide spacing stay legible to the network.
const widestSpacing = 5.5

// measureBodies finds the band of each line's letter bodies in the picture,
// and from it sets the blob line. It returns the usual spacing, corrected.
func measureBodies(picture *image.Gray, labels []label, usual float64) float64 {
	middles, heights, feet, lengths := make([]float64, len(labels)), make([]float64, len(labels)), make([]float64, len(labels)), make([]float64, len(labels))
	for i, l := range labels {
		middles[i], heights[i], feet[i] = body(picture, l)
		lengths[i] = l.course.Length()
	}
	middle, height := median(middles, lengths, 0), median(heights, lengths, usual/3)
	foot := median(feet, lengths, 0)
	narrow := min(1, max(0.5, widestSpacing*height/usual))
	for i := range labels {
		l := &labels[i]
		// The profile of a few letters is unsure, so short lines lean on the page's.
		trust := min(1, 0.3+lengths[i]/(6*l.spacing))
		scale := min(1, l.spacing/usual)
		if l.spacing > standsAlone*usual { // a title
			scale = l.spacing / usual
		}
		l.blob = trust*middles[i] + (1-trust)*middle*scale
		if !l.drawn {
			l.baseline = l.blob - foot*scale
		}
		l.spacing *= narrow
	}
	return usual * narrow
}

// body returns the middle and the height of the darkest band along a line, and
// how far below its middle a baseline would be drawn: at the foot of a broad
// band, as in Latin, and through a sharp one, as in Arabic.
func body(picture *image.Gray, l label) (middle, height, foot float64) {
	const bins = 36
	low, step := -0.35*l.spacing, 1.2*l.spacing/bins
	if !l.drawn {
		low = -0.6 * l.spacing
	}
	var darkness [bins]float64
	var column [bins]byte
	points := l.course.Resample(max(1, l.spacing/12))
	for i, p := range points {
		up := points.Tangent(i, 6).Up()
		raster.Sample(column[:], picture, p.Add(up.Mul(low)), up.Mul(step), 255)
		for k, grey := range column {
			darkness[k] -= float64(grey)
		}
	}
	smooth := make([]float64, bins)
	for k := range smooth {
		for d := -2; d <= 2; d++ {
			smooth[k] += darkness[min(bins-1, max(0, k+d))]
		}
	}
	// The neighbouring lines may show at the profile's edges.
	inner := smooth[bins/4 : 3*bins/4]
	peak := bins/4 + slices.Index(inner, slices.Max(inner))
	half := (smooth[peak] + slices.Min(smooth)) / 2
	from, to := peak, peak
	for from > 2 && smooth[from-1] > half {
		from--
	}
	for to < bins-3 && smooth[to+1] > half {
		to++
	}
	sum, moment := 1e-9, 1e-9*float64(peak)
	for k := from; k <= to; k++ {
		sum += smooth[k] - half
		moment += (smooth[k] - half) * float64(k)
	}
	plateau := peak
	for plateau > from && smooth[plateau-1] > half+0.8*(smooth[peak]-half) {
		plateau--
	}
	return low + step*moment/sum, step * float64(to-from+1), step * max(0, moment/sum-float64(plateau))
}

// median returns the median of values under weights, which may be nil, or
// otherwise if there are no values.
func median(values, weights []float64, otherwise float64) float64 {
	weight := func(i int) float64 {
		if weights == nil {
			return 1
		}
		return weights[i]
	}
	order, rest := make([]int, len(values)), 0.0
	for i := range order {
		order[i] = i
		rest += weight(i) / 2
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	for _, i := range order {
		if rest -= weight(i); rest <= 0 {
			return values[i]
		}
	}
	return otherwise
}
