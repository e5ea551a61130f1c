package writing

import "math"

// The recursive low-pass filter.
const (
	Passes = 2     // of a first-order filter each way, which is near enough to a Gaussian
	Floor  = 1e-12 // keeps a decaying state out of the slow denormal numbers
)

// GainFor returns the gain that gives the whole filter a standard deviation of sigma.
func GainFor(sigma float64) float32 {
	variance := sigma * sigma / (2 * Passes)
	return float32(2 / (1 + math.Sqrt(1+float64(4*variance))))
}

// Smooth filters values in place, taking all beyond them to be zero.
func Smooth(values []float32, sigma float64) {
	gain := GainFor(sigma)
	for range Passes {
		var state float32
		for i, v := range values {
			state += float32(gain * (v + Floor - state))
			values[i] = state
		}
		state = 0
		for i := len(values) - 1; i >= 0; i-- {
			state += float32(gain * (values[i] + Floor - state))
			values[i] = state
		}
	}
}
