// Package detect says what every method hands to extraction. The methods are
// its sub-packages.
package detect

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/geom"
)

// A Guide says where one text line runs, in pixels of the full-size picture.
// It has a blob line, a baseline or both, and they run the same way: with the
// letters' upper side on the left hand.
type Guide struct {
	BlobLine geom.Polyline // through the middle of the letters' bodies
	Baseline geom.Polyline
	// Upper and Lower are the edges of the band or the mask that holds the line,
	// for a method that knows them. Ink between them is nearer to this line than to any other.
	Upper, Lower geom.Polyline
	Spacing      float64 // the line spacing that suits this line's letters; 0 if unknown
	Confidence   float64 // from 0 to 1
	Type         string  // of the line; empty if the detector knows no types
	Zone         int     // 1 + the index of its zone in Result.Zones, or 0
	StartsZone   bool    // it is likely to be the first line of a zone
}

// A Detector finds the guides of a page. It may be used by several goroutines
// at once. progress, which may be nil, is told the share of the work done.
type Detector interface {
	Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]Guide, error)
}

// A PageDetector is a Detector that also sees colour, takes hints and finds zones.
type PageDetector interface {
	Detector
	DetectPage(ctx context.Context, picture image.Image, hints Hints, progress func(done float64)) (*Result, error)
}

// Hints are what a user knows of a page.
type Hints struct {
	// Angle, unless it is nil, is the direction in which the main text's baselines
	// run, in radians clockwise from left to right.
	Angle *float64
}

// A Result is what a PageDetector found.
type Result struct {
	Guides   []Guide
	Zones    []Zone
	Negative bool // the ink is lighter than the paper
	// Omitted is how many lines to expect among the candidates that were too doubtful to become guides.
	Omitted float64
}

// A Zone is a part of the page that holds one type of thing.
type Zone struct {
	Type       string
	Polygon    geom.Polygon // nil if only its lines are known
	Confidence float64      // from 0 to 1
}
