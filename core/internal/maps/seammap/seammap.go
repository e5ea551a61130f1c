// Package seammap is what the trainer and the detector of the gan method agree
// on: how a page enters the generator, and what it draws.
package seammap

// The output channels. Each is 1 on a separator, and falls to 0 at Reach from it.
// Where two lines are neighbours, one separator is in both.
const (
	Upper = iota // the separator over a line
	Lower        // the separator under a line
	Channels
)

const (
	// Format is the version of all that this package fixes.
	Format = 1
	// Spacing is the distance between lines, in input pixels.
	Spacing = 16
	// Shrink is the number of input pixels along the side of an output pixel.
	Shrink = 2
	// Reach is in line spacings.
	Reach = 0.35
)

// Preprocessing describes the input to those who run a model elsewhere.
const Preprocessing = "grey, scaled to level lines 16 px apart; (p75 - grey) / max(p95 - p0.5, 96), with percentiles of the page's greys"
