package trainer

import (
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/geom"
)

// A blot is a patch of damage: it blends what lies under it towards one colour.
type blot struct {
	centre, axis geom.Point
	radii        geom.Point // along axis and across it
	softness     float64    // the width of its edge
	opacity      float32
	colour       [3]float32 // darkness and chroma
}

// randomBlot returns fading, a stain or a hole for a square of the given side,
// in which lines are spacing apart.
func randomBlot(r *rand.Rand, side, spacing float64) blot {
	b := blot{centre: geom.Pt(between(r, 0.1, 0.9), between(r, 0.1, 0.9)).Mul(side), softness: spacing * between(r, 0.05, 1)}
	angle := between(r, 0, math.Pi)
	if chance(r, 0.5) { // Folds, tide marks and tape tend to run with the page's edges.
		angle = math.Pi/2 + 0.1*r.NormFloat64()
	}
	b.axis.Y, b.axis.X = math.Sincos(angle)
	b.radii = geom.Pt(spacing*between(r, 1, 6), spacing*between(r, 0.4, 2.5))
	if chance(r, 0.5) {
		b.radii.X = spacing * between(r, 6, 40)
	}
	tint := float32(between(r, -0.05, 0.4))
	switch u := r.Float64(); {
	case u < 0.4: // fading
		b.opacity = float32(between(r, 0.65, 0.94))
	case u < 0.78: // a stain
		b.opacity, b.colour = float32(between(r, 0.4, 0.92)), [3]float32{float32(between(r, 0.3, 1.5)), -tint, tint}
	default: // a hole, through which the ground or a sheet of paper shows
		b.opacity, b.softness, b.colour = 1, spacing*between(r, 0.03, 0.15), [3]float32{float32(between(r, 0.9, 2)), tint, -tint}
		if chance(r, 0.3) {
			b.colour[0] = float32(between(r, -0.6, -0.2))
		}
		b.radii = geom.Pt(spacing*between(r, 0.7, 4), spacing*between(r, 0.5, 2.4))
	}
	return b
}

// damage applies a blot to the planes at half size.
func (a *ageing) damage(r *rand.Rand, b blot) {
	half := a.side / 2
	wobble, phase, wave := 0.2*r.Float64()*b.radii.Y, between(r, 0, 2*math.Pi), between(r, 0.3, 1.5)/b.radii.Y
	reach := b.radii.Add(geom.Pt(1, 1).Mul(b.softness + wobble))
	extent := geom.Pt(math.Hypot(reach.X*b.axis.X, reach.Y*b.axis.Y), math.Hypot(reach.X*b.axis.Y, reach.Y*b.axis.X))
	for y := max(0, int(b.centre.Y-extent.Y)); y < min(half, int(b.centre.Y+extent.Y)+1); y++ {
		sway := wobble * math.Sin(phase+wave*float64(y))
		for x := max(0, int(b.centre.X-extent.X)); x < min(half, int(b.centre.X+extent.X)+1); x++ {
			d := geom.Pt(float64(x)+sway, float64(y)).Sub(b.centre)
			along, across := d.Dot(b.axis)/b.radii.X, d.Cross(b.axis)/b.radii.Y
			cover := (1-math.Sqrt(along*along+across*across))*b.radii.Y/max(0.5, b.softness) + 0.5
			if cover <= 0 {
				continue
			}
			m, i := b.opacity, y*half+x
			if cover < 1 {
				m *= float32(cover)
			}
			a.gain[i] *= 1 - m
			a.shade[i] += m * (b.colour[0] - a.shade[i])
			a.aged[1][i] += m * (b.colour[1] - a.aged[1][i])
			a.aged[2][i] += m * (b.colour[2] - a.aged[2][i])
		}
	}
}
