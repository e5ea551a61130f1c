// Package maskrcnn finds lines as the instance masks of Mask R-CNN, after Droby
// et al., "Text line extraction in historical documents using Mask R-CNN"
// (2022). Section numbers in comments are that paper's.
//
// Overlapping patches of the page each give masks of line fragments. Those are
// merged into lines, which a refinement then splits and joins.
package maskrcnn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/internal/level"
	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
)

// Options configure a Detector.
type Options struct {
	Backend string // for the backbone: auto (the default), cpu, gpu or gorgonia
	Threads int    // for one page; 0 means every core
	Layout  string // one of Layouts; empty means the first
}

// Layouts names what the refinement may assume, the default first: blocks of
// level lines, one column of them, or nothing, which leaves it out.
func Layouts() []string { return []string{"blocks", "column", "free"} }

// A Detector is the maskrcnn method with one model. It finds lines that run
// within about 15° of level, and takes them to be upright.
type Detector struct {
	network *network.Network
	models  headModels
	options Options
}

// New prepares an ONNX model that was trained for this method.
func New(model []byte, opts Options) (*Detector, error) {
	if opts.Layout = cmp.Or(opts.Layout, Layouts()[0]); !slices.Contains(Layouts(), opts.Layout) {
		return nil, fmt.Errorf("unknown layout %q: want one of %s", opts.Layout, strings.Join(Layouts(), ", "))
	}
	contract := network.Contract{Method: "maskrcnn", Format: boxmap.Format, Shrink: boxmap.Shrink, Channels: boxmap.Features}
	n, err := network.Open(model, contract, network.Options{Backend: opts.Backend, Threads: opts.Threads})
	if err != nil {
		return nil, err
	}
	models, err := readHeads(n.ONNX())
	if err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return &Detector{n, models, opts}, nil
}

// Model returns the model's name and the start of its SHA-256 digest.
func (d *Detector) Model() string { return d.network.Model() }

// Device tells where the backbone last ran.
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
	h, err := d.models.open(d.options.Threads)
	if err != nil {
		return nil, err
	}
	return level.Detect(ctx, picture, boxmap.Spacing, d.options.Threads, progress, func(v *level.View, progress func(float64)) ([]*band.Band, error) {
		all := patchesOf(v)
		var page merger
		for done := 0; done < len(all); done += batchPatches {
			batch := all[done:min(len(all), done+batchPatches)]
			features, err := s.Run(ctx, cut(s, v, batch))
			if err != nil {
				return nil, err
			}
			if err := h.fragments(ctx, features, batch, page.add); err != nil {
				return nil, err
			}
			progress(float64(done+len(batch)) / float64(len(all)))
		}
		return refine(page.lines(v.Rect.Size()), v, d.options.Layout), nil
	})
}
