// Package batch segments many pages: on all cores, in bounded memory, past bad
// files, and so that a run that was cut short can be run again.
package batch

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

// ErrManyPages is the error of Run if Stdout would get more than one page.
var ErrManyPages = errors.New("standard output takes one page: give --out DIR")

// A Task is a page whose lines are wanted.
type Task struct {
	Picture input.Picture
	Stem    string // the path of its results, without an extension
	Threads int    // its share of the cores
}

// Options say what a batch does.
type Options struct {
	Segment func(context.Context, Task) (*page.Page, error)
	Device  func() string // tells where Segment has run; may be nil
	Pages   input.Pages
	Jobs    int // at least 1

	Formats []format.Format
	Time    time.Time // the time stamp of results; zero for the clock's
	Out     string    // the folder for results; if empty, one result goes to Stdout
	Stdout  io.Writer
	Force   bool // replaces results that exist

	Report   string    // a file to which a row of JSON is added for each page
	Stderr   io.Writer // for failures and progress
	Terminal bool      // Stderr can show a bar
	Quiet    bool      // Stderr gets only failures
}

// An outcome is what became of one page, or of an item that has none to show.
type outcome struct {
	source  string
	number  int // of the page in its file, from 1; 0 if the file has just one
	outputs []string
	page    *page.Page // nil if it was skipped or failed
	took    time.Duration
	err     error
}

func (o outcome) name() string {
	if o.number > 0 {
		return fmt.Sprintf("%s, page %d", o.source, o.number)
	}
	return o.source
}

// A job is one page of an open document.
type job struct {
	outcome
	document input.Document
	index    int
	stem     string
	threads  int
	release  func() // closes the document after its last job
}

type runner struct {
	Options
	items    []input.Item
	store    store
	progress *progress
	report   *report
	stop     context.CancelCauseFunc
}

// Run does the pages of items. It returns an error if any failed, having told
// Stderr of each, or if the batch was stopped.
func Run(parent context.Context, items []input.Item, opts Options) error {
	if opts.Out == "" && len(items) > 1 {
		return ErrManyPages
	}
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	r := runner{Options: opts, items: items, stop: stop}
	var err error
	if r.store, err = newStore(opts); err != nil {
		return err
	}
	if r.report, err = openReport(opts.Report); err != nil {
		return err
	}
	r.progress = newProgress(opts, len(items))

	// Readers wait with an open file until a worker is free, so at most this many
	// files, and Jobs pages, are in memory.
	const workersForEachReader = 4
	var readers, workers sync.WaitGroup
	var next atomic.Int64
	jobs := make(chan job)
	for range (opts.Jobs + workersForEachReader - 1) / workersForEachReader {
		readers.Go(func() {
			for i := next.Add(1); i <= int64(len(items)) && ctx.Err() == nil; i = next.Add(1) {
				r.read(ctx, items[i-1], jobs)
			}
		})
	}
	for range opts.Jobs {
		workers.Go(func() {
			for j := range jobs {
				r.work(ctx, j)
			}
		})
	}
	readers.Wait()
	close(jobs)
	workers.Wait()

	stopped := context.Cause(ctx)
	if parent.Err() != nil {
		stopped = parent.Err()
	}
	if err := r.report.close(); stopped == nil {
		stopped = err
	}
	return r.progress.finish(stopped)
}

// read sends a job for each page of it that is still to do.
func (r *runner) read(ctx context.Context, it input.Item, jobs chan<- job) {
	o := outcome{source: it.Source()}
	if it.MayBeOnePage() && (it.IsCanvas() || r.Pages.Has(0)) && r.settled(ctx, o, it.Stem) {
		return
	}
	var document input.Document
	if o.err = guard(func() (err error) { document, err = it.Open(ctx); return err }); o.err != nil {
		r.record(ctx, o)
		return
	}
	var users atomic.Int64
	users.Add(1)
	release := func() {
		if users.Add(-1) == 0 {
			_ = document.Close() // it was only read
		}
	}
	defer release()

	selected := []int{0}
	if !it.IsCanvas() {
		if selected, o.err = r.Pages.Of(document.Pages()); o.err != nil {
			r.record(ctx, o)
			return
		}
	}
	if r.Out == "" && len(selected) > 1 {
		r.stop(fmt.Errorf("%s has %d pages, and %w or --pages N", o.source, document.Pages(), ErrManyPages))
		return
	}
	r.progress.expect(len(selected) - 1)
	for _, i := range selected {
		j := job{o, document, i, it.Stem, max(1, r.Jobs/(len(r.items)*len(selected))), release}
		if document.Pages() > 1 {
			j.number, j.stem = i+1, it.PageStem(i)
		}
		if ctx.Err() == nil && !r.settled(ctx, j.outcome, j.stem) {
			users.Add(1)
			jobs <- j
		}
	}
}

// settled records the page and reports true if there is no work for it.
func (r *runner) settled(ctx context.Context, o outcome, stem string) bool {
	missing, err := r.store.missing(stem)
	if o.err = err; err == nil && len(missing) > 0 {
		return false
	}
	r.record(ctx, o)
	return true
}

func (r *runner) work(ctx context.Context, j job) {
	start := time.Now()
	j.err = guard(func() error {
		picture, err := j.picture(ctx)
		if err != nil {
			return err
		}
		p, err := r.Segment(ctx, Task{picture, j.stem, j.threads})
		if err != nil {
			return err
		}
		p.Image = picture.Name
		j.page, j.outputs, err = r.save(j.stem, p, picture)
		return err
	})
	j.took = time.Since(start)
	r.record(ctx, j.outcome)
}

// picture decodes the page and lets go of its file.
func (j *job) picture(ctx context.Context) (input.Picture, error) {
	document, release := j.document, j.release
	j.document, j.release = nil, nil
	defer release()
	if err := ctx.Err(); err != nil {
		return input.Picture{}, err
	}
	return document.Picture(ctx, j.index)
}

// save writes the results that are missing, and returns the page at full size.
func (r *runner) save(stem string, p *page.Page, picture input.Picture) (full *page.Page, paths []string, err error) {
	if full = p; picture.Full != image.Pt(p.Width, p.Height) {
		if full, err = p.Resize(picture.Full.X, picture.Full.Y); err != nil {
			return nil, nil, err
		}
	}
	missing, err := r.store.missing(stem)
	for _, t := range missing {
		source := full
		if t.isPicture() {
			source = p
		}
		err = r.store.write(t, func(w io.Writer) error {
			return format.Write(w, t.Name, source, format.Options{Picture: picture.Gray, Time: r.Time, Canvas: picture.Canvas})
		})
		if err != nil {
			break
		}
		paths = append(paths, t.path)
	}
	return full, paths, err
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
}

// guard turns a panic into an error, so that one page cannot end a batch.
func guard(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return f()
}
