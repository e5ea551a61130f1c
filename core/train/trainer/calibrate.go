package trainer

import (
	"context"
	"errors"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/fcn"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/page"
)

// An observation is a line that a model found.
type observation struct {
	features map[string]float64
	right    bool
}

// Calibrate returns a model of fcn with its confidence fitted to the lines that it
// finds on the pages set aside, and on up to so many more of the first group.
// With Options.Int8 its weights are first rounded. Models of other methods come back as they are.
func (t *Trainer) Calibrate(ctx context.Context, model []byte, more int) (_ []byte, err error) {
	if t.opts.Method != "fcn" {
		return model, nil
	}
	read, err := onnx.Read(model)
	if err != nil {
		return nil, err
	}
	spec, err := linemap.ReadSpec(read.Metadata)
	if err != nil {
		return nil, err
	}
	if t.opts.Int8 {
		if model, err = inInt8(read, spec); err != nil {
			return nil, err
		}
	}
	pages, more := slices.Clone(t.data.aside), min(more, len(t.data.learnt))
	for i := range more {
		pages = append(pages, t.data.learnt[i*len(t.data.learnt)/more])
	}
	backend, jobs := t.validationDevice(len(pages))
	detector, err := fcn.New(model, fcn.Options{Backend: backend, Threads: t.opts.Threads / jobs})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, detector.Close()) }()
	seen := make([][]observation, len(pages))
	err = forPages(ctx, pages, jobs, func(i int, picture image.Image, truth *page.Page) error {
		result, err := detector.DetectPage(ctx, picture, detect.Hints{}, nil)
		if err == nil {
			seen[i] = observe(result.Guides, truth)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	spec.Confidence = fitLogistic(slices.Concat(seen...), spec.Confidence)
	return onnx.SetMetadata(model, map[string]string{linemap.KeyFormat: t.metadata()[linemap.KeyFormat], linemap.KeySpec: spec.String()})
}

// inInt8 writes a model of fcn again, with 8-bit weights.
func inInt8(model *onnx.Model, spec *linemap.Spec) ([]byte, error) {
	write := onnx.WriteOptions{Metadata: model.Metadata, Half: true, Int8: true}
	if spec.Page != nil {
		page, err := pageNetworkOf(model, spec)
		if err != nil {
			return nil, err
		}
		write.Branches = []onnx.Branch{{Name: linemap.PageBranch, Graph: page, Independent: true}}
	}
	lines, err := model.Graph(nn.Shape{N: 1, H: linemap.Multiple, W: linemap.Multiple, C: len(spec.Input)})
	if err != nil {
		return nil, err
	}
	return onnx.Write(lines, write)
}

func observe(guides []detect.Guide, truth *page.Page) (seen []observation) {
	found := &page.Page{}
	for _, g := range guides {
		found.Lines = append(found.Lines, page.Line{Baseline: g.Baseline})
	}
	for i, verdict := range metric.Compare(truth, found, nil).Found {
		seen = append(seen, observation{guides[i].Features, verdict == metric.Right})
	}
	return seen
}

// fitLogistic returns the weights of a logistic regression, by coordinate-wise
// Newton steps. A Gaussian prior draws them to those given, so that a few
// observations change them little. Without any, the prior trusts the blob line.
func fitLogistic(seen []observation, prior map[string]float64) map[string]float64 {
	const passes, precision = 200, 2.0
	if len(prior) == 0 {
		prior = map[string]float64{"blob": 1}
	}
	weights, columns := maps.Clone(prior), map[string][]float64{}
	logits := make([]float64, len(seen))
	for i, o := range seen {
		for _, name := range slices.Sorted(maps.Keys(o.features)) {
			if columns[name] == nil {
				columns[name] = make([]float64, len(seen))
			}
			columns[name][i] = o.features[name]
			logits[i] += prior[name] * o.features[name]
		}
	}
	names := slices.Sorted(maps.Keys(columns))
	for range passes {
		for _, name := range names {
			slope, curvature := precision*(weights[name]-prior[name]), precision
			for i, x := range columns[name] {
				p := 1 / (1 + math.Exp(-logits[i]))
				if curvature += x * x * p * (1 - p); seen[i].right {
					p--
				}
				slope += x * p
			}
			step := max(-0.5, min(0.5, slope/curvature))
			weights[name] -= step
			for i, x := range columns[name] {
				logits[i] -= step * x
			}
		}
	}
	for name, w := range weights {
		weights[name] = math.Round(1000*w) / 1000
	}
	return weights
}
