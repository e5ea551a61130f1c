// Package evaluate scores a folder of results against a folder of ground truth,
// and presents the figures as a table, as JSON and as an HTML report.
package evaluate

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// Options say how pages are compared.
type Options struct {
	Threshold float64 // of acceptance, for FM
	Curve     bool    // whether to give FM at a range of thresholds too
	NoInk     bool    // whether to leave out the figures that need the pictures
	Resize    bool    // whether to scale coordinates by the size that each file states
}

// An Evaluation is the scores of some pages.
type Evaluation struct {
	// Warnings are about pages that were scored, but perhaps not as meant.
	Warnings []string
	// Failures are files that could not be read. A page whose truth or picture
	// failed is left out; one whose result failed scores 0.
	Failures []error

	options Options
	pages   []*scored
}

// A scored page keeps its verdicts but not its shapes, which the report reads
// again for the few pages that it shows.
type scored struct {
	files
	metric.Result
	missing bool
	warning string
	failure error
	leftOut bool
}

// Run compares two folders, or two files.
func Run(ctx context.Context, truth, prediction string, options Options) (*Evaluation, error) {
	all, err := pairFiles(truth, prediction)
	if err != nil {
		return nil, err
	}
	pages := make([]*scored, len(all))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(all)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				pages[i] = score(all[i], options)
			}
		})
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	e := &Evaluation{options: options}
	for _, p := range pages {
		if p.failure != nil {
			e.Failures = append(e.Failures, p.failure)
		}
		if p.warning != "" {
			e.Warnings = append(e.Warnings, p.warning)
		}
	}
	if e.pages = slices.DeleteFunc(pages, func(p *scored) bool { return p.leftOut }); len(e.pages) > 0 {
		return e, nil
	}
	if len(e.Failures) > 0 {
		return nil, e.Failures[0]
	}
	return nil, fmt.Errorf("%s: no PAGE, ALTO or Mistara JSON file", truth)
}

func score(f files, options Options) *scored {
	s := &scored{files: f}
	truth, err := readLines(f.truth)
	if err != nil {
		if s.leftOut = true; !errors.Is(err, format.ErrUnknown) { // such as the METS file of an export
			s.failure = err
		}
		return s
	}
	found, err := readLines(f.prediction)
	if s.missing = err != nil; s.missing && !errors.Is(err, fs.ErrNotExist) {
		s.failure = err
	}

	var ink *metric.Mask
	size := image.Pt(truth.Width, truth.Height)
	hasPolygon := slices.ContainsFunc(truth.Lines, func(l page.Line) bool { return len(l.Polygon) > 0 })
	if !options.NoInk && hasPolygon && (f.labels != "" || f.picture != "") {
		if ink, size, err = readInk(f); err != nil {
			s.failure, s.leftOut = errors.Join(s.failure, err), true
			return s
		}
	}
	if options.Resize {
		if truth, found, err = resize(truth, found, size); err != nil {
			s.failure, s.leftOut = fmt.Errorf("%s: %w", f.name, err), true
			return s
		}
	}
	for _, p := range []*page.Page{truth, found} {
		if p != nil && p.Width > 0 && size.X > 0 && max(p.Width, size.X) > 1+min(p.Width, size.X)*101/100 {
			s.warning = fmt.Sprintf("%s: the page is %d wide in one file and %d in another; --resize scales the lines",
				f.name, p.Width, size.X)
		}
	}
	s.Result = metric.Compare(truth, found, ink)
	return s
}

// resize brings both pages to size, if it is known. found may be nil.
func resize(truth, found *page.Page, size image.Point) (_, _ *page.Page, err error) {
	if size.X == 0 || size.Y == 0 {
		return truth, found, nil
	}
	if truth, err = truth.Resize(size.X, size.Y); err == nil && found != nil {
		found, err = found.Resize(size.X, size.Y)
	}
	return truth, found, err
}

func readLines(path string) (*page.Page, error) { return read(path, format.Read) }

func readInk(f files) (*metric.Mask, image.Point, error) {
	if f.labels != "" {
		labels, err := read(f.labels, decodeColour)
		if err != nil {
			return nil, image.Point{}, err
		}
		return metric.CodedInk(labels), labels.Bounds().Size(), nil
	}
	picture, err := read(f.picture, scan.Decode)
	if err != nil {
		return nil, image.Point{}, err
	}
	return metric.Ink(picture), picture.Rect.Size(), nil
}

func decodeColour(data []byte) (image.Image, error) {
	document, err := scan.Open(data)
	if err != nil {
		return nil, err
	}
	defer document.Close() //nolint:errcheck // Nothing was written.
	return document.Colour(0)
}

// read decodes a file, and names it in any error.
func read[T any](path string, decode func([]byte) (T, error)) (value T, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return value, err
	}
	if value, err = decode(data); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return value, err
}
