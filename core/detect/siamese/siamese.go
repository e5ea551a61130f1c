// Package siamese finds blob lines with a network that has learnt without
// labels, after Kurar Barakat et al., "Unsupervised learning of text line
// segmentation by differentiating coarse patterns" (2021). Section numbers in
// comments are that paper's.
//
// One branch of the network embeds every place of the page. The embedding's
// three principal components make a pseudo-colour picture, in which lines have
// one colour and the gaps between them another, and a threshold picks the lines.
package siamese

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/patchmap"
)

// Options say where the network runs.
type Options struct {
	Backend string // auto (the default), cpu, gpu or gorgonia
	Threads int    // for one page; 0 means every core
}

// A Detector is the siamese method with one model. It finds lines that run
// within about 15° of level, and takes them to be upright.
type Detector struct {
	network *network.Network
	threads int
}

// New prepares an ONNX model that was trained for this method.
func New(model []byte, opts Options) (*Detector, error) {
	contract := network.Contract{Method: "siamese", Format: patchmap.Format, Shrink: patchmap.Shrink, Channels: patchmap.Channels}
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

// Close frees what the back end holds. No other call may be running.
func (d *Detector) Close() error { return d.network.Close() }

// Detect implements detect.Detector.
func (d *Detector) Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]detect.Guide, error) {
	if progress == nil {
		progress = func(float64) {}
	}
	c, err := d.colour(ctx, picture, progress)
	if c == nil {
		return nil, err
	}
	return c.guides(), ctx.Err()
}

// PseudoColour returns the picture in which Detect looks for lines. It covers
// the page, in fewer pixels. A page without writing gives one white pixel.
func (d *Detector) PseudoColour(ctx context.Context, picture *image.Gray) (image.Image, error) {
	c, err := d.colour(ctx, picture, func(float64) {})
	switch {
	case err != nil:
		return nil, err
	case c == nil:
		return &image.Gray{Pix: []byte{255}, Stride: 1, Rect: image.Rect(0, 0, 1, 1)}, nil
	}
	return c.picture(picture.Rect.Size()), nil
}

// colour returns nil for a page without writing.
func (d *Detector) colour(ctx context.Context, picture *image.Gray, progress func(done float64)) (*colours, error) {
	const viewed, embedded = 0.3, 0.9 // shares of the time
	view, err := patchmap.NewView(ctx, picture, d.threads)
	if view == nil || err != nil {
		return nil, err
	}
	s, err := d.network.Acquire()
	if err != nil {
		return nil, err
	}
	defer d.network.Release(s)
	embedding, err := s.Predict(ctx, view.Gray, patchmap.Levels(), func(done float64) { progress(viewed + (embedded-viewed)*done) })
	if err != nil {
		return nil, err
	}
	return newColours(view, embedding), nil
}
