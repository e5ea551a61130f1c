// Package train teaches the network of a method from pages in folders and zips.
//
// It finds the PAGE and ALTO files and their pictures, drives a [trainer.Trainer],
// and writes its checkpoints, its model and a report. The method siamese reads
// only the pictures.
package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/train/trainer"
)

// Options describe a run. Inputs and Out are needed.
type Options struct {
	Method string   // one of Methods; empty for the first
	Inputs []string // folders and zips
	// Validate holds the folders and zips whose pages score the model. Without
	// any, a fifth of the pages of Inputs is set aside for that.
	Validate []string
	// Shares, if given, holds each input's share of the patches. Pages are then
	// set aside from the first input alone.
	Shares []float64
	// KeepBlank learns from pages without lines as blank ones. Otherwise they
	// are skipped, as not yet annotated.
	KeepBlank bool
	// Generated is the number of generated pages that are mixed in, so that a model
	// does not forget what the inputs lack. 0 means a few if From is a model of fcn
	// and there are no Shares, and a negative number means none.
	Generated int

	// Out is the model's path. The checkpoint is Out + ".checkpoint", and the
	// report Out + ".html".
	Out  string
	From []byte // a model to start from; nil for random weights
	// Encoder is a model of fcn, such as models.Default(). Without From, the
	// backbone of maskrcnn starts from its weights. Other methods ignore it.
	Encoder []byte

	// Arch is the shape of a new network: unet (the default), grey-unet or fcn8
	// for fcn, and unet or encoder-decoder for gan. With unet, a From that is a
	// grey-unet gains colour and zones.
	Arch  string
	Width int // the channels of fcn8's first stage, from 1 to VGG-16's 64; 0 means 16
	// NoDiscriminator trains the generator of gan on the L1 and L2 losses alone.
	NoDiscriminator bool

	// Zones and LineTypes are the types that fcn learns, beside those that From
	// knows. If one is nil, they are those that the pages have.
	Zones, LineTypes []string

	// Batch is the number of patches in a step, and Patch their side in pixels,
	// a multiple of 32. 0 means the method's own: 8 and 256 for fcn. A GPU takes more.
	Batch, Patch int
	// Memory is how many bytes of decoded pages are held in memory. The rest go to
	// a temporary file. 0 means 256 MiB.
	Memory int64

	Steps    int           // the length of the run; if 0, Duration is
	Duration time.Duration // 0 means ten minutes
	Rate     float64       // the highest learning rate; 0 means the method's own, or up to 0.001 with From
	Seed     uint64
	// Muon updates the hidden filters of fcn with that optimiser, not with AdamW. It runs on the CPU.
	Muon bool
	// Calibrate takes no step: it only fits the classifiers of From, and so its confidence, to the pages.
	Calibrate bool

	Name    string // for the model's metadata; the default is Out's stem
	Credits string // who made the pages and their labels
	Float32 bool   // store weights at full precision, in twice the bytes
	Int8    bool   // store most weights in 8 bits, in half the bytes
	Command string // that started the run, for the report

	Backend string // auto (the default), cpu or gpu
	Threads int    // 0 means every core
	Watch   Watch
}

// A Watch is told how a run goes. Any of its functions may be nil.
type Watch struct {
	Reading func(done, pages int)
	Found   func(Inventory)
	Started func(device string, step int) // step is 0 unless the run resumes
	Stepped func(step int, loss float64, done float64, left time.Duration)
	Scored  func(Point)
}

type (
	// A Point is the state of a run at one of its validations.
	Point = trainer.Point
	// An Inventory says what was found in the inputs.
	Inventory = trainer.Inventory
	// A Skip is a file that could not be used.
	Skip = trainer.Skip
)

// An Outcome tells how a run ended.
type Outcome struct {
	Before *metric.BaselineScore // of the starting model, if there was one
	After  metric.BaselineScore  // of the model at Out
	Pairs  float64               // in place of After for siamese; see Point
	// Improved is false if no step beat the starting model. Out then holds that model, unchanged.
	Improved bool
	Steps    int
}

// ErrOption is wrapped by the errors of Run that are about the options themselves.
var ErrOption = trainer.ErrOption

// Methods returns the names that Options.Method may take, the default first.
func Methods() []string { return trainer.Methods() }

// Run trains a model and writes it to opts.Out. If ctx ends first, it saves a
// checkpoint, from which a run with the same options goes on. With the same
// pages, Seed, Steps and Threads, one machine always makes the same weights.
func Run(ctx context.Context, opts Options) (_ *Outcome, err error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	opts.Watch.complete()
	r := &run{Options: opts}
	defer func() { err = errors.Join(err, r.close()) }()
	if err := r.prepare(ctx); err != nil {
		return nil, err
	}
	if r.Calibrate {
		return r.calibrate(ctx)
	}
	if err := r.learn(ctx); err != nil {
		return nil, err
	}
	return r.finish(ctx)
}

func writeFile(path string, data []byte) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

func (o *Options) check() error {
	switch err := o.ofTrainer().Check(); {
	case err != nil:
		return err
	case len(o.Inputs) == 0 || o.Out == "":
		return fmt.Errorf("%w: training needs pages and a path for the model", ErrOption)
	case len(o.Shares) != 0 && len(o.Shares) != len(o.Inputs):
		return fmt.Errorf("%w: %d shares for %d inputs", ErrOption, len(o.Shares), len(o.Inputs))
	case o.Calibrate && (o.From == nil || o.Arch != "" || cmp.Or(o.Method, "fcn") != "fcn"):
		return fmt.Errorf("%w: only a given model of fcn can be calibrated", ErrOption)
	}
	return nil
}

func (o *Options) ofTrainer() trainer.Options {
	name := strings.ToLower(filepath.Base(o.Out))
	return trainer.Options{
		Method: o.Method, Shares: o.Shares, KeepBlank: o.KeepBlank, Generated: o.Generated, From: o.From, Encoder: o.Encoder,
		Arch: o.Arch, Width: o.Width, NoDiscriminator: o.NoDiscriminator, Muon: o.Muon, Zones: o.Zones, LineTypes: o.LineTypes,
		Batch: o.Batch, Patch: o.Patch, Memory: cmp.Or(o.Memory, 256<<20), Steps: o.Steps, Duration: o.Duration, Rate: o.Rate, Seed: o.Seed,
		Name: cmp.Or(o.Name, strings.TrimSuffix(name, filepath.Ext(name))), Credits: o.Credits, Float32: o.Float32, Int8: o.Int8,
		Backend: o.Backend, Threads: o.Threads, Reading: o.Watch.Reading,
	}
}

func (w *Watch) complete() {
	if w.Reading == nil {
		w.Reading = func(int, int) {}
	}
	if w.Found == nil {
		w.Found = func(Inventory) {}
	}
	if w.Started == nil {
		w.Started = func(string, int) {}
	}
	if w.Stepped == nil {
		w.Stepped = func(int, float64, float64, time.Duration) {}
	}
	if w.Scored == nil {
		w.Scored = func(Point) {}
	}
}
