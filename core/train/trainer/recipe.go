package trainer

import (
	"context"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/maps/patchmap"
	"github.com/mistara-dev/mistara/core/internal/maps/seammap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

const (
	// warmUpSteps is how long the learning rate rises.
	warmUpSteps = 100
	// divergedLoss is far above the loss of random weights, which is about 3.
	divergedLoss = 100
)

// A setup is what a recipe is made from. The fields that trainer.Options has too are complete.
type setup struct {
	pages   *pool
	start   *onnx.Model   // nil for random weights
	encoder *onnx.Model   // whose weights a new maskrcnn or unet takes as far as they fit; may be nil
	spec    *linemap.Spec // of fcn, whose recipe adds the pages' classes to it
	// batchNorm normalises a starting model by its batches, as a new network is.
	batchNorm bool

	Arch, Backend                     string
	Width, Batch, Patch, Threads      int
	NoDiscriminator, FreezePage, Muon bool
	Zones, LineTypes                  []string
	Seed                              uint64
}

// A method is a row of the table of what can be trained.
type method struct {
	name          string
	format        int    // the version of its models
	preprocessing string // for their metadata
	// bare marks a method that learns from pictures alone. Its recipe is selfSupervised.
	bare         bool
	seams        bool     // its labels need the seams between lines
	batch, patch int      // the defaults of the setup
	rate         float64  // the default for random weights
	archs        []string // the values of Options.Arch, the default first
	newRecipe    func(context.Context, *setup) (recipe, error)
}

// The values of Options.Arch.
const (
	unet           = "unet"
	greyUNet       = "grey-unet"
	fcn8           = "fcn8"
	encoderDecoder = "encoder-decoder"
)

// methods is that table. The first is the default.
var methods = []method{
	{name: "fcn", format: linemap.Format, batch: 8, patch: 256, rate: 0.003, archs: []string{unet, greyUNet, fcn8}, newRecipe: newFCN},
	{name: "siamese", format: patchmap.Format, preprocessing: patchmap.Preprocessing, bare: true, batch: 32, rate: 0.003, newRecipe: newSiamese},
	{name: "gan", format: seammap.Format, preprocessing: seammap.Preprocessing, seams: true, batch: 8, patch: 160, rate: 0.002, archs: []string{unet, encoderDecoder}, newRecipe: newGAN},
	{name: "maskrcnn", format: boxmap.Format, preprocessing: boxmap.Preprocessing, seams: true, batch: 4, patch: 256, rate: 0.002, newRecipe: newMaskRCNN},
}

// methodNamed returns a row of methods.
func methodNamed(name string) method {
	return methods[slices.IndexFunc(methods, func(m method) bool { return m.name == name })]
}

// A recipe is how one method learns. The trainer around it reads the pages, keeps
// time, validates and saves.
type recipe interface {
	// weights returns a graph with every node that a checkpoint must hold.
	weights() *nn.Graph
	// begin is called once the weights are in place.
	begin() (device, error)
	// sample makes the batch of a step, while that of the step before is learnt from.
	sample(step int) error
	// learn takes the optimiser's step, and returns the loss.
	learn(optimiser nn.AdamW) (float64, error)
	// sync makes weights current.
	sync() error
	export(onnx.WriteOptions) ([]byte, error)
	close() error
}

// A device is what a recipe learns on.
type device interface {
	Device() string // for people to read
	OnGPU() bool
}

// A selfSupervised recipe has no lines to be scored by, and tells how well it does its own task on some pages.
type selfSupervised interface {
	accuracy(context.Context, []cachedPage) (float64, error)
}
