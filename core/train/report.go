package train

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/jpeg"
	"io"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/train/trainer"
)

//go:embed report.html
var reportTemplate string

// An overlay is a page that was set aside, with the lines of each model.
type overlay struct {
	Name    string
	Size    image.Point
	Picture template.URL
	Truth   []string // SVG points
	Views   []overlayView
}

type overlayView struct {
	Title string
	F     float64
	Lines []string
}

// A curve is a figure over the steps, in a box of 100 by 100.
type curve struct {
	Title     string
	Low, High float64
	Points    string
}

const overlaySide = 900

// report writes the run's HTML report, which needs no other file.
func (r *run) report(ctx context.Context, outcome *Outcome, result *trainer.Outcome) error {
	overlays, bare := make([]overlay, len(r.found.Aside)), !r.ofTrainer().Labelled()
	draw := func(title string, model []byte) error {
		return r.trainer.Try(ctx, model, func(i int, t trainer.Trial) (err error) {
			o, truth, found := &overlays[i], baselines(t.Truth), baselines(t.Found)
			var score metric.BaselineScore
			score.Precision, score.Recall = metric.Baselines(truth, found)
			o.Views = append(o.Views, overlayView{title, score.F(), svgPoints(found...)})
			if o.Picture == "" {
				o.Name, o.Size, o.Truth = r.found.Aside[i], t.Picture.Bounds().Size(), svgPoints(truth...)
				o.Picture, err = thumbnail(t.Picture)
			}
			return err
		})
	}
	if r.From != nil {
		if err := draw("Before", r.From); err != nil {
			return err
		}
	}
	if err := draw("After", result.Model); err != nil {
		return err
	}
	slices.SortStableFunc(overlays, func(a, b overlay) int {
		return cmp.Compare(a.Views[len(a.Views)-1].F, b.Views[len(b.Views)-1].F)
	})

	var losses, scores geom.Polyline
	for _, p := range r.trainer.History() {
		if scores = append(scores, geom.Pt(float64(p.Step), max(p.Score.F(), p.Pairs))); p.Step > 0 {
			losses = append(losses, geom.Pt(float64(p.Step), p.Loss))
		}
	}
	merit := "cBAD F"
	if bare {
		merit = "Pair accuracy"
	}
	html, err := template.New("").Parse(reportTemplate)
	if err != nil {
		return err
	}
	return atomicfile.Write(r.Out+".html", func(w io.Writer) error {
		return html.Execute(w, map[string]any{
			"Name": r.ofTrainer().Name, "Outcome": outcome, "Found": r.found, "History": r.trainer.History(), "Kept": result.After.Step,
			"Curves":   []curve{newCurve("Loss", losses, outcome.Steps), newCurve(merit+" on the pages set aside", scores, outcome.Steps)},
			"Overlays": overlays, "Bare": bare, "Command": r.Command, "Start": nameOf(r.From),
		})
	})
}

// nameOf returns a model's name and the start of its SHA-256 digest, as results have them.
func nameOf(model []byte) string {
	read, err := onnx.Read(model)
	if err != nil {
		return "random weights"
	}
	return fmt.Sprintf("%s %.6x", read.Metadata[linemap.KeyName], sha256.Sum256(model))
}

func baselines(p *page.Page) (all []geom.Polyline) {
	for _, l := range p.Lines {
		all = append(all, l.Baseline)
	}
	return all
}

func newCurve(title string, points geom.Polyline, steps int) curve {
	box := geom.Bounds(points).Grow(0.005)
	for i, p := range points {
		points[i] = geom.Pt(100*p.X/float64(steps), 100*(box.Max.Y-p.Y)/(box.Max.Y-box.Min.Y))
	}
	// The last point comes twice, so that a single one still draws a dot.
	return curve{title, box.Min.Y, box.Max.Y, svgPoints(append(points, points[len(points)-1]))[0]}
}

func svgPoints(lines ...geom.Polyline) []string {
	all := make([]string, len(lines))
	for i, line := range lines {
		var text strings.Builder
		for _, p := range line.Simplify(0.3) {
			fmt.Fprintf(&text, "%.1f,%.1f ", p.X, p.Y)
		}
		all[i] = text.String()
	}
	return all
}

func thumbnail(picture image.Image) (template.URL, error) {
	size := picture.Bounds().Size()
	long := max(size.X, size.Y, overlaySide)
	var data bytes.Buffer
	err := jpeg.Encode(&data, raster.Resize(ycc.From(picture).Gray, max(1, size.X*overlaySide/long), max(1, size.Y*overlaySide/long)), nil)
	return template.URL("data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(data.Bytes())), err
}
