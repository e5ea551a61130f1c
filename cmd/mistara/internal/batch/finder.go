package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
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
	return s.Segment(ctx, t.Picture.Colour)
}

// Device is for Options.Device.
func (f *Finder) Device() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest.Device()
}

// Close frees the segmenters.
func (f *Finder) Close() (err error) {
	for _, s := range f.segmenters {
		err = errors.Join(err, s.Close())
	}
	return err
}

// A Refitter keeps the lines of existing files, and gives them new polygons.
type Refitter struct {
	Path      string         // a folder laid out like the results, or one file
	Direction page.Direction // overrules the files' if set
}

// Segment is for Options.Segment.
func (r Refitter) Segment(ctx context.Context, t Task) (*page.Page, error) {
	path, err := r.find(t.Stem)
	if err != nil {
		return nil, err
	}
	p, err := readLines(path)
	if err == nil {
		p, err = p.Resize(t.Picture.Rect.Dx(), t.Picture.Rect.Dy())
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p.Direction = cmp.Or(r.Direction, p.Direction, t.Picture.Direction)
	p.Producer = page.Producer{Program: "mistara " + core.Version, Method: "lines"}
	return core.Refit(ctx, t.Picture.Gray, p)
}

func (r Refitter) find(stem string) (string, error) {
	if info, err := os.Stat(r.Path); err != nil || !info.IsDir() {
		return r.Path, err
	}
	dir, name := filepath.Split(filepath.Join(r.Path, filepath.FromSlash(stem)))
	for _, below := range []string{"", "page", "alto"} { // Transkribus exports to these
		for _, extension := range []string{".xml", ".XML", ".alto.xml", ".page2013.xml", ".json"} {
			path := filepath.Join(dir, below, name+extension)
			if _, err := os.Stat(path); err == nil {
				return path, nil
			}
		}
	}
	return "", fmt.Errorf("its lines are missing: there is no %s.xml", filepath.Join(dir, name))
}

func readLines(path string) (*page.Page, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the file
	}
	defer f.Close() //nolint:errcheck // It is only read.
	data, err := io.ReadAll(io.LimitReader(f, format.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	return format.Read(data)
}
