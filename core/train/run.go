package train

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/train/trainer"
)

const checkpointEvery = 45 * time.Second

// A run is a training with its files.
type run struct {
	Options
	trainer *trainer.Trainer
	loader  files.Loader
	spill   tempFile
	found   Inventory
}

func (r *run) close() error {
	err := errors.Join(r.loader.Close(), r.spill.close())
	if r.trainer != nil {
		err = errors.Join(err, r.trainer.Close())
	}
	return err
}

func (r *run) checkpointPath() string { return r.Out + ".checkpoint" }

// prepare reads the pages and makes the trainer, from a checkpoint if there is one.
func (r *run) prepare(ctx context.Context) (err error) {
	// What can fail quickly does so before the pages are read.
	if err := os.MkdirAll(filepath.Dir(r.Out), 0o755); err != nil {
		return err
	}
	if info, err := os.Stat(r.Out); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder, not a path for a model", r.Out)
	}
	opts := r.ofTrainer()
	if r.Calibrate {
		opts.Steps = 1 // A longer training would first look for the model's mistakes.
	}
	if opts.Checkpoint, err = os.ReadFile(r.checkpointPath()); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	opts.Spill = &r.spill
	sources, skipped, err := r.sources(ctx)
	if err != nil {
		return err
	}
	r.trainer, err = trainer.New(ctx, sources, opts)
	if none, ok := errors.AsType[*trainer.NoPagesError](err); ok {
		return r.nothingUsable(append(skipped, none.Skipped...))
	} else if errors.Is(err, trainer.ErrCheckpoint) {
		return fmt.Errorf("%s: %w; delete it to start anew", r.checkpointPath(), err)
	} else if err != nil {
		return err
	}
	r.found = r.trainer.Inventory()
	r.found.Skipped = append(skipped, r.found.Skipped...)
	r.Watch.Found(r.found)
	r.Watch.Started(r.trainer.Device(), r.trainer.Steps())
	if opts.Checkpoint == nil && r.From != nil {
		r.Watch.Scored(r.trainer.History()[0])
	}
	return nil
}

// learn takes steps until the training is done, and validates along the way.
func (r *run) learn(ctx context.Context) error {
	for t, saved := r.trainer, time.Now(); t.Done() < 1; {
		err := t.Step()
		if err != nil {
			return err
		}
		r.Watch.Stepped(t.Steps(), t.Loss(), t.Done(), t.Left())
		if t.ValidationDue() && ctx.Err() == nil {
			err = r.validate(ctx)
		}
		if ctx.Err() != nil || t.Done() == 1 || time.Since(saved) > checkpointEvery {
			err = errors.Join(err, r.save())
			saved = time.Now()
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
	}
	return r.validate(ctx)
}

// validate writes out the best model, so that it can be tried while the run goes on.
func (r *run) validate(ctx context.Context) error {
	point, err := r.trainer.Validate(ctx)
	if err != nil {
		return err
	}
	r.Watch.Scored(point)
	if model, step := r.trainer.Best(); model != nil && step == point.Step {
		return writeFile(r.Out, model)
	}
	return nil
}

func (r *run) save() error {
	data, err := r.trainer.Checkpoint()
	if err != nil {
		return err
	}
	return writeFile(r.checkpointPath(), data)
}

func (r *run) finish(ctx context.Context) (*Outcome, error) {
	result, err := r.trainer.Finish(ctx)
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{After: result.After.Score, Pairs: result.After.Pairs, Improved: result.Improved, Steps: r.trainer.Steps()}
	if result.Before != nil {
		outcome.Before = &result.Before.Score
	}
	if err := writeFile(r.Out, result.Model); err != nil {
		return nil, err
	}
	if err := r.report(ctx, outcome, result); err != nil {
		return nil, err
	}
	if err := os.Remove(r.checkpointPath()); !errors.Is(err, os.ErrNotExist) {
		return outcome, err
	}
	return outcome, nil
}

func (r *run) calibrate(ctx context.Context) (*Outcome, error) {
	model, err := r.trainer.Calibrate(ctx, r.From, r.found.Pages)
	if err != nil {
		return nil, err
	}
	after, err := r.trainer.Score(ctx, model)
	if err != nil {
		return nil, err
	}
	return &Outcome{Before: &r.trainer.History()[0].Score, After: after.Score, Improved: true}, writeFile(r.Out, model)
}
