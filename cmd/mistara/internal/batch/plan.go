package batch

import (
	"context"
	"fmt"
	"os"
	"path"
	"slices"
	"sync/atomic"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/core/files"
)

// A source is an item, which is opened only if one of its pages needs that.
type source struct {
	input.Item
	stamp    string
	pages    int
	document input.Document
	users    atomic.Int64 // the reader, and each job that has not decoded its page yet
}

func (s *source) open(ctx context.Context) error {
	if s.document != nil {
		return nil
	}
	return panicAsError(func() error {
		d, err := s.Open(ctx)
		if err == nil {
			s.document = d
		}
		return err
	})
}

func (s *source) release() {
	if s.users.Add(-1) == 0 && s.document != nil {
		_ = s.document.Close() // It was only read.
		s.document = nil
	}
}

// identity returns the part of a record that names the open source.
func (s *source) identity() record {
	return record{Source: path.Base(s.File.Name), Stamp: s.stamp, Content: s.document.Checksum(), Pages: s.pages}
}

// countPages opens s unless an earlier run has counted its pages.
func (r *runner) countPages(ctx context.Context, s *source) error {
	known := r.Out.readRecord(s.Stem, documentRecord)
	if known == nil || known.Stamp != s.stamp {
		known = r.Out.recordOf(s.Stem)
	}
	switch {
	case known == nil || r.Force:
	case known.Stamp != "" && known.Stamp == s.stamp:
		s.pages = max(1, known.Pages)
		return nil
	case known.Pages == 0 && known.Picture == "": // Nothing could show its results to be stale.
		if targets, err := r.Out.targets(s.Stem, r.Formats, false); err == nil && allExist(targets) {
			s.pages = 1
			return nil
		}
	}
	if err := s.open(ctx); err != nil {
		return err
	}
	if s.pages = s.document.Pages(); s.pages > 1 {
		r.Out.refresh(s.Stem, documentRecord, s.identity())
	}
	return nil
}

func allExist(targets []target) bool {
	return !slices.ContainsFunc(targets, func(t target) bool { return !t.exists })
}

// read sends a job for each page of it that is still to do.
func (r *runner) read(ctx context.Context, it input.Item, jobs chan<- *job) {
	s := &source{Item: it, stamp: it.Stamp()}
	s.users.Add(1)
	defer s.release()
	selected, err := []int{0}, r.countPages(ctx, s)
	if err == nil && !it.IsSelected() {
		selected, err = r.Pages.Of(s.pages)
	}
	if err != nil {
		r.record(ctx, outcome{source: it.Source(), err: err})
		return
	}
	if r.Out == "" && len(selected) > 1 {
		r.stop(fmt.Errorf("%s has %d pages, and %w or --pages N", it.Source(), s.pages, ErrManyPages))
		return
	}
	r.progress.expect(len(selected) - 1)
	if r.Given != nil {
		r.progress.warn(r.Given.beyond(it, s.pages)...)
	}
	r.reportOrphans(ctx, s)
	for _, i := range selected {
		if ctx.Err() != nil {
			return
		}
		j := &job{runner: r, outcome: outcome{source: it.Source(), stem: it.Stem}, input: s, index: i, threads: max(1, r.Jobs/(len(r.items)*len(selected)))}
		if s.pages > 1 {
			j.number, j.stem = i+1, files.PageStem(it.Stem, i+1)
		}
		var finished bool
		if finished, j.err = j.plan(ctx); finished || j.err != nil {
			r.record(ctx, j.outcome)
			continue
		}
		s.users.Add(1)
		jobs <- j
	}
}

// reportOrphans finds the results of pages that s once had.
func (r *runner) reportOrphans(ctx context.Context, s *source) {
	check := func(stem string, number int) (found bool) {
		old := r.Out.readRecord(stem, pageRecord)
		if old == nil || old.Source != path.Base(s.File.Name) {
			return false
		}
		j := job{runner: r, outcome: outcome{source: s.Source(), number: number, stem: stem}, old: old}
		left := r.Out.existing(stem, old, nil)
		switch {
		case len(left) == 0:
		case r.Force:
			for _, extension := range left {
				if err := j.setAside(extension, "is of a page that is gone"); err != nil {
					j.warn(err.Error())
				}
			}
			r.progress.warn(j.warnings...)
		default:
			j.err = j.stale(left, fmt.Sprintf("the file had %s then, and has %d now", count(old.Pages, "page"), s.pages))
			r.progress.expect(1)
			r.record(ctx, j.outcome)
		}
		return true
	}
	number := 1
	if s.pages > 1 {
		number = s.pages + 1
		check(s.Stem, 0)
	}
	for check(files.PageStem(s.Stem, number), number) {
		number++
	}
}

// plan finds out what is there of the page, without decoding it, and reports whether
// nothing is left to do.
func (j *job) plan(ctx context.Context) (finished bool, err error) {
	if j.targets, err = j.Out.targets(j.stem, j.Formats, j.Force); err != nil {
		return false, err
	}
	if j.Given != nil {
		if err := j.readGiven(); err != nil {
			return false, err
		}
	}
	if j.old = j.Out.recordOf(j.stem); j.old == nil {
		j.old = &record{}
	}
	j.present = j.Out.existing(j.stem, j.old, j.targets)
	j.samePicture = len(j.present) == 0 || j.old.Picture == "" || j.old.Stamp != "" && j.old.Stamp == j.input.stamp
	if !j.samePicture {
		if err := j.input.open(ctx); err != nil {
			return false, err
		}
		if now := j.input.identity(); now.Content != "" && now.Content == j.old.Content { // It was copied or touched.
			j.samePicture, j.old.Stamp = true, now.Stamp
			j.Out.refresh(j.stem, pageRecord, *j.old)
		}
	}
	if j.samePicture && !j.Force {
		if err := j.checkGiven(); err != nil {
			return false, err
		}
		if j.isComplete() {
			j.skip()
			return true, nil
		}
	}
	return false, j.input.open(ctx)
}

func (j *job) readGiven() error {
	file, err := j.Given.of(j.input.Item, j.index, j.input.pages)
	if err != nil {
		return err
	}
	j.givenPath = file.Path()
	if j.given, err = file.Read(); err != nil {
		return fmt.Errorf("%s: %w", j.givenPath, err)
	}
	return nil
}

// checkGiven fails if the results were made from another version of the file of lines or regions.
func (j *job) checkGiven() error {
	if j.Given == nil || j.old.Given == "" || j.old.Given == files.Checksum(j.given) || len(j.present) == 0 ||
		slices.ContainsFunc(j.present, func(extension string) bool { return sameFile(j.Out.path(j.stem, extension), j.givenPath) }) {
		return nil
	}
	return j.stale(j.present, j.givenPath+" has changed since")
}

func (j *job) isComplete() bool {
	return allExist(j.targets) && (j.Sheet == "" || j.old.Assessment != nil)
}

func (j *job) stale(extensions []string, why string) error {
	extension := extensions[max(0, slices.Index(extensions, ".xml"))]
	return staleError{fmt.Errorf("%s is stale: %s (--force starts anew, and keeps a copy of corrections)", j.Out.path(j.stem, extension), why)}
}

// skip warns of results that lack the corrections which a person made in another.
func (j *job) skip() {
	j.assessment = j.old.Assessment
	modified := func(extension string) int64 {
		if info, err := os.Stat(j.Out.path(j.stem, extension)); err == nil {
			return info.ModTime().UnixNano()
		}
		return 0
	}
	for _, t := range j.targets {
		if t.Format == Image || t.Format == preview {
			continue
		}
		for _, extension := range j.present {
			if j.old.Results[extension] != "" && slices.Contains(readableExtensions, extension) && modified(extension) > modified(t.Extension) && j.Out.changed(j.stem, extension, j.old) {
				j.warn(fmt.Sprintf("%s is older than the corrections in %s: delete it and run again", t.path, j.Out.path(j.stem, extension)))
			}
		}
	}
}
