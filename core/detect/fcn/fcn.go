// Package fcn finds blob lines with a fully convolutional network, after Kurar
// Barakat et al., "Text line extraction using fully convolutional network and
// energy minimization" (2021), section 4.1.
//
// A page is seen twice. The page network sees all of it, small, and tells how
// large the writing is, which way it runs and where the zones are. The line
// network sees it scaled and turned to suit, and pieces of lines are traced in its
// maps. Two small classifiers then say which pieces are joined, and which lines
// are kept, of what type and in what zone.
package fcn

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
)

// Options say where the network runs.
type Options struct {
	Backend string // auto (the default), cpu, gpu or gorgonia
	Threads int    // for one page; 0 means every core
}

// A Detector is the fcn method with one model.
type Detector struct {
	network  *network.Network
	threads  int
	spec     *linemap.Spec // nil for an imported model
	imported *imported     // nil for a model of ours
}

// Model returns the model's name and the start of its SHA-256 digest.
func (d *Detector) Model() string { return d.network.Model() }

// Device tells where the network last ran.
func (d *Detector) Device() string { return d.network.Device() }

// Close frees what the back end holds. No Detect may be running.
func (d *Detector) Close() error { return d.network.Close() }

// Detect implements detect.Detector.
func (d *Detector) Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]detect.Guide, error) {
	result, err := d.DetectPage(ctx, picture, detect.Hints{}, progress)
	if err != nil {
		return nil, err
	}
	return result.Guides, nil
}

// DetectPage implements detect.PageDetector.
func (d *Detector) DetectPage(ctx context.Context, picture image.Image, hints detect.Hints, progress func(done float64)) (*detect.Result, error) {
	if picture.Bounds().Empty() {
		return &detect.Result{}, ctx.Err()
	}
	if progress == nil {
		progress = func(float64) {}
	}
	acquired, err := d.network.Acquire()
	if err != nil {
		return nil, err
	}
	defer d.network.Release(acquired)
	s := &search{session: &session{acquired, d.spec, d.threads}, picture: ycc.From(picture), hints: hints}
	if im := d.imported; im != nil {
		return im.detect(ctx, s, progress)
	}

	if len(d.spec.Input) == 1 {
		s.picture = ycc.Image{Gray: s.picture.Gray}
	}
	if d.network.ONNX().Metadata[linemap.KeyInput] == linemap.Binarised {
		if s.picture.Gray, err = writing.BlackAndWhite(ctx, s.picture.Gray, d.threads); err != nil {
			return nil, err
		}
	}
	v, m, err := s.run(ctx, progress)
	if err != nil {
		return nil, err
	}
	return s.result(ctx, v, m)
}

// result returns the lines and zones in the maps of a view.
func (s *search) result(ctx context.Context, v view, m maps) (*detect.Result, error) {
	result := &detect.Result{Negative: s.negative}
	if s.spec.Lines != nil {
		return result, s.classify(ctx, v, m, result)
	}
	for _, l := range v.withoutSlivers(findLines(m), m) {
		under := baseline(m, l)
		g := v.guide(m, l, under)
		g.Confidence = confidence(shapeFeatures(m, l, under), s.spec.Confidence)
		result.Guides = append(result.Guides, g)
	}
	return result, nil
}
