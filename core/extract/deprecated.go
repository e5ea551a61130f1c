package extract

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/detect"
)

// Sheet is the former name of [Extractor].
//
// Deprecated: use Extractor.
type Sheet = Extractor

// NewSheet is the former name of [NewExtractor].
//
// Deprecated: use NewExtractor.
func NewSheet(ctx context.Context, picture *image.Gray, guides []detect.Guide, opts Options) (*Extractor, error) {
	return NewExtractor(ctx, picture, guides, opts)
}
