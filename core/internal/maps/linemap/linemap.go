// Package linemap is what the trainer and the detector of the fcn method agree
// on: how a page enters the networks, and what their output channels mean.
//
// A model has a line network, which sees the page with its lines a fixed
// distance apart. It may have a page network too, which sees the whole page small.
package linemap

// The first output channels of the line network. Directions are in the picture's
// axes, y down. Spec says which channels follow.
const (
	Blob     = iota // logit: on a blob line
	Baseline        // logit: on a baseline
	End             // logit: at either end of a blob line
	Size            // log2 of the line spacing over Spec.Spacing
	AxisCos         // cos 2θ, where θ is the direction of the baseline
	AxisSin         // sin 2θ; the pair is sure even where the upper side is not
	RunCos          // logit of (1 + cos θ)/2
	RunSin          // logit of (1 + sin θ)/2
	Channels
)

// The page network has the same first channels, with other meanings for three.
const (
	Text     = Blob     // logit: among the letters of a line
	Negative = Baseline // logit: the ink is lighter than the paper
	Paper    = End      // logit: on the photograph of the page, and not on the ground around it
)

const (
	// Spacing is the distance between lines, in input pixels, that a new line network is trained for.
	Spacing = 24
	// Shrink is the number of input pixels along the side of the line network's output pixel.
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
	KeySpec          = "mistara.spec"
)

// Binarised is the value of KeyInput for a network that takes the page in black and white.
const Binarised = "binarised"

// Format is the version of all that this package fixes.
const Format = 2

// PageBranch names the page network in a model's file.
const PageBranch = "page"
