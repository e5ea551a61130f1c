package format

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/page"
)

// maxPixels is the largest picture that is made without one to match.
const maxPixels = 1 << 30

// writeLabels writes a 16-bit grey picture in which each ink pixel holds the
// number of its line, from 1, and every other pixel holds 0.
func writeLabels(w io.Writer, p *page.Page, _ *Options) error {
	switch {
	case len(p.Lines) > math.MaxUint16:
		return fmt.Errorf("labels can number %d lines, and the page has %d", math.MaxUint16, len(p.Lines))
	case min(p.Width, p.Height) <= 0 || int64(p.Width)*int64(p.Height) > maxPixels:
		return fmt.Errorf("labels cannot be %d×%d", p.Width, p.Height)
	case len(p.Lines) > 0 && !slices.ContainsFunc(p.Lines, func(l page.Line) bool { return len(l.Ink) > 0 }):
		return errors.New("labels need the lines' ink, and these lines have none")
	}
	out := image.NewGray16(image.Rect(0, 0, p.Width, p.Height))
	for i, l := range p.Lines {
		for _, run := range l.Ink {
			for x := run.X0; x < run.X1; x++ {
				out.SetGray16(int(x), int(run.Y), color.Gray16{uint16(i + 1)})
			}
		}
	}
	return encodePNG(w, out)
}
