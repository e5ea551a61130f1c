// Package batch segments many pages: on all cores, in bounded memory, past bad
// files, and so that a run that was cut short can be run again.
package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/triage"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

// ErrManyPages is the error of Run if Stdout would get more than one page.
var ErrManyPages = errors.New("standard output takes one page: give --out DIR")

// A Task is a page whose lines are wanted.
type Task struct {
	Picture  input.Picture
	Given    *page.Page // from Options.Given, in the pixels of Picture
	Threads  int        // its share of the cores
	NeedsInk bool       // a format cannot be written without the lines' ink
	Warn     func(string)
}

// Options say what a batch does.
type Options struct {
	Segment func(context.Context, Task) (*page.Page, error)
	// Settings is the same for two batches only if their Segment gives the same results.
	Settings          string
	Device            func() string // tells where Segment has run; may be nil
	Given             *Given        // may be nil
	Mask              *Mask         // may be nil
	Pages             input.Pages
	IgnoreOrientation bool
	Filter            page.Filter
	Jobs              int // at least 1

	Formats []format.Format
	StemIDs bool      // a PAGE file's ID is its name, as in an OCR-D workspace
	Colour  bool      // for crops
	Time    time.Time // the time stamp of results; zero for the clock's
	Out     Folder    // if empty, one result goes to Stdout
	Stdout  io.Writer
	Force   bool // replaces results that exist

	Report   string    // a file to which a row of JSON is added for each page
	Sheet    string    // an HTML file that shows the pages, worst first
	Stderr   io.Writer // for failures, warnings and progress
	Terminal bool      // Stderr can show a bar
	Quiet    bool      // Stderr gets no progress
}

// An outcome is what became of one page, or of an item that has none to show.
type outcome struct {
	source     string
	number     int // of the page in its file, from 1; 0 if the file has just one
	stem       string
	outputs    []string
	page       *page.Page // nil if it was skipped or failed
	from       string     // the earlier result that page was read from, if any
	assessment *triage.Assessment
	warnings   []string
	took       time.Duration
	err        error
}

func (o *outcome) name() string {
	if o.number > 0 {
		return fmt.Sprintf("%s, page %d", o.source, o.number)
	}
	return o.source
}

func (o *outcome) warn(message string) {
	if !slices.Contains(o.warnings, message) {
		o.warnings = append(o.warnings, message)
	}
}

// A staleError says that the results of a page are not of its present input.
type staleError struct{ error }

func isStale(err error) bool {
	_, ok := errors.AsType[staleError](err)
	return ok
}

type runner struct {
	Options
	items      []input.Item
	progress   *progress
	report     *report
	stop       context.CancelCauseFunc
	segmenting chan struct{} // holds a token for each page that is being segmented
	turned     sync.Once     // warns of the first orientation tag

	mu      sync.Mutex
	entries []triage.Entry
}

// Run does the pages of items. It returns an error if any failed or is stale,
// having told Stderr of each, or if the batch was stopped.
func Run(parent context.Context, items []input.Item, opts Options) error {
	if opts.Out == "" && len(items) > 1 {
		return ErrManyPages
	}
	if opts.Sheet != "" {
		opts.Formats = append(slices.Clip(opts.Formats), preview)
	}
	opts.Settings = files.Checksum(fmt.Appendln(nil, opts.Settings, opts.IgnoreOrientation, opts.Filter))
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	r := runner{Options: opts, items: items, stop: stop, segmenting: make(chan struct{}, opts.Jobs), progress: newProgress(opts, len(items))}
	var err error
	if opts.Out != "" {
		if err = os.MkdirAll(string(opts.Out), 0o777); err != nil {
			return err
		}
	}
	if r.report, err = openReport(opts.Report); err != nil {
		return err
	}
	if opts.Given != nil {
		r.progress.warn(opts.Given.Leftovers...)
	}
	r.runAll(ctx)

	stopped := cmp.Or(parent.Err(), context.Cause(ctx))
	if stopped == nil && opts.Sheet != "" {
		stopped = triage.WriteSheet(opts.Sheet, r.entries)
	}
	return r.progress.finish(cmp.Or(stopped, r.report.close()))
}

// runAll has readers wait with an open file until a worker is free, so few files
// are in memory. One worker more than there are cores fetches, decodes or stores a
// page while the others segment.
func (r *runner) runAll(ctx context.Context) {
	const workersForEachReader = 4
	var readers, workers sync.WaitGroup
	var next atomic.Int64
	jobs := make(chan *job)
	for range (r.Jobs + workersForEachReader - 1) / workersForEachReader {
		readers.Go(func() {
			for i := next.Add(1); i <= int64(len(r.items)) && ctx.Err() == nil; i = next.Add(1) {
				r.read(ctx, r.items[i-1], jobs)
			}
		})
	}
	for range r.Jobs + 1 {
		workers.Go(func() {
			for j := range jobs {
				start := time.Now()
				j.err = panicAsError(func() error { return j.run(ctx) })
				j.took += time.Since(start)
				r.record(ctx, j.outcome)
			}
		})
	}
	readers.Wait()
	close(jobs)
	workers.Wait()
}

func (r *runner) record(ctx context.Context, o outcome) {
	if o.err != nil && ctx.Err() != nil {
		return // the page did not fail: it was abandoned
	}
	err := r.report.add(o)
	// Every page after it would fail too.
	if errors.Is(o.err, syscall.ENOSPC) || errors.Is(o.err, syscall.EDQUOT) || errors.Is(o.err, syscall.EROFS) {
		r.stop(o.err)
		return
	}
	r.progress.add(o)
	if err != nil {
		r.stop(err)
	}
	if r.Sheet == "" || o.err == nil && o.assessment == nil {
		return
	}
	entry := triage.Entry{Name: o.name()}
	if o.err != nil {
		entry.Problem = o.err.Error()
	} else {
		entry.Preview, entry.Assessment = r.Out.path(o.stem, preview.Extension), *o.assessment
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.entries = append(r.entries, entry)
}

// panicAsError turns a panic into an error, so that one page cannot end a batch.
func panicAsError(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return f()
}
