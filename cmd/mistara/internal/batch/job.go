package batch

import (
	"context"
	"fmt"
	"image"
	"slices"
	"sync"
	"time"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/triage"
	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// A job is one page on its way from an input to its results.
type job struct {
	*runner
	outcome
	input   *source
	index   int // of the page in input
	threads int

	// plan sets these.
	targets     []target
	old         *record  // of an earlier run
	present     []string // the extensions of its results
	samePicture bool     // they are known to be of this picture
	given       []byte   // the file from Options.Given
	givenPath   string

	picture input.Picture
	now     record  // of this run
	omitted float64 // lines that the model expects to have left out
}

func (j *job) run(ctx context.Context) error {
	release := sync.OnceFunc(j.input.release)
	defer release()
	if err := j.decode(ctx, j.minSide()); err != nil {
		return err
	}
	if !j.picture.Reduced {
		release()
	}
	if !j.samePicture && j.old.Picture == j.now.Picture { // Another page of its file has changed, or only a tag.
		j.samePicture = true
		j.old.Source, j.old.Stamp, j.old.Content, j.old.Pages = j.now.Source, j.now.Stamp, j.now.Content, j.now.Pages
		j.Out.refresh(j.stem, pageRecord, *j.old)
	}
	if !j.Force {
		if !j.samePicture {
			return j.stale(j.present, "it was made from another picture")
		}
		if err := j.checkGiven(); err != nil {
			return err
		}
		if j.isComplete() {
			j.skip()
			return nil
		}
	}
	if err := j.chooseTargets(); err != nil {
		return err
	}
	p, err := j.lines(ctx)
	if err == nil && j.picture.Reduced && hasSmallWriting(p) {
		if err = j.decode(ctx, 0); err == nil {
			p, err = j.lines(ctx)
		}
	}
	if err != nil {
		return err
	}
	if err := j.assess(ctx, p); err != nil {
		return err
	}
	if f := j.Filter; f.Zones != nil || f.Lines != nil || f.MinConfidence > 0 {
		before := len(p.Lines)
		if p = f.Apply(p); len(p.Lines) == 0 && before > 0 {
			j.warn(fmt.Sprintf("the filters keep none of its %s", count(before, "line")))
		}
	}
	outputs, err := j.render(p)
	if err != nil {
		return err
	}
	return j.store(outputs)
}

// decode reads the picture, with minSide as [scan.Document.Reduced] takes it.
func (j *job) decode(ctx context.Context, minSide int) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	if j.picture, err = j.input.document.Picture(ctx, j.index, minSide); err != nil {
		return err
	}
	if size := j.picture.Rect.Size(); size != j.picture.Full && !j.picture.Reduced && max(size.X, size.Y) < iiif.SmallSide {
		j.warn(fmt.Sprintf("the server gave only %d×%d of its %d×%d pixels, which may be too few", size.X, size.Y, j.picture.Full.X, j.picture.Full.Y))
	}
	j.now = j.input.identity()
	j.now.Picture, j.now.Settings = files.Digest(j.picture.Gray, j.picture.Orientation), j.Settings
	if j.picture.Reduced { // so that a later run does not expect the same lines from the full picture
		j.now.Settings += " reduced"
	}
	if j.Given != nil {
		j.now.Given = files.Checksum(j.given)
	}
	return nil
}

func (j *job) wants(name string) bool {
	return slices.ContainsFunc(j.Formats, func(f format.Format) bool { return f.Name == name })
}

// chooseTargets keeps those that are to be written. The input is never one of them.
func (j *job) chooseTargets() error {
	if i := slices.IndexFunc(j.targets, func(t target) bool { return t.Format == Image && t.exists && j.old.Results[t.Extension] == "" }); i >= 0 {
		t := j.targets[i]
		if !sameFile(t.path, j.source) && !j.Force || sameFile(t.path, j.source) && j.picture.Orientation != scan.Upright {
			return fmt.Errorf("%s is in the way of the format image: give another --out", t.path)
		}
		if sameFile(t.path, j.source) {
			j.targets, j.present = slices.Delete(j.targets, i, i+1), slices.DeleteFunc(j.present, func(e string) bool { return e == t.Extension })
		}
	}
	j.targets = slices.DeleteFunc(j.targets, func(t target) bool { return t.exists && !j.Force })
	return nil
}

// lines returns the page in the pixels of j.picture, which it turns to suit. All
// results of a page have the same lines, so those that exist are used unless
// segmenting would give them again, and their ink too.
func (j *job) lines(ctx context.Context) (p *page.Page, err error) {
	needsInk := slices.ContainsFunc(j.targets, func(t target) bool { return t.Name == "labels" })
	if !j.Force {
		earlier, extension, err := j.Out.readResult(j.stem, j.old)
		if err != nil {
			return nil, err
		}
		if earlier != nil && (j.old.Settings != j.now.Settings || j.old.Given != j.now.Given || j.Out.changed(j.stem, extension, j.old) ||
			!slices.ContainsFunc(j.targets, func(t target) bool { return t.Format != preview })) {
			j.from, j.now.Settings, j.now.Given = j.Out.path(j.stem, extension), j.old.Settings, j.old.Given
			if p, err = j.fit(earlier, j.from); err != nil {
				return nil, err
			}
			return completed(ctx, j.picture, p, needsInk)
		}
	}
	task := Task{Threads: j.threads, NeedsInk: needsInk, Warn: j.warn}
	if j.Given == nil {
		j.turn()
	} else if task.Given, err = format.Read(j.given); err != nil {
		return nil, fmt.Errorf("%s: %w", j.givenPath, err)
	} else if task.Given, err = j.fit(task.Given, j.givenPath); err != nil {
		return nil, err
	}
	if task.Picture = j.picture; j.Mask != nil {
		if task.Picture.Colour, err = j.Mask.apply(j.picture.Colour); err != nil {
			return nil, err
		}
		task.Picture.Gray = scan.Luma(task.Picture.Colour)
	}
	if p, err = j.segment(ctx, task); err != nil {
		return nil, err
	}
	switch {
	case j.Given != nil:
		p.Image, p.ImageDigest = task.Given.Image, task.Given.ImageDigest
	case j.picture.Reduced: // Others would compare the digest with the full picture's.
		p.Image = j.picture.Name
	default:
		p.Image, p.ImageDigest = j.picture.Name, j.now.Picture
	}
	return p, nil
}

func (j *job) segment(ctx context.Context, t Task) (*page.Page, error) {
	start := time.Now()
	j.segmenting <- struct{}{}
	defer func() { <-j.segmenting }()
	j.took -= time.Since(start)
	return j.Segment(core.WithOmittedLines(ctx, func(expected float64) { j.omitted = expected }), t)
}

// turn applies the picture's orientation tag, unless that is to be ignored.
func (j *job) turn() {
	if j.IgnoreOrientation || j.picture.Orientation == scan.Upright {
		return
	}
	if !j.wants(Image.Name) {
		j.turned.Do(func() {
			j.warn("its orientation tag was applied, which OCR-D and older versions of kraken do not do: for them, add --ignore-orientation or the format image (this is said once)")
		})
	}
	j.picture = j.picture.Upright()
}

// fit returns a page from the file called name in the pixels of j.picture, which
// it turns unless the page describes the stored pixels.
func (j *job) fit(p *page.Page, name string) (*page.Page, error) {
	if !j.IgnoreOrientation && files.DescribesStored(p, j.picture.Gray, j.picture.Orientation) {
		j.warn(name + " describes the stored pixels, so the picture's orientation tag is ignored")
	} else {
		j.turn()
	}
	fitted, err := p.Resize(j.picture.Rect.Dx(), j.picture.Rect.Dy())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	switch other := p.ImageDigest != "" && p.ImageDigest != j.now.Picture; {
	case other && j.number > 0:
		return nil, fmt.Errorf("%s: %w", name, files.ErrOtherPage)
	case p.Image == "" || image.Pt(p.Width, p.Height) != j.picture.Full:
		fitted.Image, fitted.ImageDigest = j.picture.Name, j.now.Picture
	case other:
		j.warn(name + " was made from other pixels: check that this is the same scan")
	}
	return fitted, nil
}

// assess examines the page if a person will see the figures, or if it has no lines.
func (j *job) assess(ctx context.Context, p *page.Page) error {
	if j.Report == "" && j.Sheet == "" && (len(p.Lines) > 0 || len(j.warnings) > 0) {
		return nil
	}
	grey := j.picture.Gray
	if j.Mask != nil {
		masked, err := j.Mask.apply(grey)
		if err != nil {
			return err
		}
		grey = scan.Luma(masked)
	}
	a, err := triage.Assess(ctx, grey, p, j.omitted)
	if j.assessment, j.now.Assessment = &a, &a; a.MissesAll() {
		j.warn("it seems to have writing, and has no line")
	}
	return err
}
