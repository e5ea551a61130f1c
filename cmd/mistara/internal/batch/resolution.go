package batch

import (
	"slices"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

// Decoding a JPEG 2000 master takes several times as long as segmenting it, and
// half its resolution takes under half the time.
const (
	// reducedSide is the fewest pixels that are decoded along a page's long side.
	reducedSide = 1600
	// minLineHeight is the height in pixels from which more of them make a line no better.
	minLineHeight = 28
)

// minSide returns 0 if the job needs all pixels: to write them, or to compare them
// with lines or lengths that were made for them.
func (j *job) minSide() int {
	if j.Given != nil || j.Mask != nil || len(j.present) > 0 && !j.Force ||
		slices.ContainsFunc(j.Formats, func(f format.Format) bool { return IsPicture(f) && f != preview }) {
		return 0
	}
	return reducedSide
}

// hasSmallWriting reports whether p may gain from a higher resolution: a quarter of its
// lines are small, or it has none.
func hasSmallWriting(p *page.Page) bool {
	small := 0
	for _, l := range p.Lines {
		if l.Height() < minLineHeight {
			small++
		}
	}
	return 4*small >= len(p.Lines)
}
