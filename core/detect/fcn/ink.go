package fcn

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// An ink is a colour as the network gets it: 0 for paper, and a darkness of about 1 for the page's ink.
type ink struct {
	darkness, cb, cr float64
	edge             float64 // by how much the darkness falls beside it
}

// sharpness is low for show-through, which is blurred.
func (c ink) sharpness() float64 { return min(2, 3*c.edge/(c.darkness+0.05)) }

// strength compares the darkness with that of other ink, in octaves.
func (c ink) strength(other ink) float64 {
	return clamp(math.Log2((c.darkness+0.05)/(other.darkness+0.05)), 2.5)
}

// inkAt returns the colour of the view under a point of the maps.
func (m maps) inkAt(p geom.Point) (c ink) {
	r, at := &m.shown, image.Pt(int(p.X*float64(m.stride)), int(p.Y*float64(m.stride)))
	if r.Gray == nil || !at.In(r.Rect) {
		return c
	}
	c.darkness = (float64(r.levels.Paper) - float64(r.Pix[r.PixOffset(at.X, at.Y)])) / float64(r.levels.Contrast)
	if r.Cb != nil {
		i := at.Y/2*r.Cb.Stride + at.X/2
		c.cb, c.cr = (float64(r.Cb.Pix[i])-float64(r.levels.Cb))/linemap.ChromaRange, (float64(r.Cr.Pix[i])-float64(r.levels.Cr))/linemap.ChromaRange
	}
	return c
}

// inkProfile returns the darkest colour in the letters' bodies at each point of a course.
func (m maps) inkProfile(course geom.Polyline, spacing float64) []ink {
	profile := make([]ink, len(course))
	for i, p := range course {
		along, darkest := course.Tangent(i, 2).Mul(spacing), p
		for _, offset := range [...]geom.Point{{X: -0.04, Y: -0.14}, {X: 0.04, Y: -0.07}, {}, {X: -0.04, Y: 0.07}, {X: 0.04, Y: 0.14}} {
			q := p.Add(along.Mul(offset.X)).Add(along.Up().Mul(offset.Y))
			if c := m.inkAt(q); c.darkness > profile[i].darkness {
				profile[i], darkest = c, q
			}
		}
		beside := along.Mul(0.06)
		profile[i].edge = max(0, profile[i].darkness-min(m.inkAt(darkest.Add(beside)).darkness, m.inkAt(darkest.Sub(beside)).darkness))
	}
	return profile
}

// inkOf returns the mean of the darker half of a profile, which it sorts.
func inkOf(profile []ink) (mean ink) {
	slices.SortFunc(profile, func(a, b ink) int { return cmp.Compare(b.darkness, a.darkness) })
	profile = profile[:(len(profile)+1)/2]
	for _, c := range profile {
		n := float64(len(profile))
		mean = ink{mean.darkness + c.darkness/n, mean.cb + c.cb/n, mean.cr + c.cr/n, mean.edge + c.edge/n}
	}
	return mean
}
