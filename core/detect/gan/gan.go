// Package gan finds lines between the separators that a pix2pix generator
// draws, after Kundu et al., "Text-line extraction from handwritten document
// images using GAN" (2020).
//
// The paper stops at the picture of the separators. Here each is traced, a line
// is the band from one to the next, and a band goes on where they break.
package gan

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/internal/level"
	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/seammap"
)

// Options say where the network runs.
type Options struct {
	Backend string // auto (the default), cpu, gpu or gorgonia
	Threads int    // for one page; 0 means every core
}

// A Detector is the gan method with one generator. It finds lines that run
// within about 15° of level, and takes them to be upright.
type Detector struct {
	network *network.Network
	threads int
}

// New prepares an ONNX model that was trained for this method.
func New(model []byte, opts Options) (*Detector, error) {
	contract := network.Contract{Method: "gan", Format: seammap.Format, Shrink: seammap.Shrink, Channels: seammap.Channels}
	n, err := network.Open(model, contract, network.Options(opts))
	if err != nil {
		return nil, err
	}
	return &Detector{n, opts.Threads}, nil
}

// Model returns the model's name and the start of its SHA-256 digest.
func (d *Detector) Model() string { return d.network.Model() }

// Device tells where the network last ran.
func (d *Detector) Device() string { return d.network.Device() }

// Close frees what the back end holds. No Detect may be running.
func (d *Detector) Close() error { return d.network.Close() }

// Detect implements detect.Detector.
func (d *Detector) Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]detect.Guide, error) {
	s, err := d.network.Acquire()
	if err != nil {
		return nil, err
	}
	defer d.network.Release(s)
	return level.Detect(ctx, picture, seammap.Spacing, d.threads, progress, func(v *level.View, progress func(float64)) ([]*band.Band, error) {
		drawn, err := s.Predict(ctx, v.Gray, v.Levels, progress)
		if err != nil {
			return nil, err
		}
		return separators{drawn}.lines(), nil
	})
}
