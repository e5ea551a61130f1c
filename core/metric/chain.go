package metric

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// Limits that keep absurd input cheap. No line of a real page comes near them.
const (
	maxCoordinate = 1 << 20 // a coordinate beyond it is moved to it
	maxGaps       = 1 << 13 // a baseline over five times as many pixels long is sampled more thinly
)

// stretchLength points share a box, by which most of a chain is passed over.
const stretchLength = 16

// A chain is a baseline as cBAD sees it: about every fifth of its pixels.
type chain struct {
	points    []image.Point
	box       box
	stretches []box
}

// A box includes its edges.
type box struct{ min, max image.Point }

func boxAround(points []image.Point) box {
	b := box{points[0], points[0]}
	for _, p := range points {
		b = box{image.Pt(min(b.min.X, p.X), min(b.min.Y, p.Y)), image.Pt(max(b.max.X, p.X), max(b.max.Y, p.Y))}
	}
	return b
}

// gap returns the city-block distance between two boxes.
func (b box) gap(c box) float64 {
	return float64(max(b.min.X-c.max.X, c.min.X-b.max.X, 0) + max(b.min.Y-c.max.Y, c.min.Y-b.max.Y, 0))
}

func pixels(points []geom.Point) []image.Point {
	round := func(x float64) int {
		if math.IsNaN(x) {
			return 0
		}
		return int(math.Floor(min(max(x, -maxCoordinate), maxCoordinate) + 0.5))
	}
	out := make([]image.Point, len(points))
	for i, p := range points {
		out[i] = image.Pt(round(p.X), round(p.Y))
	}
	return out
}

// newChains has nil for a line of fewer than two points.
func newChains(lines []geom.Polyline) []*chain {
	chains := make([]*chain, len(lines))
	for i, l := range lines {
		if len(l) < 2 {
			continue
		}
		c := &chain{points: sample(pixels(l))}
		c.box = boxAround(c.points)
		for k := 0; k*stretchLength < len(c.points); k++ {
			c.stretches = append(c.stretches, boxAround(c.stretch(k)))
		}
		chains[i] = c
	}
	return chains
}

func (c *chain) stretch(k int) []image.Point {
	return c.points[k*stretchLength : min((k+1)*stretchLength, len(c.points))]
}

// sample walks a polyline pixel by pixel, and keeps every fifth pixel but no
// fewer than twenty.
func sample(corners []image.Point) []image.Point {
	steps := func(i int) int {
		d := corners[i+1].Sub(corners[i])
		return max(d.X, -d.X, d.Y, -d.Y)
	}
	length := 0
	for i := range len(corners) - 1 {
		length += steps(i)
	}
	gaps := min(length, max(19, length/5), maxGaps)
	points := make([]image.Point, 0, gaps+1)
	i, before := 0, 0 // before is the length up to corner i
	for k := range gaps {
		at := int(float64(k) * (float64(length) / float64(gaps)))
		for ; at >= before+steps(i); i++ {
			before += steps(i)
		}
		between := func(a, b int) int {
			return int(math.Floor(float64(a) + float64((at-before)*(b-a))/float64(steps(i)) + 0.5))
		}
		a, b := corners[i], corners[i+1]
		points = append(points, image.Pt(between(a.X, b.X), between(a.Y, b.Y)))
	}
	return append(points, corners[len(corners)-1])
}
