package trainer

import (
	"context"
	"errors"
	"image"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/fcn"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// Calibrate returns a model of fcn with its classifiers, and so its confidence,
// fitted to what it finds on up to so many of the pages that are learnt from. With
// Options.Int8 its weights are first rounded. Models of other methods come back as they are.
func (t *Trainer) Calibrate(ctx context.Context, model []byte, pages int) (_ []byte, err error) {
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
	withSpec := func() ([]byte, error) {
		return onnx.SetMetadata(model, map[string]string{linemap.KeyFormat: t.metadata()[linemap.KeyFormat], linemap.KeySpec: spec.String()})
	}
	// Lines are what the links have made of them, so links that were never fitted go first.
	spec.CompleteClassifiers()
	rounds := []int{pages}
	if len(spec.Links.Hidden) == 0 {
		rounds = []int{(pages + 2) / 3, pages}
	}
	for round, pages := range rounds {
		if model, err = withSpec(); err != nil {
			return nil, err
		}
		seen, err := t.observe(ctx, model, spec, evenlySpread(t.data.learnt, pages))
		if err != nil {
			return nil, err
		}
		if len(t.data.learnt) >= manyPages {
			fitAnew(spec, seen)
		} else if adjust(spec.Links, spec, seen.links); round == len(rounds)-1 {
			adjust(spec.Lines, spec, seen.lines)
		}
	}
	return withSpec()
}

// classifierFit is how a classifier is first fitted.
func classifierFit() mlp.FitOptions {
	return mlp.FitOptions{Units: 32, Precision: 5, Noise: 0.1, Precisions: map[string]float64{}}
}

// fitAnew replaces spec's classifiers by ones that are fitted to examples from many pages. Each
// is the mean of several, since a single fit decides doubtful lines much by chance.
func fitAnew(spec *linemap.Spec, seen classifierExamples) {
	const fits = 3
	var links, lines []*mlp.Network
	for seed := range uint64(fits) {
		opts := classifierFit()
		opts.Seed, spec.Links, spec.Lines = seed, nil, nil
		spec.CompleteClassifiers()
		spec.Links.Fit(seen.links, opts)
		spec.Lines.Fit(seen.lines, opts)
		links, lines = append(links, spec.Links), append(lines, spec.Lines)
	}
	spec.Links, spec.Lines = mlp.Mean(links), mlp.Mean(lines)
}

// adjust fits one of spec's classifiers to examples from a few pages.
func adjust(classifier *mlp.Network, spec *linemap.Spec, examples []mlp.Example) {
	opts := classifierFit()
	// A few pages of one book must not change what counts as a line in all others. They may change the types.
	if len(classifier.Hidden) > 0 {
		opts.Precision = 300
		for _, output := range spec.ClassOutputs() {
			opts.Precisions[output] = 1
		}
		opts.Precisions[linemap.Right] = 30
	}
	classifier.Fit(examples, opts)
}

func evenlySpread(pages []Source, count int) (some []Source) {
	count = min(count, len(pages))
	for i := range count {
		some = append(some, pages[i*len(pages)/count])
	}
	return some
}

// observe runs a model on some pages, and labels what its classifiers were asked.
func (t *Trainer) observe(ctx context.Context, model []byte, spec *linemap.Spec, pages []Source) (all classifierExamples, err error) {
	backend, jobs := t.validationDevice(len(pages))
	detector, err := fcn.New(model, fcn.Options{Backend: backend, Threads: t.opts.Threads / jobs})
	if err != nil {
		return all, err
	}
	defer func() { err = errors.Join(err, detector.Close()) }()
	byPage := make([]classifierExamples, len(pages))
	err = forPages(ctx, pages, jobs, func(i int, picture image.Image, truth *annotation) error {
		var seen linemap.Observations
		_, err := detector.DetectPage(linemap.WithObservations(ctx, &seen), picture, detect.Hints{}, nil)
		byPage[i] = truth.label(&seen, spec)
		return err
	})
	for _, e := range byPage {
		all.links, all.lines = append(all.links, e.links...), append(all.lines, e.lines...)
	}
	return all, err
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
