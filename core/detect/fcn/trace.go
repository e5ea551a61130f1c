package fcn

import (
	"cmp"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// A line is a blob line in the pixels of the maps.
type line struct {
	course  geom.Polyline // points about traceStep apart
	spacing float64
	// closed is of the gaps within it, and open of those at its ends.
	closed, open gapDoubt
}

// Lengths are in line spacings.
const (
	traceStep = 0.125
	// A ridge is followed for as long as it stays above ridgeChance.
	ridgeChance = 0.2
	// crestReach is how far to each side the ridge's middle is looked for.
	crestReach = 0.2
	// A traced ridge claims the pixels within claimReach of it.
	claimReach = 0.22
)

// A tracer follows the ridges of the blob map along the direction that the
// network gives. Unlike connected components, this keeps apart lines that
// touch, and needs no assumption about their angle or curve.
type tracer struct {
	maps
	claimed []bool
}

// trace returns the ridges of the blob map that rise above seedChance, highest first.
func trace(m maps, seedChance float64) []line {
	var seeds []int32
	for i := range m.H * m.W {
		// Only the top of a ridge, seen down or across, starts a line.
		z := m.pixel(i)[linemap.Blob]
		if !(z > -3) || logistic(float64(z)) < seedChance {
			continue
		}
		tops := func(step int) bool {
			return (i < step || z >= m.pixel(i - step)[linemap.Blob]) && (i+step >= m.H*m.W || z >= m.pixel(i + step)[linemap.Blob])
		}
		if tops(1) && tops(m.W) {
			seeds = append(seeds, int32(i))
		}
	}
	slices.SortFunc(seeds, func(a, b int32) int {
		return cmp.Or(cmp.Compare(m.pixel(int(b))[linemap.Blob], m.pixel(int(a))[linemap.Blob]), cmp.Compare(a, b))
	})

	t := tracer{m, make([]bool, m.H*m.W)}
	var lines []line
	for _, i := range seeds {
		if t.claimed[i] {
			continue
		}
		p := geom.Pt(float64(int(i)%m.W)+0.5, float64(int(i)/m.W)+0.5)
		spacing, along := m.spacing(p), m.axis(p)
		offset, _ := m.crest(linemap.Blob, p, along.Up(), -crestReach*spacing, crestReach*spacing)
		p = p.Add(along.Up().Mul(offset))
		course := t.follow(p, along.Mul(-1), spacing)
		slices.Reverse(course)
		course = append(course, t.follow(p, along, spacing)[1:]...)
		l := newLine(m, course)
		t.claim(l.course, l.spacing)
		if len(course) > 1 {
			lines = append(lines, l)
		}
	}
	return lines
}

func newLine(m maps, course geom.Polyline) line {
	sum, count := 0.0, 0.0
	for i := len(course) / 2 % 4; i < len(course); i += 4 {
		sum, count = sum+m.spacing(course[i]), count+1
	}
	return line{course: course, spacing: sum / count}
}

// follow returns the ridge from p on in the direction along, up to where it
// sinks, bends too sharply or meets a ridge that is already traced.
func (t *tracer) follow(p, along geom.Point, spacing float64) geom.Polyline {
	const lag = 8 // steps; claiming behind itself, a ring ends where it began
	course := geom.Polyline{p}
	step := max(0.75, traceStep*spacing)
	for len(course) < 4*(t.W+t.H) {
		next := p.Add(along.Mul(step))
		offset, height := t.crest(linemap.Blob, next, along.Up(), -crestReach*spacing, crestReach*spacing)
		next = next.Add(along.Up().Mul(min(step/2, max(-step/2, offset))))
		if height < ridgeChance || !t.holds(next) || t.claimed[t.index(next)] {
			break
		}
		axis := t.axis(next)
		if axis.Dot(along) < 0 {
			axis = axis.Mul(-1)
		}
		if axis.Dot(along) < 0.7 {
			break
		}
		p, along = next, along.Lerp(axis, 0.5).Unit()
		if course = append(course, p); len(course) > 2*lag {
			t.claimed[t.index(course[len(course)-lag])] = true
		}
	}
	return course
}

func (t *tracer) claim(course geom.Polyline, spacing float64) {
	reach := max(1, claimReach*spacing)
	for _, p := range course {
		for y := max(0, int(p.Y-reach+0.5)); y < min(t.H, int(p.Y+reach+0.5)); y++ {
			for x := max(0, int(p.X-reach+0.5)); x < min(t.W, int(p.X+reach+0.5)); x++ {
				t.claimed[y*t.W+x] = true
			}
		}
	}
}
