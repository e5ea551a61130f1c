package train

import (
	"context"
	"io"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/boxmap"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/internal/patchmap"
	"github.com/mistara-dev/mistara/core/internal/seammap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// A method is a row of the table of what can be trained.
type method struct {
	name          string
	format        int    // the version of its models
	preprocessing string // for their metadata
	// bare marks a method that learns from pictures alone. Its recipe is an examiner.
	bare  bool
	seams bool     // its labels need the seams between lines
	gpu   bool     // it can be trained on one
	rate  float64  // the default for random weights
	archs []string // the values of Options.Arch, the default first
	// newRecipe starts from Options.From, or from random weights if start is nil.
	newRecipe func(ctx context.Context, r *run, start *onnx.Model) (recipe, error)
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
	{name: "fcn", format: linemap.Format, gpu: true, rate: 0.003, archs: []string{unet, greyUNet, fcn8}, newRecipe: newFCN},
	{name: "siamese", format: patchmap.Format, preprocessing: patchmap.Preprocessing, bare: true, rate: 0.003, newRecipe: newSiamese},
	{name: "gan", format: seammap.Format, preprocessing: seammap.Preprocessing, seams: true, rate: 0.002, archs: []string{unet, encoderDecoder}, newRecipe: newGAN},
	{name: "maskrcnn", format: boxmap.Format, preprocessing: boxmap.Preprocessing, seams: true, rate: 0.002, newRecipe: newMaskRCNN},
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

func onCPU() string { return "CPU (" + cpu.Instructions() + ")" }
