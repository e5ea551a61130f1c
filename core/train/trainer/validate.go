package trainer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/page"
)

// A Trial is what a model made of one page that was set aside.
type Trial struct {
	Picture image.Image
	// Every line of these has a baseline, estimated if it had none.
	Truth, Found *page.Page
}

// Try runs a model on the pages set aside, on the device that trains, and calls
// each for them from several goroutines. i is the index in Inventory.Aside.
func (t *Trainer) Try(ctx context.Context, model []byte, each func(i int, trial Trial) error) (err error) {
	backend, jobs := t.validationDevice(len(t.data.validation))
	segmenter, err := core.New(core.Options{Method: t.opts.Method, Model: model, Backend: backend, Threads: t.opts.Threads / jobs})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, segmenter.Close()) }()
	return forPages(ctx, t.data.validation, jobs, func(i int, picture image.Image, truth *annotation) error {
		found, err := segmenter.Segment(ctx, picture)
		if err != nil {
			return err
		}
		return each(i, Trial{picture, truth.asPage(), found})
	})
}

// validationDevice returns the back end that trains, and how many of some pages it takes at once.
func (t *Trainer) validationDevice(pages int) (backend string, jobs int) {
	if jobs = max(1, min(pages, t.opts.Threads)); t.device.OnGPU() {
		return "gpu", min(jobs, 4) // Each has buffers of its own.
	}
	return "cpu", jobs
}

// forPages loads pages, labels them, and visits so many at once.
func forPages(ctx context.Context, pages []Source, jobs int, visit func(i int, picture image.Image, truth *annotation) error) error {
	failures := make([]error, len(pages))
	err := parallel.For(ctx, jobs, len(pages), func(_, i int) {
		picture, truth, err := pages[i].load()
		if err == nil {
			err = visit(i, picture, annotate(picture.Gray, truth))
		}
		if err != nil {
			failures[i] = fmt.Errorf("%s: %w", pages[i].Name, err)
		}
	})
	return cmp.Or(err, cmp.Or(failures...))
}

// Score scores any model of the method on the pages set aside.
func (t *Trainer) Score(ctx context.Context, model []byte) (Point, error) {
	scores := make([]pageScore, len(t.data.validation))
	err := t.Try(ctx, model, func(i int, trial Trial) error {
		scores[i] = scorePage(trial, t.setup.spec)
		return nil
	})
	return meanOf(scores), err
}

// Validate scores the present weights, and keeps them if they are the best so far.
func (t *Trainer) Validate(ctx context.Context) (point Point, err error) {
	defer func(start time.Time) {
		t.validating += time.Since(start)
		t.state.Elapsed += time.Since(start)
		t.validated = t.Done()
	}(time.Now())
	if err := t.recipe.sync(); err != nil {
		return point, err
	}
	write := onnx.WriteOptions{Metadata: t.metadata(), Half: !t.opts.Float32, Int8: t.opts.Int8}
	model, err := t.recipe.export(write)
	if err != nil {
		return point, err
	}
	if s, ok := t.recipe.(selfSupervised); ok {
		point.Pairs, err = s.accuracy(ctx, t.data.validationPages)
	} else {
		point, err = t.Score(ctx, model)
	}
	if err != nil {
		return point, err
	}
	point.Step, point.Loss = t.state.Step, t.loss
	t.state.History, t.latest = append(t.state.History, point), model
	if t.best() == point {
		t.state.Best, err = t.withScore(model, point)
	}
	return point, err
}

// withScore notes in a model how it did.
func (t *Trainer) withScore(model []byte, point Point) ([]byte, error) {
	pages := "set aside"
	if t.data.Shared {
		pages = "that it learnt from"
	}
	return onnx.SetMetadata(model, map[string]string{linemap.KeyScores: fmt.Sprintf("%v on %d pages %s", point, len(t.data.validation), pages)})
}

// History returns the validations so far. With a starting model, the first is of that.
func (t *Trainer) History() []Point { return slices.Clone(t.state.History) }

// Best returns the best model so far and its step, or nil if none beats the starting model.
func (t *Trainer) Best() (model []byte, step int) {
	if t.state.Best == nil {
		return nil, 0
	}
	return t.state.Best, t.best().Step
}

// scoreNoise is the share of the error, 1 − Merit, that a few pages cannot tell from
// chance. Within it, a later model is preferred, since it has learnt more.
const scoreNoise = 1.0 / 8

func (p Point) near(merit float64) bool { return 1-p.Merit() <= (1-merit)*(1+scoreNoise) }

// beats reports whether p scores higher than start, and leaves a person no more to correct.
func (p Point) beats(start Point) bool {
	return p.Merit() > start.Merit() && p.Corrections <= start.Corrections
}

// best returns the validation whose model is kept. It never scores below the starting model.
func (t *Trainer) best() Point {
	history := t.state.History
	best, highest := history[0], 0.0
	for _, p := range history {
		f := p.Merit()
		highest = max(highest, f)
		if p.near(highest) && (t.opts.From == nil || p.beats(history[0])) {
			best = p
		}
	}
	return best
}
