package fcn

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// A textGeometry describes the main text of a view.
type textGeometry struct {
	spacing float64 // in the view's pixels
	angle   float64 // of its baselines; 0 if they run every way
	upright float64 // from 1 if it surely stands upright in the view, to -1 if it is surely upside down
	// parallel reports whether its lines agree on an axis.
	parallel bool
}

const (
	// minBlobPixels is about a short word.
	minBlobPixels = 12
	// A page is turned only if its lines agree on an axis to this degree, and
	// taken to be upside down only if they agree that well on it.
	minAgreement = 0.5
	minInversion = 0.1
)

// survey measures the writing in m. Without any, it returns zero.
func survey(m maps) textGeometry {
	const binsPerOctave, lowest = 32, -2.5
	var sizes [5.5*binsPerOctave + 1]float64
	var axis, ahead geom.Point
	count := 0
	for i := range m.H * m.W {
		pixel := m.pixel(i)
		if !(pixel[linemap.Blob] > 0) {
			continue
		}
		count++
		sizes[int((octaves(pixel)-lowest)*binsPerOctave)]++
		axis = axis.Add(geom.Pt(float64(pixel[linemap.AxisCos]), float64(pixel[linemap.AxisSin])))
		ahead = ahead.Add(run(pixel))
	}
	if count < minBlobPixels {
		return textGeometry{}
	}

	// The network is better with writing that is too large than too small, so
	// take a size a little below the median. Interpolating within the bin
	// keeps the scale from jumping between back ends that round differently.
	bin, rest := 0, 0.4*float64(count)
	for ; rest > sizes[bin]; bin++ {
		rest -= sizes[bin]
	}
	w := textGeometry{spacing: m.unit * float64(m.stride) * math.Exp2(lowest+(float64(bin)+rest/sizes[bin])/binsPerOctave), upright: ahead.X / float64(count)}
	if w.parallel = axis.Len() > minAgreement*float64(count); w.parallel {
		along := halfAngle(axis)
		// A level line is upright unless it clearly is not. For a steep one either way is as likely.
		if along.Dot(ahead) < -minInversion*along.X*float64(count) {
			along = along.Mul(-1)
		}
		w.angle = math.Atan2(along.Y, along.X)
	}
	return w
}
