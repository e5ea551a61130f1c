package extract

import (
	"image"

	"github.com/mistara-dev/mistara/core/geom"
)

// isRuler reports whether the picture repeats itself along course as the ticks
// of a ruler do, and no writing does, not even a typewriter's.
func isRuler(picture *image.Gray, course geom.Polyline, spacing float64) bool {
	const (
		maxSamples, minTicks  = 512, 12
		minPeriod, maxPeriod  = 3, 32 // samples; the latter is one spacing or more
		minCorrelationPercent = 80
	)
	stations := course.Resample(max(1, spacing/maxPeriod, course.Length()/(4*maxSamples)))
	if extra := len(stations) - maxSamples; extra > 0 {
		stations = stations[extra/2:][:maxSamples]
	}
	// Steps in grey rather than greys, so that shading does not correlate.
	var room [maxSamples]int64
	steps := room[:len(stations)]
	for i, p := range stations {
		steps[i] = int64(picture.GrayAt(min(max(int(p.X), 0), picture.Rect.Dx()-1), min(max(int(p.Y), 0), picture.Rect.Dy()-1)).Y)
	}
	for i := range len(steps) - 2 {
		steps[i] -= steps[i+2]
	}
	steps = steps[:len(steps)-2]
	var energy int64 // of the steps that are compared, each counted as often as it is
	for _, v := range steps {
		energy += 2 * v * v
	}
	for period := 1; period <= min(maxPeriod, len(steps)/minTicks); period++ {
		first, last := steps[period-1], steps[len(steps)-period]
		if energy -= first*first + last*last; period < minPeriod {
			continue
		}
		var alike int64
		later := steps[period:]
		for i, a := range steps[:len(later)] {
			alike += a * later[i]
		}
		if 200*alike > minCorrelationPercent*energy {
			return true
		}
	}
	return false
}
