package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// A trial is what a model made of one page that was set aside.
type trial struct {
	picture      *image.Gray
	truth, found []geom.Polyline
	guides       []detect.Guide // of found
	metric.BaselineScore
}

// try runs a model on the pages set aside.
func (r *run) try(ctx context.Context, model []byte, each func(i int, t trial) error) (err error) {
	detector, err := r.recipe.detector(model)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, detector.Close()) }()
	failures := make([]error, len(r.data.aside))
	err = parallel.For(ctx, r.Threads, len(failures), func(_, i int) {
		t, err := tryPage(ctx, detector, r.data.aside[i])
		if err == nil {
			err = each(i, t)
		}
		if err != nil {
			failures[i] = fmt.Errorf("%s: %w", r.data.aside[i].name, err)
		}
	})
	return cmp.Or(err, cmp.Or(failures...))
}

func tryPage(ctx context.Context, detector detect.Detector, s source) (t trial, err error) {
	picture, truth, err := s.load()
	if err != nil {
		return t, err
	}
	if d, ok := detector.(detect.PageDetector); ok {
		var result *detect.Result
		if result, err = d.DetectPage(ctx, picture, detect.Hints{}, nil); err == nil {
			t.guides = result.Guides
		}
	} else {
		t.guides, err = detector.Detect(ctx, picture.Gray, nil)
	}
	t.picture = picture.Gray
	labels, _ := labelPage(picture.Gray, truth)
	for _, l := range labels {
		t.truth = append(t.truth, l.shifted(l.baseline))
	}
	for _, g := range t.guides {
		if g.Baseline == nil {
			g.Baseline = g.BlobLine
		}
		t.found = append(t.found, g.Baseline)
	}
	t.Precision, t.Recall = metric.Baselines(t.truth, t.found)
	return t, err
}

func (r *run) score(ctx context.Context, model []byte) (mean metric.BaselineScore, err error) {
	scores := make([]metric.BaselineScore, len(r.data.aside))
	err = r.try(ctx, model, func(i int, t trial) error {
		scores[i] = t.BaselineScore
		return nil
	})
	for _, s := range scores {
		mean.Precision += s.Precision / float64(len(scores))
		mean.Recall += s.Recall / float64(len(scores))
	}
	return mean, err
}

// validate scores the present weights. If they are the best so far, it keeps
// them, and writes them out so that they can be tried while the run goes on.
func (r *run) validate(ctx context.Context) error {
	if err := r.recipe.sync(); err != nil {
		return err
	}
	write := onnx.WriteOptions{Metadata: r.metadata(), Half: !r.Float32}
	model, err := r.recipe.export(write)
	if err != nil {
		return err
	}
	point := Point{Step: r.state.Step, Loss: r.loss}
	if e, ok := r.recipe.(examiner); ok {
		point.Pairs, err = e.examine(ctx)
	} else {
		point.Score, err = r.score(ctx, model)
	}
	if err != nil {
		return err
	}
	r.state.History = append(r.state.History, point)
	r.Watch.Scored(point)
	if r.best() != point {
		return nil
	}
	write.Metadata[linemap.KeyScores] = fmt.Sprintf("%v on %d pages set aside", point, len(r.data.aside))
	if r.state.Best, err = r.recipe.export(write); err != nil {
		return err
	}
	return writeFile(r.Out, r.state.Best)
}

// scoreNoise is the share of the error, 1 − F, that a few pages cannot tell from
// chance. Within it, a later model is preferred, since it has learnt more.
const scoreNoise = 1.0 / 8

// best returns the validation whose model is kept. It never scores below the starting model.
func (r *run) best() Point {
	history := r.state.History
	best, highest := history[0], 0.0
	for _, p := range history {
		f := p.merit()
		highest = max(highest, f)
		if 1-f <= (1-highest)*(1+scoreNoise) && (r.From == nil || f > history[0].Score.F()) {
			best = p
		}
	}
	return best
}

func (r *run) outcome() *Outcome {
	o := &Outcome{After: r.best().Score, Pairs: r.best().Pairs, Improved: r.state.Best != nil, Steps: r.state.Step}
	if r.From != nil {
		o.Before = &r.state.History[0].Score
	}
	return o
}

func (r *run) metadata() map[string]string {
	origin := "random weights"
	if r.From != nil {
		origin = "an earlier model"
	} else if r.encoder != nil {
		origin = "the encoder of " + r.encoder.Metadata[linemap.KeyName]
	}
	labels := fmt.Sprint(r.data.Lines, " lines")
	if r.method().bare {
		labels = "no labels"
	}
	credits := r.credits // the starting model's data keeps its credit
	if !strings.Contains(credits, r.Credits) {
		credits = strings.TrimSpace(r.Credits + "\n\n" + credits)
	}
	metadata := map[string]string{
		linemap.KeyFormat:        strconv.Itoa(r.method().format),
		linemap.KeyMethod:        r.Method,
		linemap.KeyName:          r.Name,
		linemap.KeyPreprocessing: r.method().preprocessing,
		linemap.KeyCredits:       credits,
		linemap.KeyTraining: fmt.Sprintf("%d steps from %s on %d pages with %s, seed %d",
			r.state.Step, origin, r.data.Pages, labels, r.Seed),
	}
	if r.spec != nil {
		metadata[linemap.KeyPreprocessing] = r.spec.Preprocessing()
	}
	if r.data.binarised {
		metadata[linemap.KeyInput] = linemap.Binarised
		metadata[linemap.KeyPreprocessing] = "binarised, and then as " + metadata[linemap.KeyPreprocessing]
	}
	return metadata
}

// readStart returns the model to go on from, if there is one. It also reads the
// encoder, and notes what either hands down: its credits and the kind of its input.
func (r *run) readStart() (start *onnx.Model, err error) {
	r.data.binarised = r.Arch == fcn8
	defer func() {
		if err == nil && r.Method == "fcn" {
			err = r.chooseSpec(start)
		}
	}()
	var model *onnx.Model
	switch {
	case r.From != nil:
		if start, err = r.method().read(r.From); err != nil {
			return nil, fmt.Errorf("the starting model: %w", err)
		}
		model, r.data.binarised = start, start.Metadata[linemap.KeyInput] == linemap.Binarised
	case r.Encoder != nil && r.Method == "maskrcnn":
		if r.encoder, err = methods[0].read(r.Encoder); err != nil {
			return nil, fmt.Errorf("the encoder: %w", err)
		}
		model = r.encoder
	default:
		return nil, nil
	}
	r.credits = model.Metadata[linemap.KeyCredits]
	return start, nil
}

func (r *run) chooseSpec(start *onnx.Model) (err error) {
	switch {
	case start != nil:
		if r.spec, err = linemap.ReadSpec(start.Metadata); err != nil {
			return fmt.Errorf("the starting model: %w", err)
		}
	case r.Arch == fcn8 || r.Arch == greyUNet:
		r.spec = linemap.GreySpec()
	default:
		r.spec = linemap.ColourSpec()
	}
	r.data.colour = r.spec.Page != nil
	return nil
}

func (m method) read(data []byte) (*onnx.Model, error) {
	model, err := onnx.Read(data)
	if err != nil {
		return nil, err
	}
	if version, _ := strconv.Atoi(model.Metadata[linemap.KeyFormat]); model.Metadata[linemap.KeyMethod] != m.name || version < 1 || version > m.format {
		err = fmt.Errorf("only a model that this version of Mistara could have made for %s can be trained further", m.name)
	}
	return model, err
}
