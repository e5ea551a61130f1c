package train

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/detect/fcn"
	"github.com/mistara-dev/mistara/core/internal/backend"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// fcnRecipe trains a network to draw linemap's channels.
type fcnRecipe struct {
	*Options
	graph   *nn.Graph
	learner backend.Learner
	samples *sampler
	batches [2]nn.Batch // of even and odd steps
}

func newFCN(ctx context.Context, r *run, start *onnx.Model) (_ recipe, err error) {
	f := &fcnRecipe{
		Options: &r.Options, samples: newSampler(&r.data, r.side),
		batches: [2]nn.Batch{newBatch(batchSize, r.side), newBatch(batchSize, r.side)},
	}
	switch dice := rand.New(rand.NewPCG(r.Seed, 0)); {
	case start != nil:
		calibration := newBatch(2*batchSize, r.side)
		if err = f.samples.fill(calibration, r.Seed, 0); err == nil {
			f.graph, err = reopen(ctx, start, calibration.Input, r.Threads)
		}
	case r.Arch == fcn8:
		f.graph = newFCN8(dice, cmp.Or(r.Width, 16))
	default:
		f.graph = newUNet(dice)
	}
	return f, err
}

func (f *fcnRecipe) weights() *nn.Graph { return f.graph }

func (f *fcnRecipe) begin() (device string, err error) {
	if f.learner, err = backend.NewLearner(f.Backend, f.graph, heads(), f.Threads); err != nil {
		return "", err
	}
	return f.learner.Device(), nil
}

func (f *fcnRecipe) sample(step int) error { return f.samples.fill(f.batches[step%2], f.Seed, step) }

func (f *fcnRecipe) learn(optimiser nn.AdamW) (float64, error) {
	return f.learner.Step(f.batches[optimiser.Step%2], optimiser)
}

func (f *fcnRecipe) sync() error { return f.learner.Sync() }

func (f *fcnRecipe) export(opts onnx.WriteOptions) ([]byte, error) {
	return exportFolded(f.graph, opts)
}

func (f *fcnRecipe) detector(model []byte) (closingDetector, error) {
	return fcn.New(model, fcn.Options{Backend: "cpu", Threads: f.Threads})
}

func (f *fcnRecipe) close() error {
	if f.learner == nil {
		return nil
	}
	return f.learner.Close()
}
