package train

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

const (
	validations     = 8
	checkpointEvery = 45 * time.Second
	warmUpSteps     = 100
	weightDecay     = 0.05
)

// A run is one training in progress.
type run struct {
	Options
	side    int           // of a patch
	spec    *linemap.Spec // of a model of fcn
	data    dataset
	recipe  recipe
	state   checkpoint
	encoder *onnx.Model // Options.Encoder, if it is used
	credits string      // of the starting model
	loss    float64     // a moving average
}

func (r *run) Close() error {
	err := r.data.Close()
	if r.recipe != nil {
		err = errors.Join(err, r.recipe.close())
	}
	return err
}

func (r *run) checkpointPath() string { return r.Out + ".checkpoint" }

// prepare reads the pages and makes the network, from a checkpoint if there is one.
func (r *run) prepare(ctx context.Context) error {
	// What can fail quickly does so before the pages are read.
	if err := os.MkdirAll(filepath.Dir(r.Out), 0o755); err != nil {
		return err
	}
	if info, err := os.Stat(r.Out); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder, not a path for a model", r.Out)
	}
	saved, err := loadCheckpoint(r.checkpointPath())
	if err != nil {
		return err
	}
	start, err := r.readStart()
	if err != nil {
		return err
	}
	if err := r.data.load(ctx, &r.Options); err != nil {
		return err
	}
	r.Watch.Found(r.data.Inventory)

	if r.recipe, err = r.method().newRecipe(ctx, r, start); err != nil {
		return err
	}
	// A run may resume with another length, rate or device, but not with other pages.
	r.state.Run = fmt.Sprintf("%d pages, %d lines, %d aside, seed %d, from %.6x",
		r.data.Pages, r.data.Lines, len(r.data.aside), r.Seed, sha256.Sum256(r.From))
	if r.Method != methods[0].name {
		r.state.Run = r.Method + ", " + r.state.Run
	}
	if saved != nil {
		if saved.Run != r.state.Run {
			return fmt.Errorf("%s belongs to another run (%s; this one has %s); delete it to start anew",
				r.checkpointPath(), saved.Run, r.state.Run)
		}
		if err := saved.restore(r.recipe.weights()); err != nil {
			return fmt.Errorf("%s: %w; delete it to start anew", r.checkpointPath(), err)
		}
		r.state = *saved
	}
	device, err := r.recipe.begin()
	if err != nil {
		return err
	}
	r.Watch.Started(device, r.state.Step)
	if saved == nil && r.From != nil {
		score, err := r.score(ctx, r.From)
		if err != nil {
			return err
		}
		r.state.History = []Point{{Score: score}}
		r.Watch.Scored(r.state.History[0])
	}
	return nil
}

// done returns the share of the run that is over.
func (r *run) done() float64 {
	if r.Steps > 0 {
		return float64(r.state.Step) / float64(r.Steps)
	}
	return float64(r.state.Elapsed) / float64(r.Duration)
}

// optimiser warms up and then follows half a cosine down.
func (r *run) optimiser() nn.AdamW {
	step := r.state.Step + 1
	warm := min(1, max(float64(step)/warmUpSteps, 10*r.done()))
	rate := r.Rate * warm * (0.502 + 0.498*math.Cos(math.Pi*min(1, r.done())))
	return nn.AdamW{Step: step, Rate: float32(rate), Decay: weightDecay, Beta1: 0.9, Beta2: 0.99, Epsilon: 1e-8}
}

// learn takes steps until the run is over, and validates along the way.
func (r *run) learn(ctx context.Context) error {
	// The next batch is made while this one is learnt from.
	if err := r.recipe.sample(r.state.Step + 1); err != nil {
		return err
	}
	saved, clock := time.Now(), time.Now()
	for r.done() < 1 || r.state.Step == 0 {
		before := r.done()
		var wg sync.WaitGroup
		var sampling error
		wg.Go(func() { sampling = r.recipe.sample(r.state.Step + 2) })
		loss, err := r.recipe.learn(r.optimiser())
		wg.Wait()
		if err = errors.Join(err, sampling, r.watchLoss(loss)); err != nil {
			return err
		}
		r.state.Step++
		r.state.Elapsed += time.Since(clock)
		clock = time.Now()
		done := min(1, r.done())
		r.Watch.Stepped(r.state.Step, r.loss, done, time.Duration(float64(r.state.Elapsed)*(1-done)/done))

		// A short run would spend its time on validations.
		due := int(before*validations) != int(done*validations) && r.state.Step >= warmUpSteps
		if due && done < 1 && ctx.Err() == nil {
			err = r.validate(ctx)
		}
		if ctx.Err() != nil || done == 1 || time.Since(saved) > checkpointEvery {
			err = errors.Join(err, r.save())
			saved = time.Now()
		}
		if err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return r.validate(ctx)
}

func (r *run) save() error {
	if err := r.recipe.sync(); err != nil {
		return err
	}
	return r.state.save(r.checkpointPath(), r.recipe.weights())
}

// divergedLoss is far above the loss of random weights, which is about 3.
const divergedLoss = 100

func (r *run) watchLoss(loss float64) error {
	if !(loss < divergedLoss) {
		return fmt.Errorf("the loss diverged to %.3g at step %d; try a learning rate below %g", loss, r.state.Step+1, r.Rate)
	}
	if r.loss == 0 {
		r.loss = loss
	}
	r.loss += max(0.01, 1/float64(r.state.Step+1)) * (loss - r.loss)
	return nil
}
