package trainer

import (
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/geom"
)

// A pose says which part of a page a patch shows, and how it is distorted.
// From the patch to the page: a turn, a bend, and then a slant and a scale.
type pose struct {
	turn, unturn   geom.Affine // the patch's middle goes to the origin
	radius         float64     // of the bend, in patch pixels; 0 for none
	place, unplace geom.Affine
	zoom           float64 // patch pixels to a page pixel
}

func between(r *rand.Rand, low, high float64) float64 { return low + (high-low)*r.Float64() }

func chance(r *rand.Rand, p float64) bool { return r.Float64() < p }

// randomPose shows the page around centre, at about a zoom, in a patch of the given side.
func randomPose(r *rand.Rand, side int, centre geom.Point, zoom float64) pose {
	// The detector scales and turns a page before it looks for lines, so most
	// patches are near its size and upright. The others serve its first look,
	// and glosses and notes.
	octaves := 0.25 * r.NormFloat64()
	if chance(r, 0.16) {
		octaves = between(r, -1.5, 1.3)
	}
	var angle float64
	switch u := r.Float64(); {
	case u < 0.68:
		angle = 0.04 * r.NormFloat64()
	case u < 0.74:
		angle = between(r, -0.45, 0.45)
	case u < 0.84:
		angle = math.Pi + 0.04*r.NormFloat64()
	case u < 0.91:
		angle = float64(1+2*r.IntN(2))*math.Pi/2 + 0.04*r.NormFloat64()
	default:
		angle = between(r, -math.Pi, math.Pi)
	}
	radius := 0.0
	if chance(r, 0.09) {
		// The curved lines of Kurar Barakat et al., section 5.4. The tightest
		// bend has its centre just outside the patch.
		radius = 0.75 * float64(side) / between(r, 0.1, 1) * float64(1-2*r.IntN(2))
	}
	return newPose(r, side, centre, zoom*math.Exp2(octaves), angle, radius)
}

// levelPose is for the methods that see a page upright, at about a zoom that
// comes from measuring its ink, which is less sure than a network's first look.
func levelPose(r *rand.Rand, side int, centre geom.Point, zoom float64) pose {
	octaves := 0.25 * r.NormFloat64()
	if chance(r, 0.15) {
		octaves = between(r, -1, 0.9)
	}
	return newPose(r, side, centre, zoom*math.Exp2(octaves), 0.03*r.NormFloat64(), 0)
}

// newPose adds a random slant and stretch.
func newPose(r *rand.Rand, side int, centre geom.Point, zoom, angle, radius float64) pose {
	return slantedPose(side, centre, zoom, angle, radius, math.Exp2(0.16*r.NormFloat64()), 0.1*r.NormFloat64())
}

func slantedPose(side int, centre geom.Point, zoom, angle, radius, stretch, slant float64) pose {
	p := pose{zoom: zoom, radius: radius}
	sin, cos := math.Sincos(angle)
	p.turn = geom.Affine{X: geom.Pt(cos, sin), Y: geom.Pt(-sin, cos)}
	p.turn.Origin = p.turn.Turn(geom.Pt(-float64(side)/2, -float64(side)/2))
	p.place = geom.Affine{Origin: centre, X: geom.Pt(stretch/p.zoom, 0), Y: geom.Pt(slant/p.zoom, 1/p.zoom)}
	p.unturn, p.unplace = p.turn.Inverse(), p.place.Inverse()
	return p
}

func (p *pose) toPage(q geom.Point) geom.Point {
	q = p.turn.Apply(q)
	if r := p.radius; r != 0 {
		below := (r - q.Y) / r
		q = geom.Pt(r*math.Atan2(q.X/r, below), r-r*math.Hypot(q.X/r, below))
	}
	return p.place.Apply(q)
}

// toPatch undoes toPage. ok is false for a point that a bend would wrap around.
func (p *pose) toPatch(q geom.Point) (_ geom.Point, ok bool) {
	q = p.unplace.Apply(q)
	if r := p.radius; r != 0 {
		if math.Abs(q.X/r) > 2 || q.Y/r >= 1 {
			return q, false
		}
		sin, cos := math.Sincos(q.X / r)
		q = geom.Pt((r-q.Y)*sin, r-(r-q.Y)*cos)
	}
	return p.unturn.Apply(q), true
}

// bounds returns the part of the page that a patch of the given side shows.
func (p *pose) bounds(side float64) geom.Rect {
	const steps = 4 // A bend needs more than the corners.
	var points [(steps + 1) * (steps + 1)]geom.Point
	for i := range points {
		points[i] = p.toPage(geom.Pt(float64(i%(steps+1)), float64(i/(steps+1))).Mul(side / steps))
	}
	return geom.Bounds(points[:])
}
