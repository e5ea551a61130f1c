package trainer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"time"
)

// Options describe a training.
type Options struct {
	Method string // one of Methods; empty for the first
	// Shares, if given, holds the share of the patches of each Source.Group.
	// Pages are then set aside from the first group alone.
	Shares []float64
	// KeepBlank learns from pages without lines as blank ones. Otherwise they
	// are skipped, as not yet annotated.
	KeepBlank bool
	// Generated is the number of generated pages that are mixed in, so that a model
	// does not forget what the given pages lack. 0 means a few if From is a model of
	// fcn and there are no Shares, and a negative number means none.
	Generated int
	// FreezePage leaves the page network of From as it is. Whole pages cost more than a small batch of patches.
	FreezePage bool
	// LearnAll sets no page aside. A few of those learnt from then score the model.
	LearnAll bool

	From []byte // a model to start from; nil for random weights
	// Encoder is a model of fcn, such as models.Default(). Without From, the
	// backbone of maskrcnn starts from its weights. Other methods ignore it.
	Encoder []byte
	// Checkpoint is what Trainer.Checkpoint gave in a training with the same
	// pages, From and Seed, which then goes on. Its length, rate and device may change.
	Checkpoint []byte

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
	// Spill, unless it is nil, takes the decoded pages that exceed Memory bytes.
	Spill  Spill
	Memory int64

	Steps    int           // the length of the training; if 0, Duration is
	Duration time.Duration // 0 means ten minutes
	Rate     float64       // the highest learning rate; 0 means the method's own, or up to 0.001 with From
	// AdaptRate lowers that rate as far as From already gets the pages right. Then there is little to learn, and much to forget.
	AdaptRate bool
	// Muon updates the hidden filters of fcn with that optimiser, not with AdamW. It runs on the CPU.
	Muon bool
	Seed uint64

	Name    string // for the model's metadata
	Credits string // who made the pages and their labels
	Float32 bool   // store weights at full precision, in twice the bytes
	Int8    bool   // store most weights in 8 bits, in half the bytes

	Backend string // auto (the default), cpu or gpu
	Threads int    // 0 means every core
	// Reading, unless it is nil, is told how many pages New has read.
	Reading func(done, pages int)
}

// A Spill is storage such as a temporary file. It must be safe for concurrent use.
type Spill interface {
	io.ReaderAt
	io.WriterAt
}

// ErrOption is wrapped by the errors that are about the options themselves.
var ErrOption = errors.New("wrong option")

// Check returns the error that New would for options that do not go together.
func (o Options) Check() error { return o.complete() }

// Labelled reports whether the method learns from annotated pages, as opposed to bare pictures.
func (o Options) Labelled() bool { return o.complete() != nil || !o.method().bare }

func (o *Options) method() method { return methodNamed(o.Method) }

// complete checks the options and fills in the defaults.
func (o *Options) complete() error {
	o.Method = cmp.Or(o.Method, Methods()[0])
	if err := o.check(); err != nil {
		return fmt.Errorf("%w: %w", ErrOption, err)
	}
	if o.Steps == 0 && o.Duration == 0 {
		o.Duration = 10 * time.Minute
	}
	o.Batch, o.Patch = cmp.Or(o.Batch, o.method().batch), cmp.Or(o.Patch, o.method().patch)
	if o.Generated == 0 && o.From != nil && o.Method == "fcn" && len(o.Shares) == 0 {
		o.Generated = generatedPages
	}
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	if o.Reading == nil {
		o.Reading = func(int, int) {}
	}
	return nil
}

// defaultRate is the learning rate for so many pages.
func (o *Options) defaultRate(pages int) float64 {
	const rate, fewest, enough = 0.001, 10, 50
	switch {
	case o.From == nil:
		return o.method().rate
	case o.Method != "fcn":
		return rate
	}
	// At the full rate, a few pages make the model forget all others.
	return rate * float64(max(fewest, min(pages, enough))) / enough
}

func (o *Options) check() error {
	switch {
	case !slices.Contains(Methods(), o.Method):
		return fmt.Errorf("the method %q has no network to train", o.Method)
	case o.method().bare && o.From != nil:
		return fmt.Errorf("the method %s trains only from random weights", o.Method)
	case o.Arch != "" && o.From != nil && (o.Method != "fcn" || o.Arch != unet):
		return errors.New("a starting model brings its own architecture")
	case o.Arch != "" && !slices.Contains(o.method().archs, o.Arch):
		return fmt.Errorf("the method %s has no architecture %q", o.Method, o.Arch)
	case o.Width != 0 && (o.Arch != fcn8 || o.Width < 1 || o.Width > 64):
		return errors.New("only fcn8 has a width, and it is from 1 to 64")
	case o.NoDiscriminator && o.Method != "gan":
		return fmt.Errorf("the method %s has no discriminator to leave out", o.Method)
	case o.Muon && (o.Method != "fcn" || o.Backend == "gpu"):
		return errors.New("only the method fcn is trained with Muon, and only on the CPU")
	case o.Batch < 0 || o.Batch > 1024 || o.Patch != 0 && (o.Patch < 64 || o.Patch > 2048 || o.Patch%32 != 0):
		return errors.New("a batch has up to 1024 patches, whose side is a multiple of 32 from 64 to 2048")
	case o.Generated > maxGenerated || o.Generated > 0 && len(o.Shares) > 0:
		return fmt.Errorf("up to %d pages can be generated, and none beside inputs with shares", maxGenerated)
	case o.Float32 && o.Int8:
		return errors.New("weights are stored either as float32 or in 8 bits")
	case o.Steps < 0 || o.Duration < 0 || !(o.Rate >= 0):
		return errors.New("steps, duration and rate cannot be negative")
	}
	for _, share := range o.Shares {
		if !(share > 0) || math.IsInf(share, 0) {
			return fmt.Errorf("a share of %v is not a positive number", share)
		}
	}
	return nil
}

// Methods returns the names that Options.Method may take, the default first.
func Methods() (names []string) {
	for _, m := range methods {
		names = append(names, m.name)
	}
	return names
}

// FineTuning returns the options that suit a few minutes of one slow core on so
// many corrected pages, as in a browser.
func FineTuning(model []byte, pages int) Options {
	// With fewer pages, one more to learn from is worth more than a score on it.
	const minPagesToScore = 5
	// At a higher rate, a thousand steps learn a few pages by heart, and others get worse.
	rate := 0.00005 * float64(max(1, min(pages, 6)))
	return Options{From: model, LearnAll: pages < minPagesToScore, KeepBlank: true, FreezePage: true, Batch: 2, Patch: 192, Generated: 4, Rate: rate, AdaptRate: true}
}
