package metric

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// A BaselineScore is cBAD's measure.
type BaselineScore struct {
	// Precision pairs lines one to one, so that of a line found in two pieces
	// one piece is false. It is 1 if nothing was found.
	Precision float64
	// Recall is the mean share of a true baseline that any found one covers.
	// It is 1 if there is nothing to find.
	Recall float64
}

// F returns the harmonic mean of precision and recall.
func (s BaselineScore) F() float64 { return harmonic(s.Precision, s.Recall) }

// Baselines returns the fields of one page's [BaselineScore]. Lines of fewer
// than two points are ignored.
func Baselines(truth, found []geom.Polyline) (precision, recall float64) {
	s, _ := scoreBaselines(truth, found)
	return s.Precision, s.Recall
}

func scoreBaselines(trueLines, foundLines []geom.Polyline) (*BaselineScore, *matching) {
	truth, found := newChains(trueLines), newChains(foundLines)
	m := newMatching(len(truth), len(found))
	var trueCount, foundCount, recall, precision float64
	for j, f := range found {
		if f != nil {
			m.foundCounts[j] = true
			foundCount++
		}
	}
	var toAny, toFound, toTruth []int
	for i, tolerance := range tolerances(truth) {
		t := truth[i]
		if t == nil {
			continue
		}
		m.truthCounts[i] = true
		trueCount++
		toAny = unreached(toAny, t)
		for j, f := range found {
			if f == nil || t.box.gap(f.box) >= 3*tolerance {
				continue
			}
			toFound, toTruth = unreached(toFound, t), unreached(toTruth, f)
			distances(t, f, 3*tolerance, toFound, toTruth)
			for k, d := range toFound {
				toAny[k] = min(toAny[k], d)
			}
			if p := coverage(toTruth, tolerance); p > 0 {
				m.overlaps = append(m.overlaps,
					overlap{truth: i, found: j, recall: coverage(toFound, tolerance), precision: p, score: p})
			}
		}
		recall += coverage(toAny, tolerance)
	}
	slices.SortStableFunc(m.overlaps, func(a, b overlap) int { return cmp.Compare(a.found, b.found) })
	m.pair()
	for _, o := range m.pairs {
		precision += o.precision
	}
	s := &BaselineScore{1, 1}
	if foundCount > 0 {
		s.Precision = precision / foundCount
	}
	if trueCount > 0 {
		s.Recall = recall / trueCount
	}
	return s, m
}

// unreached returns a great distance for each point of c, in buffer's memory.
func unreached(buffer []int, c *chain) []int {
	buffer = buffer[:0]
	for range c.points {
		buffer = append(buffer, math.MaxInt32)
	}
	return buffer
}

// distances lowers fromA[i] to the city-block distance from a's point i to b,
// and fromB likewise, wherever that is below reach.
func distances(a, b *chain, reach float64, fromA, fromB []int) {
	for k, aBox := range a.stretches {
		for l, bBox := range b.stretches {
			if aBox.gap(bBox) >= reach {
				continue
			}
			fromA, fromB := fromA[k*stretchLength:], fromB[l*stretchLength:]
			for i, p := range a.stretch(k) {
				for j, q := range b.stretch(l) {
					d := max(p.X-q.X, q.X-p.X) + max(p.Y-q.Y, q.Y-p.Y)
					fromA[i], fromB[j] = min(fromA[i], d), min(fromB[j], d)
				}
			}
		}
	}
}

// coverage counts a point in full up to the tolerance, and not at all from
// three times as far.
func coverage(distances []int, tolerance float64) float64 {
	sum := 0.0
	for _, d := range distances {
		sum += min(max((3*tolerance-float64(d))/(2*tolerance), 0), 1)
	}
	return sum / float64(len(distances))
}

// The official evaluator's constants, in pixels.
const (
	maxSpacing = 250
	maxAlong   = 10 // how far apart along a line two points may be to lie side by side
)

// tolerances gives each line a quarter of its spacing, or of the mean spacing
// where that is less or its own is unknown.
func tolerances(lines []*chain) []float64 {
	spacings := make([]float64, len(lines))
	var sum, known float64
	for i, c := range lines {
		if c == nil {
			continue
		}
		if s := spacing(c, lines); s > 0 && s < maxSpacing {
			spacings[i], sum, known = s, sum+s, known+1
		}
	}
	mean := cmp.Or(ratio(sum, known), maxSpacing)
	for i, s := range spacings {
		spacings[i] = min(cmp.Or(s, mean), mean) / 4
	}
	return spacings
}

// spacing returns the least sideways distance from c to another of lines.
func spacing(c *chain, lines []*chain) float64 {
	cos, sin := direction(c)
	// The conversions forbid fused multiply-adds, which would decide ties
	// otherwise on some processors.
	along := func(p, q image.Point) float64 {
		return float64(float64(p.X-q.X)*cos) + float64(float64(q.Y-p.Y)*sin)
	}
	var neighbours []*chain
	for _, n := range lines {
		if n == nil || n == c || c.box.gap(n.box) > maxSpacing {
			continue
		}
		p, q, r, s := c.points[0], c.points[len(c.points)-1], n.points[0], n.points[len(n.points)-1]
		ends := []float64{along(p, r), along(p, s), along(q, r), along(q, s)}
		if slices.Min(ends) <= 0 && slices.Max(ends) >= 0 { // neither wholly before nor wholly behind
			neighbours = append(neighbours, n)
		}
	}
	// The order of these loops is part of the definition: a neighbour is passed
	// over by its city-block gap, which can exceed its sideways distance.
	least := float64(maxSpacing)
	for _, p := range c.points {
		for _, n := range neighbours {
			if n.box.gap(box{p, p}) > least {
				continue
			}
			for k, b := range n.stretches {
				if b.gap(box{p, p}) > 1.5*(least+maxAlong) {
					continue
				}
				for _, q := range n.stretch(k) {
					if math.Abs(along(p, q)) <= maxAlong {
						least = min(least, math.Abs(float64(float64(p.X-q.X)*sin)-float64(float64(q.Y-p.Y)*cos)))
					}
				}
			}
		}
	}
	return least
}

// direction returns the unit vector, with y pointing up, of the least-squares
// line through c, from its start to its end.
func direction(c *chain) (cos, sin float64) {
	n := len(c.points)
	if n == 1 {
		return 1, 0
	}
	first, last := c.points[0], c.points[n-1]
	angle := math.Pi / 2
	if c.box.max.X-c.box.min.X >= min(n-1, 2) {
		var sum, xx, xy float64
		for _, p := range c.points {
			sum += float64(p.X)
		}
		for _, p := range c.points {
			x := float64(p.X) - sum/float64(n)
			xx, xy = xx+float64(x*x), xy+float64(x*float64(first.Y-p.Y))
		}
		angle = math.Atan(xy / xx)
	}
	backwards := first.Y < last.Y
	if angle <= -math.Pi/4 {
		backwards = first.Y > last.Y
	} else if angle <= math.Pi/4 {
		backwards = first.X > last.X
	}
	if backwards {
		angle += math.Pi
	} else if angle < 0 {
		angle += 2 * math.Pi
	}
	return math.Cos(angle), math.Sin(angle)
}
