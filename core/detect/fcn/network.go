package fcn

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/internal/network"
)

// New prepares an ONNX model: one of ours, or an imported one. Its output must
// have the shape that docs/models.md promises.
func New(model []byte, opts Options) (*Detector, error) {
	contract := network.Contract{Method: "fcn", Format: linemap.Format, Shrink: linemap.Shrink, Channels: linemap.Channels}
	n, err := network.Read(model, contract, network.Options(opts))
	if err != nil {
		return nil, err
	}
	d, first, check := &Detector{network: n, threads: opts.Threads}, network.Probe(), contract.Check
	if n.ONNX().Metadata[linemap.KeyFormat] == "" {
		if d.imported, err = newImported(n.ONNX()); err != nil {
			return nil, err
		}
		first, check = d.imported.tile(image.Pt(first.W, first.H)), d.imported.accept
	}
	if err := n.Start(first, check); err != nil {
		return nil, err
	}
	return d, nil
}

// A session is the network at work on one page.
type session struct {
	*network.Session
	threads int
}

// predict returns the network's maps of a view, which are valid until the next call.
func (s *session) predict(ctx context.Context, r rendering, progress func(done float64)) (maps, error) {
	out, err := s.Predict(ctx, r.Gray, r.levels, progress)
	m := maps{Tensor: out, frame: r.frame}
	m.hand = survey(m)
	return m, err
}
