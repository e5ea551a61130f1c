// Package fcn finds blob lines with a fully convolutional network, after Kurar
// Barakat et al., "Text line extraction using fully convolutional network and
// energy minimization" (2021), section 4.1.
//
// The network looks at a page twice. A small view tells how large the writing
// is and which way it runs. The second view is scaled and turned to suit the
// network, and the lines are traced in its maps.
package fcn

import (
	"context"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/internal/network"
	"github.com/mistara-dev/mistara/core/internal/writing"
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
	imported *imported // nil for a model of ours
}

// Model returns the model's name and the start of its SHA-256 digest.
func (d *Detector) Model() string { return d.network.Model() }

// Device tells where the network last ran.
func (d *Detector) Device() string { return d.network.Device() }

// Close frees what the back end holds. No Detect may be running.
func (d *Detector) Close() error { return d.network.Close() }

const (
	// firstSide is the long side of the first view, in pixels.
	firstSide = 640
	// mostViews bounds the search for the right scale and angle.
	mostViews = 4
	// A view will do if its scale is within so many octaves of the best, and
	// its angle within so many radians.
	scaleSlack = 0.3
	angleSlack = 0.2
	// A page stays turned over only if it then looks this upright. Few pages are
	// upside down, and a script that hangs from its line looks a little as if it were.
	leastProof = 0.65
)

// Detect implements detect.Detector.
func (d *Detector) Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]detect.Guide, error) {
	size := picture.Rect.Size()
	if size.X < 1 || size.Y < 1 {
		return nil, ctx.Err()
	}
	acquired, err := d.network.Acquire()
	if err != nil {
		return nil, err
	}
	defer d.network.Release(acquired)
	s := &session{acquired, d.threads}
	if im := d.imported; im != nil {
		return im.detect(ctx, s, picture, progress)
	}

	if d.network.ONNX().Metadata[linemap.KeyInput] == linemap.Binarised {
		if picture, err = writing.BlackAndWhite(ctx, picture, d.threads); err != nil {
			return nil, err
		}
	}
	v, m, err := s.look(ctx, picture, progress)
	if err != nil {
		return nil, err
	}
	return v.guides(m), nil
}

// look returns the view that suits a page's writing, and its maps.
func (s *session) look(ctx context.Context, picture *image.Gray, progress func(done float64)) (view, maps, error) {
	size := picture.Rect.Size()
	v := newView(size, firstSide/float64(max(size.X, size.Y)), 0)
	search := search{page: size}
	for look, from := 1, 0.0; ; look++ {
		// How many views there will be is not known, so later ones share what is left.
		to := from + (1-from)*0.8
		if look == 1 {
			to = 0.2
		}
		m, err := s.predict(ctx, v.render(picture, s.threads), func(done float64) {
			if progress != nil {
				progress(from + (to-from)*done)
			}
		})
		if err != nil {
			return v, m, err
		}
		next := search.better(v, m, look)
		if look == mostViews || look > 1 && v.near(next) {
			return v, m, nil
		}
		v, from = next, to
	}
}

func (v view) near(w view) bool {
	return math.Abs(math.Log2(w.scale/v.scale)) < scaleSlack && math.Abs(math.Remainder(w.angle-v.angle, 2*math.Pi)) < angleSlack
}

// A search seeks the view that suits a page.
type search struct {
	page    image.Point
	upright bool // the page was tried upside down, and that was not convincing
}

// better returns the view that suits the writing seen in v.
func (s *search) better(v view, m maps, look int) view {
	switch w := m.hand; {
	case w != hand{}:
		s.upright = s.upright || upsideDown(v.angle) && w.upright < leastProof
		angle := v.angle + w.angle
		if s.upright && upsideDown(angle) {
			angle += math.Pi
		}
		return newView(s.page, v.scale*linemap.Spacing/w.spacing, math.Remainder(angle, 2*math.Pi))
	case look == 1: // a blank leaf, or writing too small for the first view
		return newView(s.page, max(v.scale, min(1, 2*v.scale)), 0)
	}
	return v
}

func upsideDown(angle float64) bool { return math.Cos(angle) < -math.Sqrt2/2 }
