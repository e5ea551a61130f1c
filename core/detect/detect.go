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
}

// A Detector finds the guides of a page. It may be used by several goroutines
// at once. progress, which may be nil, is told the share of the work done.
type Detector interface {
	Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]Guide, error)
}
