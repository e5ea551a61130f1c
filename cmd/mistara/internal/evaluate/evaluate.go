// Package evaluate scores a folder of results against a folder of ground truth,
// and presents the figures as a table, as JSON and as an HTML report.
package evaluate

import (
	"context"
	"errors"
	"fmt"
	"image"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mistara-dev/mistara/core/files"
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
	pageFiles
	metric.Result
	missing bool
	warning string
	failure error
	leftOut bool
}

// Run compares two folders or zips, or two files.
func Run(ctx context.Context, truth, prediction string, options Options) (*Evaluation, error) {
	all, warnings, err := pairFiles(ctx, truth, prediction)
	if err != nil {
		return nil, err
	}
	pages := make([]*scored, len(all))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			var loader files.Loader
			defer loader.Close() //nolint:errcheck // Nothing was written.
			for i := next.Add(1) - 1; i < int64(len(all)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				pages[i] = score(all[i], &loader, options)
			}
		})
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	e := &Evaluation{options: options, Warnings: warnings}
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

func score(f pageFiles, loader *files.Loader, options Options) *scored {
	s := &scored{pageFiles: f}
	truth, err := readLines(f.truth)
	if err != nil {
		if s.leftOut = true; !errors.Is(err, format.ErrUnknown) { // such as the METS file of an export
			s.failure = err
		}
		return s
	}
	var found *page.Page
	if f.prediction != none {
		found, s.failure = readLines(f.prediction)
	}
	s.missing = found == nil

	var ink *metric.Mask
	size := image.Pt(truth.Width, truth.Height)
	hasPolygon := slices.ContainsFunc(truth.Lines, func(l page.Line) bool { return len(l.Polygon) > 0 })
	if !options.NoInk && hasPolygon && (f.labels != none || f.picture != none) {
		if ink, size, err = readInk(f, loader); err != nil {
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

// none stands for a file that a page lacks.
var none files.File

func readLines(f files.File) (*page.Page, error) {
	p, err := f.ReadPage()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path(), err)
	}
	return p, nil
}

func readInk(f pageFiles, loader *files.Loader) (*metric.Mask, image.Point, error) {
	if f.labels != none {
		labels, err := loader.Picture(f.labels, 1)
		if err != nil {
			return nil, image.Point{}, err
		}
		return metric.CodedInk(labels), labels.Bounds().Size(), nil
	}
	picture, err := readPicture(f, loader)
	if err != nil {
		return nil, image.Point{}, err
	}
	return metric.Ink(picture), picture.Rect.Size(), nil
}

func readPicture(f pageFiles, loader *files.Loader) (*image.Gray, error) {
	if f.picture == none {
		return nil, files.ErrNoPicture
	}
	picture, _, err := loader.Load(files.Pair{Result: f.truth, Picture: f.picture, Page: f.pageNumber})
	if err != nil {
		return nil, err
	}
	return scan.Luma(picture), nil
}
