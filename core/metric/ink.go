package metric

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
)

// An InkScore compares the ink that the polygons hold. Lines without ink do not
// count.
type InkScore struct {
	// LineIU is the share of lines with 75% precision and recall of their ink,
	// among those and the missed and the extra ones.
	LineIU float64
	// PixelIU is the intersection over union of the ink of paired lines.
	PixelIU float64

	trueLines, foundLines int
	matchScores           []float64 // the intersection over union of each pair
}

// FM returns the detection rate, the recognition accuracy and their harmonic
// mean. A pair of lines counts when the intersection over union of their ink
// reaches threshold, which is usually 0.9 or 0.95.
func (s InkScore) FM(threshold float64) (detection, accuracy, fm float64) {
	matches := 0.0
	for _, score := range s.matchScores {
		if score >= threshold {
			matches++
		}
	}
	detection, accuracy = ratio(matches, float64(s.trueLines)), ratio(matches, float64(s.foundLines))
	return detection, accuracy, harmonic(detection, accuracy)
}

func scoreInk(truePolygons, foundPolygons []geom.Polygon, ink *Mask) (*InkScore, *matching) {
	m, s := newMatching(len(truePolygons), len(foundPolygons)), &InkScore{}
	total := 0
	gather := func(polygons []geom.Polygon, counts []bool, lines *int) []inkSet {
		sets := make([]inkSet, len(polygons))
		for i, g := range polygons {
			if sets[i] = ink.inside(g); sets[i].size > 0 {
				counts[i], total = true, total+sets[i].size
				*lines++
			}
		}
		return sets
	}
	truth := gather(truePolygons, m.truthCounts, &s.trueLines)
	found := gather(foundPolygons, m.foundCounts, &s.foundLines)
	for i, t := range truth {
		for j, f := range found {
			if n := t.common(f); n > 0 {
				share := func(of int) float64 { return float64(n) / float64(of) }
				m.overlaps = append(m.overlaps, overlap{i, j, share(t.size), share(f.size), share(t.size + f.size - n), n})
			}
		}
	}
	m.pair()

	correct, missed, extra, hit := 0, s.trueLines, s.foundLines, 0
	for _, o := range m.pairs {
		if o.recall >= rightShare {
			missed--
		}
		if o.precision >= rightShare {
			extra--
		}
		if min(o.recall, o.precision) >= rightShare {
			correct++
		}
		hit += o.ink
		s.matchScores = append(s.matchScores, o.score)
	}
	s.LineIU = ratio(float64(correct), float64(correct+missed+extra))
	s.PixelIU = ratio(float64(hit), float64(total-hit))
	return s, m
}

// An inkSet is some of a page's ink pixels, by their ranks.
type inkSet struct {
	cuts []int // ascending; from each even one up to the next is inside
	size int
}

// inside returns the ink whose top left corner is in g, by the even-odd rule.
func (m *Mask) inside(g geom.Polygon) inkSet {
	var s inkSet
	corners := pixels(g)
	for i, top := range corners {
		bottom := corners[(i+1)%len(corners)]
		if top.Y > bottom.Y {
			top, bottom = bottom, top
		}
		d := bottom.Sub(top)
		for y := max(top.Y, 0); y < min(bottom.Y, m.height); y++ {
			x := top.X + int(math.Ceil(float64(y-top.Y)/float64(d.Y)*float64(d.X)))
			s.cuts = append(s.cuts, m.rank(min(max(x, 0), m.width), y))
		}
	}
	slices.Sort(s.cuts)
	for i := 0; i < len(s.cuts); i += 2 {
		s.size += s.cuts[i+1] - s.cuts[i]
	}
	return s
}

func (s inkSet) common(t inkSet) int {
	a, b := s.cuts, t.cuts
	if s.size == 0 || t.size == 0 || a[0] >= b[len(b)-1] || b[0] >= a[len(a)-1] {
		return 0
	}
	n := 0
	for len(a) > 0 && len(b) > 0 {
		n += max(min(a[1], b[1])-max(a[0], b[0]), 0)
		if a[1] < b[1] {
			a = a[2:]
		} else {
			b = b[2:]
		}
	}
	return n
}
