package train

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/fcn"
	"github.com/mistara-dev/mistara/core/internal/backend"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/internal/patchmap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// A method is a row of the table of what can be trained.
type method struct {
	name          string
	format        int    // the version of its models
	preprocessing string // for their metadata
	// bare marks a method that learns from pictures alone. Its recipe is an examiner.
	bare bool
	// newRecipe starts from the graph of Options.From, or from random weights if it is nil.
	newRecipe func(ctx context.Context, r *run, start *nn.Graph) (recipe, error)
}

// methods is that table. The first is the default.
var methods = []method{
	{name: "fcn", format: linemap.Format, preprocessing: linemap.Preprocessing, newRecipe: newFCN},
	{name: "siamese", format: patchmap.Format, preprocessing: patchmap.Preprocessing, bare: true, newRecipe: newSiamese},
}

// Methods returns the names that Options.Method may take, the default first.
func Methods() (names []string) {
	for _, m := range methods {
		names = append(names, m.name)
	}
	return names
}

// method returns the row of completed options.
func (o *Options) method() method { return methods[slices.Index(Methods(), o.Method)] }

// A recipe is how one method learns. The run around it reads the pages, keeps
// time, validates and saves.
type recipe interface {
	// weights returns a graph with every node that a checkpoint must hold.
	weights() *nn.Graph
	// begin is called once the weights are in place, and names the device.
	begin() (device string, err error)
	// sample makes the batch of a step, while that of the step before is learnt from.
	sample(step int) error
	// learn takes the optimiser's step, and returns the loss.
	learn(optimiser nn.AdamW) (float64, error)
	// sync makes weights current.
	sync() error
	export(onnx.WriteOptions) ([]byte, error)
	detector(model []byte) (closingDetector, error)
	close() error
}

// An examiner has no lines to be scored by, and tells how well it does its own task.
type examiner interface {
	examine(context.Context) (accuracy float64, err error)
}

type closingDetector interface {
	detect.Detector
	io.Closer
}

// fcnRecipe trains a U-Net to draw linemap's channels.
type fcnRecipe struct {
	*Options
	graph   *nn.Graph
	learner backend.Learner
	samples *sampler
	batches [2]nn.Batch // of even and odd steps
}

// newFCN starts from the folded graph start, or from random weights if it is nil.
func newFCN(ctx context.Context, r *run, start *nn.Graph) (recipe, error) {
	f := &fcnRecipe{
		Options: &r.Options, samples: newSampler(&r.data, r.side),
		batches: [2]nn.Batch{newBatch(batchSize, r.side), newBatch(batchSize, r.side)},
	}
	if start == nil {
		f.graph = newUNet(rand.New(rand.NewPCG(r.Seed, 0)))
		return f, nil
	}
	calibration := newBatch(2*batchSize, r.side)
	err := f.samples.fill(calibration, r.Seed, 0)
	if err != nil {
		return nil, err
	}
	if f.graph, err = unfold(ctx, start, calibration.Input, r.Threads); err != nil {
		return nil, fmt.Errorf("the starting model: %w", err)
	}
	return f, nil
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
	folded, err := nn.Fold(f.graph)
	if err != nil {
		return nil, err
	}
	return onnx.Write(folded, opts)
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
