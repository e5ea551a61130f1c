// Package trainer teaches the network of a method from pages in memory, a step
// at a time. It opens no file, and runs in a browser too. Package train adds
// folders, checkpoint files and reports.
//
// A Trainer sets some pages aside, and learns from randomly distorted patches of
// the others. It keeps the model that does best on the pages set aside:
//
//	for t.Done() < 1 {
//		err = t.Step()
//		if t.ValidationDue() {
//			_, err = t.Validate(ctx)
//		}
//	}
//	outcome, err := t.Finish(ctx)
package trainer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/mistara-dev/mistara/core/nn"
)

const (
	validations = 8
	weightDecay = 0.05
)

// A Trainer is one training in progress. It serves one goroutine at a time. With
// the same pages, Seed, Steps and Threads, one machine always makes the same weights.
type Trainer struct {
	opts   Options
	setup  setup
	data   dataset
	recipe recipe
	state  checkpoint
	device device

	credits    string        // of the starting model
	latest     []byte        // the model of the last validation
	loss       float64       // a moving average
	sampled    int           // the step whose batch is ready
	validating time.Duration // the time spent on that
	validated  float64       // Done at the last validation
}

// New reads the pages and makes the network. The Trainer must be closed.
func New(ctx context.Context, pages []Source, opts Options) (*Trainer, error) {
	if err := opts.complete(); err != nil {
		return nil, err
	}
	t := &Trainer{opts: opts}
	if err := t.prepare(ctx, pages); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

func (t *Trainer) prepare(ctx context.Context, pages []Source) error {
	// What can fail quickly does so before the pages are read.
	saved, err := decodeCheckpoint(t.opts.Checkpoint)
	if err != nil {
		return err
	}
	if err := t.readStart(saved); err != nil {
		return err
	}
	if err := t.load(ctx, pages); err != nil {
		return err
	}
	t.opts.Rate = cmp.Or(t.opts.Rate, t.opts.defaultRate(t.data.Pages))
	if t.opts.AdaptRate {
		t.opts.Rate = t.data.pool.adaptedRate(t.opts.Rate)
	}
	if t.recipe, err = t.opts.method().newRecipe(ctx, &t.setup); err != nil {
		return err
	}
	if err := t.resume(saved); err != nil {
		return err
	}
	if t.device, err = t.recipe.begin(); err != nil || saved != nil || t.opts.From == nil {
		return err
	}
	start, err := t.Score(ctx, t.opts.From)
	t.state.History = []Point{start}
	return err
}

// Close frees the device.
func (t *Trainer) Close() error {
	if t.recipe == nil {
		return nil
	}
	return t.recipe.close()
}

// Device describes what the training runs on.
func (t *Trainer) Device() string { return t.device.Device() }

// Inventory says which pages are learnt from, set aside and skipped.
func (t *Trainer) Inventory() Inventory { return t.data.Inventory }

// Steps returns the number of steps taken, those before a checkpoint included.
func (t *Trainer) Steps() int { return t.state.Step }

// Loss returns the recent mean of the loss.
func (t *Trainer) Loss() float64 { return t.loss }

// Done returns the share of the training that is over.
func (t *Trainer) Done() float64 {
	switch {
	case t.state.Step == 0:
		return 0
	case t.opts.Steps > 0:
		return min(1, float64(t.state.Step)/float64(t.opts.Steps))
	}
	return min(1, float64(t.state.Elapsed)/float64(t.opts.Duration))
}

// Left estimates the time until the training is done.
func (t *Trainer) Left() time.Duration {
	if t.Done() == 0 {
		return t.opts.Duration
	}
	return time.Duration(float64(t.state.Elapsed) * (1 - t.Done()) / t.Done())
}

// optimiser warms up and then follows half a cosine down.
func (t *Trainer) optimiser() nn.AdamW {
	step := t.state.Step + 1
	warm := min(1, max(float64(step)/warmUpSteps, 10*t.Done()))
	rate := t.opts.Rate * warm * (0.502 + 0.498*math.Cos(math.Pi*t.Done()))
	return nn.AdamW{Step: step, Rate: float32(rate), Decay: weightDecay, Beta1: 0.9, Beta2: 0.99, Epsilon: 1e-8}
}

// Step learns from one batch, and meanwhile makes the next.
func (t *Trainer) Step() error {
	start, step := time.Now(), t.state.Step+1
	if t.sampled != step {
		if err := t.recipe.sample(step); err != nil {
			return err
		}
	}
	var next sync.WaitGroup
	var sampling error
	next.Go(func() { sampling = t.recipe.sample(step + 1) })
	loss, err := t.recipe.learn(t.optimiser())
	next.Wait()
	if err = errors.Join(err, sampling, t.watchLoss(loss)); err != nil {
		return err
	}
	t.state.Step, t.sampled = step, step+1
	t.state.Elapsed += time.Since(start)
	return nil
}

func (t *Trainer) watchLoss(loss float64) error {
	if !(loss < divergedLoss) {
		return fmt.Errorf("the loss diverged to %.3g at step %d; try a learning rate below %g", loss, t.state.Step+1, t.opts.Rate)
	}
	if t.loss == 0 {
		t.loss = loss
	}
	t.loss += max(0.01, 1/float64(t.state.Step+1)) * (loss - t.loss)
	return nil
}

// ValidationDue reports whether another eighth of the training is over, short of
// the last. One of a set Duration spends at most about a tenth of it on validations.
func (t *Trainer) ValidationDue() bool {
	return int(t.validated*validations) != int(t.Done()*validations) && t.Done() < 1 && t.state.Step >= warmUpSteps &&
		(t.opts.Steps > 0 || 10*t.validating <= t.state.Elapsed)
}

// An Outcome is the result of a training.
type Outcome struct {
	// Model is an ONNX file. If no step beat the starting model, it is that, unchanged.
	Model    []byte
	Improved bool
	Before   *Point // of the starting model, if there was one
	After    Point  // of Model
}

// Finish validates the present weights, calibrates the best model and returns it.
// It may be called before the training is done.
func (t *Trainer) Finish(ctx context.Context) (*Outcome, error) {
	if t.latest == nil || t.state.History[len(t.state.History)-1].Step != t.state.Step {
		if _, err := t.Validate(ctx); err != nil {
			return nil, err
		}
	}
	o, candidate, point := &Outcome{Model: t.state.Best, Improved: true, After: t.best()}, t.state.Best, t.best()
	if t.opts.From != nil {
		o.Before = &t.state.History[0]
	}
	if candidate == nil { // A new type, for one, is hardly found before the calibration.
		o.Model, o.Improved, candidate, point = t.opts.From, false, t.latest, t.state.History[len(t.state.History)-1]
	}
	if t.opts.Method != "fcn" {
		return o, nil
	}
	// So many pages cost little beside the steps.
	const minPages, patchesPerPage = 6, 64
	model, err := t.Calibrate(ctx, candidate, max(minPages, t.state.Step*t.opts.Batch/patchesPerPage))
	if err != nil {
		return nil, err
	}
	calibrated, err := t.Score(ctx, model)
	calibrated.Step, calibrated.Loss = point.Step, point.Loss
	if err == nil && calibrated.near(o.After.Merit()) && (o.Before == nil || calibrated.beats(*o.Before)) {
		o.Improved, o.After = true, calibrated
		o.Model, err = t.withScore(model, calibrated)
	}
	return o, err
}
