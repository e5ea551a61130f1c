// Package core finds the text lines of handwritten pages.
//
// A Segmenter runs the pipeline: a method's detector finds a guide for each
// line, extraction gives each guide its ink and a polygon, and layout groups the
// lines into regions in reading order. Refit and Editor start from baselines
// that a person has drawn or corrected.
package core

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"strconv"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/siamese"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// Version is the release of Mistara.
const Version = "0.1.0"

// ErrOption is wrapped by the errors of New that are about a wrong option, as
// opposed to a broken model or a device that fails.
var ErrOption = errors.New("wrong option")

// Options choose how pages are segmented.
type Options struct {
	Method    string         // the name of one of Methods; empty for MethodOf(Model)
	Model     []byte         // an ONNX file, such as models.For(Method), if the method needs one
	Backend   string         // where the network runs: auto (the default), cpu, gpu or gorgonia
	Layout    string         // the page grammar, for a method that has Layouts
	Direction page.Direction // of reading; empty for left to right
	Threads   int            // the most goroutines that work on one page; 0 for one a core
}

// A Segmenter finds the lines of one page after another, or of several at once.
type Segmenter struct {
	method    method
	detector  detect.Detector
	direction page.Direction
	threads   int
}

// New returns a Segmenter, which should be closed after use.
func New(opts Options) (*Segmenter, error) {
	m, err := methodFor(opts)
	if err != nil {
		return nil, err
	}
	if opts.Threads < 0 {
		return nil, fmt.Errorf("%w: %d threads", ErrOption, opts.Threads)
	}
	switch opts.Direction {
	case "":
		opts.Direction = page.LeftToRight
	case page.LeftToRight, page.RightToLeft:
	default:
		return nil, fmt.Errorf("%w: direction %q is neither %s nor %s", ErrOption, opts.Direction, page.LeftToRight, page.RightToLeft)
	}
	detector, err := m.open(opts)
	if err != nil {
		return nil, err
	}
	return &Segmenter{m, detector, opts.Direction, opts.Threads}, nil
}

// Segment returns the lines of picture, in reading order and with the IDs l1,
// l2 and so on. Coordinates count from the picture's top left corner. An
// *image.Gray is read in place, and any other picture is converted first.
func (s *Segmenter) Segment(ctx context.Context, picture image.Image) (*page.Page, error) {
	const detected = 0.8 // the share of a page's time
	grey, err := greyOf(ctx, picture)
	if err != nil {
		return nil, err
	}
	report := progressOf(ctx)
	report("detect", 0)
	guides, err := s.detector.Detect(ctx, grey, func(done float64) { report("detect", detected*done) })
	if err != nil {
		return nil, err
	}
	report("extract", detected)
	lines, err := extract.Lines(ctx, grey, guides, extract.Options{Threads: s.threads, Nearest: s.method.nearest})
	if err != nil {
		return nil, err
	}
	p := &page.Page{Width: grey.Rect.Dx(), Height: grey.Rect.Dy(), Direction: s.direction, Producer: s.Producer(), Lines: lines}
	layout.Arrange(p)
	for i := range p.Lines {
		p.Lines[i].ID = lineID(i + 1)
	}
	report("layout", 1)
	return p, nil
}

// PseudoColour returns the picture in which the method siamese looks for lines.
// It covers the page, in fewer pixels. Other methods have none, and fail.
func (s *Segmenter) PseudoColour(ctx context.Context, picture image.Image) (image.Image, error) {
	d, ok := s.detector.(*siamese.Detector)
	if !ok {
		return nil, fmt.Errorf("the method %s has no pseudo-colour picture", s.method.Name)
	}
	grey, err := greyOf(ctx, picture)
	if err != nil {
		return nil, err
	}
	return d.PseudoColour(ctx, grey)
}

func lineID(number int) string { return "l" + strconv.Itoa(number) }

// Producer returns what Segment records as the maker of its results.
func (s *Segmenter) Producer() page.Producer {
	p := page.Producer{Program: "mistara " + Version, Method: s.method.Name}
	if d, ok := s.detector.(interface{ Model() string }); ok {
		p.Model = d.Model()
	}
	return p
}

// Device describes what the detector runs on.
func (s *Segmenter) Device() string {
	if d, ok := s.detector.(interface{ Device() string }); ok {
		return d.Device()
	}
	return "cpu"
}

// Close frees the detector's device. No call of Segment may be under way.
func (s *Segmenter) Close() error {
	if d, ok := s.detector.(io.Closer); ok {
		return d.Close()
	}
	return nil
}
