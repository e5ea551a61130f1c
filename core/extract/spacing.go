package extract

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/raster"
)

const minSpacing = 6 // pixels

// pageSpacing returns the line spacing that holds for most of the guides'
// length. It is sure if the guides state it.
func pageSpacing(guides []detect.Guide, size image.Point) (spacing float64, sure bool) {
	courses, longer := coursesOf(guides, size), float64(max(size.X, size.Y))
	var votes []vote
	for i, g := range guides {
		if g.Spacing > 0 {
			votes = append(votes, vote{g.Spacing, courses[i].line.Length()})
		}
	}
	if sure = len(votes) > 0; !sure {
		const enough = 64
		for i := 0; i < len(courses); i += 1 + len(courses)/enough {
			if d := gapBeside(courses[i], courses, longer, false); d < longer {
				votes = append(votes, vote{d, courses[i].line.Length()})
			}
		}
	}
	if len(votes) == 0 {
		const linesOnAPage = 20
		return max(minSpacing, longer/linesOnAPage), false
	}
	return max(minSpacing, min(median(votes), 2*longer)), sure
}

// spacingFromLetters corrects a spacing that is far from suiting the size of
// the components, as that of one line or of a few scattered ones can be.
func spacingFromLetters(spacing float64, guides []detect.Guide, runs []raster.Run, component []int32, n int, size image.Point) float64 {
	const trusted = 8 // guides
	if len(guides) >= trusted {
		return spacing
	}
	type box struct{ x0, x1, y0, y1 int32 }
	boxes := make([]box, 0, n)
	for i, r := range runs {
		if int(component[i]) == len(boxes) {
			boxes = append(boxes, box{r.X0, r.X1, r.Y, r.Y})
		}
		b := &boxes[component[i]]
		b.x0, b.x1, b.y1 = min(b.x0, r.X0), max(b.x1, r.X1), r.Y+1
	}
	// A component votes by its length, so that neither dust nor a frame wins.
	var votes []vote
	for _, b := range boxes {
		w, h := float64(b.x1-b.x0), float64(b.y1-b.y0)
		if side := min(w, h); side > 3 {
			votes = append(votes, vote{side, min(max(w, h), 3*side)})
		}
	}
	if len(votes) == 0 {
		return spacing
	}
	const minLetters, usualLetters, maxLetters = 0.5, 2.5, 5 // to a spacing
	letter := median(votes)
	if len(guides) < 2 || spacing > maxLetters*letter || spacing < minLetters*letter {
		return max(minSpacing, min(usualLetters*letter, 2*float64(max(size.X, size.Y))))
	}
	return spacing
}

// lineSpacings returns the spacing of each guide that is wanted: the one it
// states, or else the gap beside it, within reason.
func (s *Extractor) lineSpacings(guides []detect.Guide, wanted []bool) []float64 {
	const maxTimes = 6 // the page's spacing, that a line may have
	var index *courseIndex
	var near []course
	spacings := make([]float64, len(guides))
	for i, g := range guides {
		switch {
		case g.Spacing > 0:
			spacings[i] = max(minSpacing, s.spacing/8, min(g.Spacing, s.spacing*8))
		case wanted[i]:
			if index == nil {
				index = newCourseIndex(coursesOf(guides, s.limit), maxTimes*s.spacing, s.limit.Y)
			}
			own := index.courses[i]
			near = index.appendNear(near[:0], own)
			spacings[i] = max(minSpacing, s.spacing/2, gapBeside(own, near, s.spacing, false))
			// A heading or an initial has large letters, and room for them.
			const roomy, tall = 1.5, 0.9
			if room := gapBeside(own, near, maxTimes*s.spacing, true); room > roomy*s.spacing {
				if height := s.letterHeight(own.line); height > tall*s.spacing {
					spacings[i] = min(room, 2*height)
				}
			}
		}
	}
	return spacings
}

// letterHeight returns the usual height, in pixels, of the components that stand
// on line; 0 if they are too few to be its text.
func (k *ink) letterHeight(line geom.Polyline) float64 {
	const rise, maxAtoms = 2, 4096 // cells
	const withDescenders = 1.2     // times the part above line: more is ink of the next line
	cell := float64(k.cell)
	stations := line.Resample(max(cell, line.Length()/maxPoints))
	heights := map[int32]float64{}
	var votes []vote
	for i, p := range stations {
		up := stations.Tangent(i, 4).Up()
		at := p.Add(up.Mul(rise * cell))
		x := int(at.X / cell)
		for a, end := k.between(int(at.Y/cell), x, x+1); a < end; a++ {
			c := k.atoms[a].component
			if members := k.members.of(int(c)); heights[c] == 0 && len(members) <= maxAtoms {
				low, high := math.Inf(1), math.Inf(-1)
				for _, b := range members {
					d := k.atoms[b].centre().Dot(up)
					low, high = min(low, d), max(high, d)
				}
				heights[c] = max(1, min(high-low, (high-p.Dot(up))*withDescenders)+cell)
			}
			votes = append(votes, vote{heights[c], 1})
		}
	}
	if len(votes) <= len(stations)/8 {
		return 0
	}
	return median(votes)
}

// A course is where a guide runs within the picture.
type course struct {
	line geom.Polyline
	box  geom.Rect
}

func coursesOf(guides []detect.Guide, size image.Point) []course {
	courses := make([]course, len(guides))
	for i, g := range guides {
		line := clip(g.Baseline, size)
		if line == nil {
			line = clip(g.BlobLine, size)
		}
		courses[i] = course{line, geom.Bounds(line)}
	}
	return courses
}

// A courseIndex finds the courses within a distance of another, by bands of rows of that height.
type courseIndex struct {
	courses  []course
	distance float64
	bands    [][]int32 // the courses whose box meets each
}

func newCourseIndex(courses []course, distance float64, height int) *courseIndex {
	x := &courseIndex{courses, distance, make([][]int32, int(float64(height)/distance)+1)}
	for i, c := range courses {
		for band := x.band(c.box.Min.Y); band <= x.band(c.box.Max.Y); band++ {
			x.bands[band] = append(x.bands[band], int32(i))
		}
	}
	return x
}

func (x *courseIndex) band(y float64) int { return min(max(int(y/x.distance), 0), len(x.bands)-1) }

func (x *courseIndex) appendNear(near []course, own course) []course {
	box := own.box.Grow(x.distance)
	first := x.band(box.Min.Y)
	for band := first; band <= x.band(box.Max.Y); band++ {
		for _, i := range x.bands[band] {
			if c := x.courses[i]; c.box.Overlaps(box) && band == max(first, x.band(c.box.Min.Y)) {
				near = append(near, c)
			}
		}
	}
	return near
}

// gapBeside returns the usual distance from own to the nearest of others that runs
// abreast of it, on either side or only above, or limit if that is less.
func gapBeside(own course, others []course, limit float64, onlyAbove bool) float64 {
	const probes = 5
	if own.line == nil {
		return limit
	}
	stations := own.line.Resample(own.line.Length() / (probes + 1))
	var gaps []vote
	for k := 1; k < len(stations)-1; k++ {
		p, along, gap := stations[k], stations.Tangent(k, 1), limit
		for _, other := range others {
			if other.line == nil || &other.line[0] == &own.line[0] || !other.box.Overlaps(geom.Rect{Min: p, Max: p}.Grow(gap)) {
				continue
			}
			d := other.line.Nearest(p).Sub(p)
			across := d.Cross(along)
			if !onlyAbove {
				across = math.Abs(across)
			}
			if across > max(minSpacing/2, 2*math.Abs(d.Dot(along))) {
				gap = min(gap, d.Len())
			}
		}
		if gap < limit {
			gaps = append(gaps, vote{gap, 1})
		}
	}
	if len(gaps) < 2 {
		return limit
	}
	return median(gaps)
}

type vote struct{ value, weight float64 }

// median returns the weighted median of votes, which it sorts.
func median(votes []vote) float64 {
	slices.SortFunc(votes, func(a, b vote) int { return cmp.Or(cmp.Compare(a.value, b.value), cmp.Compare(a.weight, b.weight)) })
	total, seen := 0.0, 0.0
	for _, v := range votes {
		total += v.weight
	}
	for _, v := range votes {
		if seen += v.weight; seen > total/2 {
			return v.value
		}
	}
	return votes[0].value
}
