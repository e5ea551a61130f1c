package fcn

import (
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// classMaps hold the logits of types of line and of zone, [h, w, channels], a byte each.
type classMaps struct {
	image.Point // width and height
	channels    int
	logits      []int8 // in units of 1/logitSteps
}

const logitSteps = 8

func newClassMaps(size image.Point, channels int) classMaps {
	return classMaps{size, channels, make([]int8, size.X*size.Y*channels)}
}

// index returns the number of the pixel nearest to p.
func (c classMaps) index(p geom.Point) int {
	return min(c.Y-1, max(0, int(p.Y)))*c.X + min(c.X-1, max(0, int(p.X)))
}

func (c classMaps) pixel(p geom.Point) []int8 { return c.logits[c.index(p)*c.channels:][:c.channels] }

// interpolate writes the logits at p, interpolated linearly.
func (c classMaps) interpolate(out []float32, p geom.Point) {
	p = p.Sub(geom.Pt(0.5, 0.5))
	fx, fy := float32(p.X-math.Floor(p.X)), float32(p.Y-math.Floor(p.Y))
	a, b, d, e := c.pixel(p), c.pixel(p.Add(geom.Pt(1, 0))), c.pixel(p.Add(geom.Pt(0, 1))), c.pixel(p.Add(geom.Pt(1, 1)))
	for k := range out {
		top, bottom := float32(a[k])+fx*(float32(b[k])-float32(a[k])), float32(d[k])+fx*(float32(e[k])-float32(d[k]))
		out[k] = top + fy*(bottom-top)
	}
}

func (c classMaps) set(i int, logits []float32) {
	out := c.logits[i*c.channels:][:len(logits)]
	for k, z := range logits {
		out[k] = int8(min(255, max(0, int32(z*logitSteps+128.5))) - 128)
	}
}

func (c classMaps) fill(i int, logit int) {
	for k := range c.channels {
		c.logits[i*c.channels+k] = int8(logit * logitSteps)
	}
}

// logitsAlong returns each channel's mean at the points of a course, which place maps to pixels.
func (c classMaps) logitsAlong(course geom.Polyline, place geom.Affine) []float64 {
	const stride = 2
	means, count := make([]float64, c.channels), float64((len(course)+stride-1)/stride)
	for i := 0; i < len(course) && c.channels > 0; i += stride {
		for k, z := range c.pixel(place.Apply(course[i])) {
			means[k] += float64(z)
		}
	}
	for k := range means {
		means[k] /= logitSteps * count
	}
	return means
}
