// Package linemap is what the trainer and the detector of the fcn method agree
// on: how a page enters the network, and what its output channels mean.
package linemap

import "image"

// The output channels. Directions are in the picture's axes, y down.
const (
	Blob     = iota // logit: on a blob line
	Baseline        // logit: on a baseline
	End             // logit: at either end of a blob line
	Size            // log2 of the line spacing over Spacing
	AxisCos         // cos 2θ, where θ is the direction of the baseline
	AxisSin         // sin 2θ; the pair is sure even where the upper side is not
	RunCos          // logit of (1 + cos θ)/2
	RunSin          // logit of (1 + sin θ)/2
	Channels
)

const (
	// Spacing is the distance between lines, in input pixels, at which the network is best.
	Spacing = 24
	// Shrink is the number of input pixels along the side of an output pixel.
	Shrink = 2
	// Multiple divides the height and width of every input.
	Multiple = 32
)

// The keys of a model's metadata.
const (
	KeyFormat        = "mistara.format"
	KeyMethod        = "mistara.method"
	KeyName          = "mistara.name"
	KeyPreprocessing = "mistara.preprocessing"
	KeyTraining      = "mistara.training"
	KeyCredits       = "mistara.credits"
	KeyScores        = "mistara.scores"
	KeyInput         = "mistara.input"
)

// Binarised is the value of KeyInput for a network that takes the page in black and white.
const Binarised = "binarised"

// Format is the version of all that this package fixes.
const Format = 1

// Preprocessing describes Levels and Spacing to those who run a model elsewhere.
const Preprocessing = "grey, scaled to lines 24 px apart; (p75 - grey) / max(p95 - p0.5, 96), with percentiles of the page's greys"

// Levels map a page's greys to the network's input: paper to 0, so that
// padding looks like more paper, and the darkest ink to about 1.
type Levels struct {
	Paper    byte
	Contrast byte
}

// leastContrast keeps the grain of a blank leaf from being stretched into ink.
const leastContrast = 96

// Measure returns the levels of a page that has been scaled to about the
// network's size.
func Measure(picture *image.Gray) Levels {
	var histogram [256]int
	size, total := picture.Rect.Size(), 0
	for y := 0; y < size.Y; y += 2 {
		for _, grey := range picture.Pix[y*picture.Stride:][:size.X] {
			histogram[grey]++
		}
		total += size.X
	}
	percentile := func(permille int) byte {
		sum := 0
		for grey, n := range histogram {
			if sum += n; sum*1000 >= total*permille {
				return byte(grey)
			}
		}
		return 255
	}
	return Levels{Paper: percentile(750), Contrast: max(leastContrast, percentile(950)-percentile(5))}
}

// Table returns the input for each grey.
func (l Levels) Table() *[256]float32 {
	var table [256]float32
	for grey := range table {
		table[grey] = float32(int(l.Paper)-grey) / float32(l.Contrast)
	}
	return &table
}
