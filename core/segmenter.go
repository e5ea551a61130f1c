// Package core finds the text lines and zones of handwritten pages.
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
	"math"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/siamese"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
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
	// Angle, unless it is nil, is by how many degrees the writing is turned
	// clockwise from upright: 0, 90, 180 or 270. It is then not estimated.
	Angle *int
	// Toplines makes each line's Baseline run along the heads of its letters, as
	// eScriptorium has it for Hebrew and Indic scripts.
	Toplines bool
}

// A Segmenter finds the lines of one page after another, or of several at once.
type Segmenter struct {
	method   method
	detector detect.Detector
	options  Options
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
	if opts.Angle != nil {
		if opts.Angle = new(*opts.Angle); !slices.Contains([]int{0, 90, 180, 270}, *opts.Angle) {
			return nil, fmt.Errorf("%w: the angle %d is not 0, 90, 180 or 270", ErrOption, *opts.Angle)
		}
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
	opts.Model = nil
	return &Segmenter{m, detector, opts}, nil
}

// Segment returns the zones and lines of picture, in reading order. The lines have
// the IDs l1, l2 and so on. Coordinates count from the picture's top left corner.
// An *image.Gray or *image.YCbCr is read in place, and any other picture is converted first.
func (s *Segmenter) Segment(ctx context.Context, picture image.Image) (*page.Page, error) {
	planes, found, err := s.detect(ctx, picture)
	if err != nil {
		return nil, err
	}
	p, err := s.extract(ctx, planes, found)
	if err != nil {
		return nil, err
	}
	if len(found.Zones) == 0 {
		layout.Arrange(p)
	} else {
		starts := make([]bool, len(p.Lines))
		for i, z := range found.Zones {
			p.Regions = append(p.Regions, page.Region{ID: strconv.Itoa(i + 1), Type: z.Type, Polygon: z.Polygon})
		}
		for i, g := range found.Guides {
			p.Lines[i].Region, starts[i] = strconv.Itoa(g.Zone), g.StartsZone
		}
		layout.ArrangeZones(p, starts)
	}
	layout.Tabulate(p)
	return finish(ctx, p), nil
}

// detected is the share of a page's time that the detector takes.
const detected = 0.8

func (s *Segmenter) detect(ctx context.Context, picture image.Image) (ycc.Image, *detect.Result, error) {
	planes, err := planesOf(ctx, picture)
	if err != nil {
		return planes, nil, err
	}
	report := progressOf(ctx)
	report("detect", 0)
	progress := func(done float64) { report("detect", detected*done) }
	var hints detect.Hints
	if degrees := s.options.Angle; degrees != nil {
		hints.Angle = new(math.Remainder(float64(*degrees)/90*(math.Pi/2), 2*math.Pi))
	}
	d, ok := s.detector.(detect.PageDetector)
	if !ok {
		d = turningDetector{s.detector}
	}
	found, err := d.DetectPage(ctx, planes, hints, progress)
	if err == nil {
		reportOmittedLines(ctx, found.Omitted)
	}
	return planes, found, err
}

// extract returns a page with a line for each guide, in their order. It drops the guides that give none.
func (s *Segmenter) extract(ctx context.Context, planes ycc.Image, found *detect.Result) (*page.Page, error) {
	progressOf(ctx)("extract", detected)
	o := s.options
	lines, err := extract.LinePerGuide(ctx, planes.Gray, found.Guides, extract.Options{Threads: o.Threads, Nearest: s.method.nearest, Toplines: o.Toplines})
	if err != nil {
		return nil, err
	}
	kept := 0
	for i, g := range found.Guides {
		if lines[i].Type = g.Type; lines[i].Polygon != nil {
			lines[kept], found.Guides[kept] = lines[i], g
			kept++
		}
	}
	lines, found.Guides = lines[:kept], found.Guides[:kept]
	size := planes.Rect.Size()
	return &page.Page{Width: size.X, Height: size.Y, Direction: o.Direction, Toplines: o.Toplines, Producer: s.Producer(), Lines: lines}, nil
}

func finish(ctx context.Context, p *page.Page) *page.Page {
	for i := range p.Lines {
		p.Lines[i].ID = lineID(i + 1)
	}
	progressOf(ctx)("layout", 1)
	return p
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
