package fcn

import (
	"context"
	"fmt"
	"image"

	"github.com/mistara-dev/mistara/core/internal/inference/network"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// New prepares an ONNX model: one of ours, or an imported one. Its output must
// have the shape that docs/models.md promises.
func New(model []byte, opts Options) (*Detector, error) {
	n, err := network.Read(model, network.Contract{Method: "fcn", Format: linemap.Format}, network.Options(opts))
	if err != nil {
		return nil, err
	}
	d := &Detector{network: n, threads: opts.Threads}
	if n.ONNX().Metadata[linemap.KeyFormat] == "" {
		if d.imported, err = newImported(n.ONNX()); err == nil {
			err = n.Start(d.imported.tile(image.Pt(network.Probe().W, network.Probe().H)), d.imported.accept)
		}
	} else {
		err = d.start()
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

// start reads what a model of ours says of itself, and checks that it is so.
func (d *Detector) start() (err error) {
	if d.spec, err = linemap.ReadSpec(d.network.ONNX().Metadata); err != nil {
		return err
	}
	s := d.spec
	if s.Page != nil {
		c := network.Contract{Inputs: len(s.Input), Shrink: s.Page.Stride, Channels: s.PageChannels()}
		if err := d.network.AddBranch(linemap.PageBranch, c, s.Page.Side); err != nil {
			return fmt.Errorf("the page network: %w", err)
		}
	}
	return d.network.StartAs(network.Contract{Inputs: len(s.Input), Shrink: s.Stride, Margin: s.Margin, Channels: s.LineChannels()})
}

// A session is the network at work on one page.
type session struct {
	*network.Session
	spec    *linemap.Spec
	threads int
}

// predict returns the line network's maps of a view, which are valid until the next call.
func (s *session) predict(ctx context.Context, r rendering, progress func(done float64)) (maps, error) {
	const offLine = -16 // the logit where no tile is run
	size, stride := network.Padded(r.Rect.Size()).Div(s.spec.Stride), s.spec.Stride
	m := newMaps(s.Output(nn.Shape{N: 1, H: size.Y, W: size.X, C: linemap.Channels}), s.spec.Spacing, stride)
	m.classes = newClassMaps(size, s.spec.LineChannels()-linemap.Channels)
	m.shown = r
	each := func(t network.Tile, visit func(i, x, y int)) {
		for y := t.Kept.Min.Y / stride; y < t.Kept.Max.Y/stride; y++ {
			for x := t.Kept.Min.X / stride; x < t.Kept.Max.X/stride; x++ {
				visit(y*m.W+x, x-t.Seen.Min.X/stride, y-t.Seen.Min.Y/stride)
			}
		}
	}
	err := s.RunTiles(ctx, network.Job{
		Picture: r.Image, Levels: r.levels, Progress: progress,
		Wanted: func(t network.Tile) bool {
			if r.written == nil || r.written(t.Kept) {
				return true
			}
			each(t, func(i, _, _ int) {
				*m.pixel(i) = [linemap.Channels]float32{offLine, offLine, offLine}
				m.classes.fill(i, offLine)
			})
			return false
		},
		Keep: func(t network.Tile, out nn.Tensor) {
			each(t, func(i, x, y int) {
				pixel := out.Data[(y*out.W+x)*out.C:][:out.C]
				*m.pixel(i) = [linemap.Channels]float32(pixel)
				m.classes.set(i, pixel[linemap.Channels:])
			})
		},
	})
	if err == nil {
		m.text = survey(m)
	}
	return m, err
}
