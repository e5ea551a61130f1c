// Package train teaches the network of a method from pages.
//
// A run reads PAGE and ALTO files beside their pictures, sets some pages aside,
// and learns from randomly distorted patches of the others. It keeps the model
// that finds the lines of the pages set aside best. The method siamese reads
// only the pictures, and is scored on pairs of patches.
package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/metric"
)

// Options describe a run. Inputs and Out are needed.
type Options struct {
	Method string   // one of Methods; empty for the first
	Inputs []string // folders and zips
	// Shares, if given, holds each input's share of the patches. Pages are then
	// set aside from the first input alone.
	Shares []float64
	// KeepBlank learns from pages without lines as blank ones. Otherwise they
	// are skipped, as not yet annotated.
	KeepBlank bool

	// Out is the model's path. The checkpoint is Out + ".checkpoint", and the
	// report Out + ".html".
	Out  string
	From []byte // a model to start from; nil for random weights
	// Encoder is a model of fcn, such as models.Default(). Without From, the
	// backbone of maskrcnn starts from its weights. Other methods ignore it.
	Encoder []byte

	// Arch is the shape of a new network: unet (the default) or fcn8 for fcn, and
	// unet or encoder-decoder for gan.
	Arch  string
	Width int // the channels of fcn8's first stage, from 1 to VGG-16's 64; 0 means 16
	// NoDiscriminator trains the generator of gan on the L1 and L2 losses alone.
	NoDiscriminator bool

	// Zones and LineTypes are the types that fcn learns, beside those that From
	// knows. If one is nil, they are those that the pages have.
	Zones, LineTypes []string

	// Batch is the number of patches in a step of fcn, and Patch their side in
	// pixels, a multiple of 32. They default to 8 and 256. A GPU takes more.
	Batch, Patch int
	// Memory is how many bytes of decoded pages are held in memory. The rest go to
	// a temporary file. 0 means 256 MiB.
	Memory int64

	Steps    int           // the length of the run; if 0, Duration is
	Duration time.Duration // 0 means ten minutes
	Rate     float64       // the highest learning rate; 0 means the method's own, or 0.001 with From
	Seed     uint64

	Name    string // for the model's metadata; the default is Out's stem
	Credits string // who made the pages and their labels
	Float32 bool   // store weights at full precision, in twice the bytes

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

// A Point is the state of a run at one of its validations.
type Point struct {
	Step  int
	Loss  float64 // the recent mean; 0 at step 0
	Score metric.BaselineScore
	Pairs float64 // in place of Score for siamese: the share of pairs that are judged rightly
}

// merit is the figure by which a model is chosen.
func (p Point) merit() float64 { return max(p.Score.F(), p.Pairs) }

// String gives the score in words.
func (p Point) String() string {
	if p.Pairs > 0 {
		return fmt.Sprintf("pair accuracy %.4f", p.Pairs)
	}
	return fmt.Sprintf("cBAD F %.4f (precision %.4f, recall %.4f)", p.Score.F(), p.Score.Precision, p.Score.Recall)
}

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
var ErrOption = errors.New("wrong option")

// Run trains a model and writes it to opts.Out. If ctx ends first, it saves a
// checkpoint, from which a run with the same options goes on. With the same
// pages, Seed, Steps and Threads, one machine always makes the same weights.
func Run(ctx context.Context, opts Options) (*Outcome, error) {
	if err := opts.complete(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOption, err)
	}
	return (&run{Options: opts, side: opts.Patch}).execute(ctx)
}

func (r *run) execute(ctx context.Context) (_ *Outcome, err error) {
	defer func() { err = errors.Join(err, r.Close()) }()
	if err := r.prepare(ctx); err != nil {
		return nil, err
	}
	if err := r.learn(ctx); err != nil {
		return nil, err
	}
	outcome, model := r.outcome(), r.state.Best
	if !outcome.Improved {
		model = r.From
	}
	if err := writeFile(r.Out, model); err != nil {
		return nil, err
	}
	if err := r.report(ctx, outcome, model); err != nil {
		return nil, err
	}
	if err := os.Remove(r.checkpointPath()); !errors.Is(err, os.ErrNotExist) {
		return outcome, err
	}
	return outcome, nil
}

func writeFile(path string, data []byte) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// complete checks the options and fills in the defaults.
func (o *Options) complete() error {
	switch o.Method = cmp.Or(o.Method, methods[0].name); {
	case !slices.Contains(Methods(), o.Method):
		return fmt.Errorf("the method %q has no network to train", o.Method)
	case o.method().bare && o.From != nil:
		return fmt.Errorf("the method %s trains only from random weights", o.Method)
	case !o.method().gpu && o.Backend == "gpu":
		return fmt.Errorf("the method %s trains only on the CPU", o.Method)
	case o.Arch != "" && o.From != nil:
		return errors.New("a starting model brings its own architecture")
	case o.Arch != "" && !slices.Contains(o.method().archs, o.Arch):
		return fmt.Errorf("the method %s has no architecture %q", o.Method, o.Arch)
	case o.Width != 0 && (o.Arch != fcn8 || o.Width < 1 || o.Width > 64):
		return errors.New("only fcn8 has a width, and it is from 1 to 64")
	case o.NoDiscriminator && o.Method != "gan":
		return fmt.Errorf("the method %s has no discriminator to leave out", o.Method)
	case len(o.Inputs) == 0 || o.Out == "":
		return errors.New("training needs pages and a path for the model")
	case len(o.Shares) != 0 && len(o.Shares) != len(o.Inputs):
		return fmt.Errorf("%d shares for %d inputs", len(o.Shares), len(o.Inputs))
	case o.Batch < 0 || o.Batch > 1024 || o.Patch != 0 && (o.Patch < 64 || o.Patch > 2048 || o.Patch%32 != 0):
		return errors.New("a batch has up to 1024 patches, whose side is a multiple of 32 from 64 to 2048")
	case o.Steps < 0 || o.Duration < 0 || !(o.Rate >= 0):
		return errors.New("steps, duration and rate cannot be negative")
	}
	for _, share := range o.Shares {
		if !(share > 0) || math.IsInf(share, 0) {
			return fmt.Errorf("a share of %v is not a positive number", share)
		}
	}
	if o.Steps == 0 && o.Duration == 0 {
		o.Duration = 10 * time.Minute
	}
	if o.Rate == 0 {
		if o.Rate = o.method().rate; o.From != nil {
			o.Rate = 0.001
		}
	}
	o.Batch, o.Patch, o.Memory = cmp.Or(o.Batch, batchSize), cmp.Or(o.Patch, patchSide), cmp.Or(o.Memory, 256<<20)
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	if o.Name == "" {
		o.Name = stem(o.Out)
	}
	o.Watch.complete()
	return nil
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
