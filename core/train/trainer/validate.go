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
	"github.com/mistara-dev/mistara/core/internal/linemap"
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
	backend, jobs := t.validationDevice(len(t.data.aside))
	segmenter, err := core.New(core.Options{Method: t.opts.Method, Model: model, Backend: backend, Threads: t.opts.Threads / jobs})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, segmenter.Close()) }()
	return forPages(ctx, t.data.aside, jobs, func(i int, picture image.Image, truth *page.Page) error {
		found, err := segmenter.Segment(ctx, picture)
		if err != nil {
			return err
		}
		return each(i, Trial{picture, truth, found})
	})
}

// validationDevice returns the back end that trains, and how many of some pages it takes at once.
func (t *Trainer) validationDevice(pages int) (backend string, jobs int) {
	if jobs = max(1, min(pages, t.opts.Threads)); t.device.OnGPU() {
		return "gpu", min(jobs, 4) // Each has buffers of its own.
	}
	return "cpu", jobs
}

// forPages loads pages, gives their lines baselines, and visits so many at once.
func forPages(ctx context.Context, pages []Source, jobs int, visit func(i int, picture image.Image, truth *page.Page) error) error {
	failures := make([]error, len(pages))
	err := parallel.For(ctx, jobs, len(pages), func(_, i int) {
		picture, truth, err := pages[i].load()
		if err == nil {
			err = visit(i, picture, withBaselines(picture.Gray, truth))
		}
		if err != nil {
			failures[i] = fmt.Errorf("%s: %w", pages[i].Name, err)
		}
	})
	return cmp.Or(err, cmp.Or(failures...))
}

func (t *Trainer) score(ctx context.Context, model []byte) (Point, error) {
	scores := make([]pageScore, len(t.data.aside))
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
		point.Pairs, err = s.accuracy(ctx, t.data.asidePages)
	} else {
		point, err = t.score(ctx, model)
	}
	if err != nil {
		return point, err
	}
	point.Step, point.Loss = t.state.Step, t.loss
	if t.state.History = append(t.state.History, point); t.best() != point {
		return point, nil
	}
	write.Metadata[linemap.KeyScores] = fmt.Sprintf("%v on %d pages set aside", point, len(t.data.aside))
	if t.data.Shared {
		write.Metadata[linemap.KeyScores] = fmt.Sprintf("%v on %d pages that it learnt from", point, len(t.data.aside))
	}
	t.state.Best, err = t.recipe.export(write)
	return point, err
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

// best returns the validation whose model is kept. It never scores below the starting model.
func (t *Trainer) best() Point {
	history := t.state.History
	best, highest := history[0], 0.0
	for _, p := range history {
		f := p.Merit()
		highest = max(highest, f)
		if 1-f <= (1-highest)*(1+scoreNoise) && (t.opts.From == nil || f > history[0].Merit()) {
			best = p
		}
	}
	return best
}
