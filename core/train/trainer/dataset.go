package trainer

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"slices"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/page"
)

// A Source is one page.
type Source struct {
	Name  string // for messages
	Group int    // the index of its share in Options.Shares
	// Validates sets the page aside to score the model. If no page has it, a fifth of them is chosen.
	Validates bool
	// Load returns the picture and its annotation, which a method that is not
	// Labelled ignores. It is called again for each validation of a page that is set
	// aside, and from several goroutines for different pages. A page that fails is skipped.
	Load func() (image.Image, *page.Page, error)

	generated bool
}

// load returns the page's picture, and its annotation in that picture's pixels.
func (s Source) load() (ycc.Image, *page.Page, error) {
	picture, truth, err := s.Load()
	switch {
	case err != nil:
		return ycc.Image{}, nil, err
	case picture == nil || picture.Bounds().Empty():
		return ycc.Image{}, nil, errors.New("the picture has no pixels")
	case truth == nil:
		return ycc.From(picture), &page.Page{}, nil
	}
	truth, err = truth.Resize(picture.Bounds().Dx(), picture.Bounds().Dy())
	return ycc.From(picture), truth, err
}

// An Inventory says what became of the pages.
type Inventory struct {
	Pages, Lines int      // to learn from; pages without labels have no Lines
	Generated    int      // pages to learn from beside those
	Aside        []string // the pages that score the model
	Shared       bool     // those are learnt from too, since there are so few
	Skipped      []Skip
}

// A Skip is a page or a file that could not be used.
type Skip struct{ File, Reason string }

// A dataset is the pages of a training.
type dataset struct {
	spool           spool
	pool            pool     // of the pages to learn from
	learnt          []Source // those of the pool that were not generated here
	validation      []Source
	validationPages []cachedPage
	digest          []byte
	Inventory
}

// A loadedPage is a Source that has been decoded and labelled.
type loadedPage struct {
	Source
	cachedPage
	digest []byte
	fault  error // why it is skipped
	// toReview has the starting model's mistakes noted. A few pages are taken to be
	// complete, with all their writing annotated, and a large collection is not.
	toReview, complete bool
}

// load decodes and labels the pages.
func (t *Trainer) load(ctx context.Context, sources []Source) (err error) {
	d, o := &t.data, &t.opts
	for _, s := range sources {
		if len(o.Shares) > 0 && (s.Group < 0 || s.Group >= len(o.Shares)) {
			return fmt.Errorf("%w: %s is in group %d, which has no share", ErrOption, s.Name, s.Group)
		}
	}
	if o.Generated > 0 {
		generated, err := generatedSources(o.Generated)
		if err != nil {
			return err
		}
		sources = slices.Concat(sources, generated)
	}
	d.spool.free, d.spool.spill = o.Memory, o.Spill
	var teacher *core.Segmenter
	if t.setup.start != nil && t.setup.spec != nil {
		if teacher, err = core.New(core.Options{Model: o.From, Backend: "cpu", Threads: 1}); err != nil {
			return fmt.Errorf("the starting model: %w", err)
		}
		defer func() { err = errors.Join(err, teacher.Close()) }()
	}
	pages, failures := make([]loadedPage, len(sources)), make([]error, o.Threads)
	err = parallel.For(ctx, o.Threads, len(sources), func(worker, i int) {
		if worker == 0 {
			o.Reading(i, len(sources))
		}
		pages[i] = loadedPage{Source: sources[i], toReview: o.reviews(i, len(sources)), complete: len(sources) < manyPages}
		if failures[worker] == nil {
			failures[worker] = t.store(ctx, &pages[i], teacher)
		}
	})
	if err = cmp.Or(err, cmp.Or(failures...)); err != nil {
		return err
	}
	all := sha256.New()
	for _, p := range pages {
		switch {
		case p.generated:
		case p.fault != nil:
			d.Skipped = append(d.Skipped, Skip{p.Name, p.fault.Error()})
		default:
			all.Write(p.digest)
		}
	}
	d.digest = all.Sum(nil)
	return d.split(o, slices.DeleteFunc(pages, func(p loadedPage) bool { return p.fault != nil }))
}

// store puts a page in the spool. A fault is the page's own, and an error ends the
// training. teacher is the starting model, or nil. It labels the zones of a page that has none.
func (t *Trainer) store(ctx context.Context, p *loadedPage, teacher *core.Segmenter) (err error) {
	d, m := &t.data, t.opts.method()
	picture, truth, fault := p.load()
	if p.fault = fault; fault != nil {
		return nil //nolint:nilerr // The page is skipped.
	}
	if p.digest = digestOf(picture.Gray, truth); m.bare {
		p.cachedPage, p.fault, err = d.spool.addBare(ctx, picture.Gray)
		return err
	}
	annotated := annotate(picture.Gray, truth)
	if len(annotated.labels) == 0 && !t.opts.KeepBlank {
		p.fault = errNoLines
		return nil
	}
	// The network would otherwise forget its zones, as its features move on without them.
	borrows := teacher != nil && len(t.setup.spec.Zones) > 0 && !annotated.hasZones()
	if borrows || teacher != nil && p.toReview {
		found, err := teacher.Segment(ctx, picture)
		if err != nil {
			return err
		}
		if borrows {
			annotated.borrowZones(found)
		}
		if p.toReview {
			annotated.noteMistakes(found, p.complete)
		}
	}
	if m.seams {
		carveSeams(picture.Gray, annotated.labels)
	}
	if d.pool.binarised {
		if picture.Gray, err = writing.BlackAndWhite(ctx, picture.Gray, 1); err != nil {
			return err
		}
	}
	p.cachedPage, err = d.spool.cache(picture, d.pool.colour, annotated)
	p.auxiliary, p.reviewed = p.generated, p.toReview
	return err
}

// digestOf covers what is learnt from a page, and not its transcription.
func digestOf(picture *image.Gray, truth *page.Page) []byte {
	sum := sha256.New()
	for y := range picture.Rect.Dy() {
		sum.Write(picture.Pix[y*picture.Stride:][:picture.Rect.Dx()])
	}
	for _, l := range truth.Lines {
		if len(l.Baseline) > 1 {
			l.Polygon = nil
		}
		fmt.Fprintln(sum, l.Baseline, l.Polygon, l.Type)
	}
	for _, r := range truth.Regions {
		fmt.Fprintln(sum, r.Polygon, r.Type)
	}
	return sum.Sum(nil)
}

// An export often holds pages that nobody has yet worked on. To learn from
// them would teach the network to overlook text.
var errNoLines = errors.New("it has no line with a baseline or a polygon")

// maxValidation bounds the time that a validation takes.
const maxValidation = 24

// A NoPagesError says that no page can be learnt from.
type NoPagesError struct{ Skipped []Skip }

func (e *NoPagesError) Error() string {
	if len(e.Skipped) == 0 {
		return "there is no page with lines to learn from"
	}
	return fmt.Sprintf("there is no page to learn from (%d skipped, such as %s: %s)", len(e.Skipped), e.Skipped[0].File, e.Skipped[0].Reason)
}

// split sets some pages aside, and keeps the rest to learn from.
func (d *dataset) split(o *Options, pages []loadedPage) error {
	var candidates, validation []int
	for i, p := range pages {
		switch {
		case p.text == 0 || p.generated:
		case p.Validates:
			validation = append(validation, i)
		default:
			candidates = append(candidates, i)
		}
	}
	if len(candidates) == 0 {
		return &NoPagesError{d.Skipped}
	}
	// With shares, the other groups are there to help the first.
	if first := pages[candidates[0]].Group; len(o.Shares) > 0 {
		candidates = slices.DeleteFunc(candidates, func(i int) bool { return pages[i].Group != first })
	}
	if validation == nil {
		// The choice ignores the seed, so that all trainings on these pages can be compared.
		r, count := rand.New(rand.NewPCG(0, 0)), min(maxValidation, max(1, (len(candidates)+2)/5))
		for k := range count {
			from, to := k*len(candidates)/count, (k+1)*len(candidates)/count
			validation = append(validation, candidates[from+r.IntN(to-from)])
		}
		d.Shared = len(candidates) == 1 || o.LearnAll
	}
	for i, p := range pages {
		if slices.Contains(validation, i) {
			d.validation, d.Aside, d.validationPages = append(d.validation, p.Source), append(d.Aside, p.Name), append(d.validationPages, p.cachedPage)
			if !d.Shared {
				continue
			}
		} else if p.Validates {
			continue
		}
		if p.generated {
			d.Generated++
		} else if d.learnt, d.Pages, d.Lines = append(d.learnt, p.Source), d.Pages+1, d.Lines+len(p.labels); o.Generated > 0 {
			p.Group = 0
		}
		d.pool.add(p.cachedPage, p.Group)
	}
	if o.Generated > 0 {
		d.pool.weigh([]float64{1 - generatedShare, generatedShare})
	} else {
		d.pool.weigh(o.Shares)
	}
	return nil
}
