package batch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/page"
)

// A Finder finds the lines of tasks. It keeps a segmenter for each direction and
// share of the cores that they need.
type Finder struct {
	opts core.Options

	mu         sync.Mutex
	segmenters map[setting]*core.Segmenter
	latest     *core.Segmenter
}

type setting struct {
	direction page.Direction
	threads   int
}

// NewFinder checks opts and their model. Their Direction, if set, overrules a
// manifest's.
func NewFinder(opts core.Options) (*Finder, error) {
	f := &Finder{opts: opts, segmenters: map[setting]*core.Segmenter{}}
	_, err := f.segmenter(setting{opts.Direction, opts.Threads})
	return f, err
}

func (f *Finder) segmenter(want setting) (*core.Segmenter, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if s := f.segmenters[want]; s != nil {
		f.latest = s
		return s, nil
	}
	opts := f.opts
	opts.Direction, opts.Threads = want.direction, want.threads
	s, err := core.New(opts)
	if err == nil {
		f.segmenters[want], f.latest = s, s
	}
	return s, err
}

// Segment is for Options.Segment.
func (f *Finder) Segment(ctx context.Context, t Task) (*page.Page, error) {
	s, err := f.segmenter(setting{cmp.Or(f.opts.Direction, t.Picture.Direction), t.Threads})
	if err != nil {
		return nil, err
	}
	if t.Given == nil {
		return s.Segment(ctx, t.Picture.Colour)
	}
	if len(t.Given.Regions) == 0 {
		t.Warn("its file has no regions, so there are no lines")
	}
	if slices.ContainsFunc(t.Given.Lines, func(l page.Line) bool { return l.Text != "" }) {
		t.Warn("the result lacks the transcribed lines of its file: --lines keeps them")
	}
	return s.SegmentRegions(ctx, t.Picture.Colour, t.Given.Regions)
}

// Device is for Options.Device.
func (f *Finder) Device() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest.Device()
}

// Producer returns what Segment records as the maker of its results.
func (f *Finder) Producer() page.Producer {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest.Producer()
}

// Close frees the segmenters.
func (f *Finder) Close() (err error) {
	for _, s := range f.segmenters {
		err = errors.Join(err, s.Close())
	}
	return err
}
