package trainer

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// readStart fills in the recipe's setup, with the model to go on from or the
// encoder, and notes what either hands down: its credits and the kind of its input.
func (t *Trainer) readStart(saved *checkpoint) (err error) {
	o, s := &t.opts, &t.setup
	*s = setup{
		pages: &t.data.pool, Arch: o.Arch, Width: o.Width, NoDiscriminator: o.NoDiscriminator, FreezePage: o.FreezePage, Zones: o.Zones, LineTypes: o.LineTypes,
		Batch: o.Batch, Patch: o.Patch, Muon: o.Muon, Seed: o.Seed, Backend: o.Backend, Threads: o.Threads,
	}
	s.pages.binarised = o.Arch == fcn8
	switch {
	case o.From != nil:
		if s.start, err = readModel(o.From, o.method()); err != nil {
			return fmt.Errorf("the starting model: %w", err)
		}
		t.credits, s.pages.binarised = s.start.Metadata[linemap.KeyCredits], s.start.Metadata[linemap.KeyInput] == linemap.Binarised
	case o.Encoder != nil && o.Method == "maskrcnn":
		if s.encoder, err = readModel(o.Encoder, methodNamed("fcn")); err != nil {
			return fmt.Errorf("the encoder: %w", err)
		}
		t.credits = s.encoder.Metadata[linemap.KeyCredits]
	}
	if saved != nil && saved.Pages == nil { // It goes on as it began.
		o.Generated, s.batchNorm = -1, true
	}
	if saved != nil && saved.hasGreyUNet(o) {
		s.start, s.encoder = nil, nil
		if o.Method == "fcn" {
			s.Arch = greyUNet
		}
	}
	switch {
	case o.Method != "fcn":
		return nil
	case s.start != nil:
		if s.spec, err = linemap.ReadSpec(s.start.Metadata); err != nil {
			return fmt.Errorf("the starting model: %w", err)
		}
		if s.Arch == unet && s.spec.Page == nil {
			s.start, s.encoder, s.spec = nil, s.start, linemap.ColourSpec()
		}
	case s.Arch == fcn8 || s.Arch == greyUNet:
		s.spec = linemap.GreySpec()
	default:
		s.spec = linemap.ColourSpec()
	}
	s.pages.colour = s.spec.Page != nil
	return nil
}

func readModel(data []byte, m method) (*onnx.Model, error) {
	model, err := onnx.Read(data)
	if err != nil {
		return nil, err
	}
	if version, _ := strconv.Atoi(model.Metadata[linemap.KeyFormat]); model.Metadata[linemap.KeyMethod] != m.name || version < 1 || version > m.format {
		err = fmt.Errorf("only a model that this version of Mistara could have made for %s can be trained further", m.name)
	}
	return model, err
}

// metadata describes the present weights.
func (t *Trainer) metadata() map[string]string {
	o, m := &t.opts, t.opts.method()
	origin := "random weights"
	if o.From != nil {
		origin = "an earlier model"
	} else if t.setup.encoder != nil {
		origin = "the encoder of " + t.setup.encoder.Metadata[linemap.KeyName]
	}
	labels := fmt.Sprint(t.data.Lines, " lines")
	if m.bare {
		labels = "no labels"
	}
	credits := t.credits // the starting model's data keeps its credit
	if !strings.Contains(credits, o.Credits) {
		credits = strings.TrimSpace(o.Credits + "\n\n" + credits)
	}
	metadata := map[string]string{
		linemap.KeyFormat:        strconv.Itoa(m.format),
		linemap.KeyMethod:        o.Method,
		linemap.KeyName:          o.Name,
		linemap.KeyPreprocessing: m.preprocessing,
		linemap.KeyCredits:       credits,
		linemap.KeyTraining:      fmt.Sprintf("%d steps from %s on %d pages with %s, seed %d", t.state.Step, origin, t.data.Pages, labels, o.Seed),
	}
	if t.setup.spec != nil {
		metadata[linemap.KeyPreprocessing] = t.setup.spec.Preprocessing()
	}
	if t.data.pool.binarised {
		metadata[linemap.KeyInput] = linemap.Binarised
		metadata[linemap.KeyPreprocessing] = "binarised, and then as " + metadata[linemap.KeyPreprocessing]
	}
	return metadata
}
