package train

import (
	"bytes"
	"cmp"
	"context"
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
	"github.com/mistara-dev/mistara/core/raster"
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
func (r *run) report(ctx context.Context, outcome *Outcome, model []byte) error {
	overlays := make([]overlay, len(r.data.aside))
	draw := func(title string, model []byte) error {
		return r.try(ctx, model, func(i int, t trial) (err error) {
			o := &overlays[i]
			o.Views = append(o.Views, overlayView{title, t.F(), svgPoints(t.found...)})
			if o.Picture == "" {
				o.Name, o.Size, o.Truth = r.data.aside[i].name, t.picture.Rect.Size(), svgPoints(t.truth...)
				o.Picture, err = thumbnail(t.picture)
			}
			return err
		})
	}
	if r.From != nil {
		if err := draw("Before", r.From); err != nil {
			return err
		}
	}
	if err := draw("After", model); err != nil {
		return err
	}
	slices.SortStableFunc(overlays, func(a, b overlay) int {
		return cmp.Compare(a.Views[len(a.Views)-1].F, b.Views[len(b.Views)-1].F)
	})

	var losses, scores geom.Polyline
	for _, p := range r.state.History {
		if scores = append(scores, geom.Pt(float64(p.Step), p.merit())); p.Step > 0 {
			losses = append(losses, geom.Pt(float64(p.Step), p.Loss))
		}
	}
	merit := "cBAD F"
	if r.method().bare {
		merit = "Pair accuracy"
	}
	page, err := template.New("").Parse(reportTemplate)
	if err != nil {
		return err
	}
	return atomicfile.Write(r.Out+".html", func(w io.Writer) error {
		return page.Execute(w, map[string]any{
			"Name": r.Name, "Outcome": outcome, "Found": r.data.Inventory, "History": r.state.History, "Kept": r.best().Step,
			"Curves":   []curve{newCurve("Loss", losses, outcome.Steps), newCurve(merit+" on the pages set aside", scores, outcome.Steps)},
			"Overlays": overlays, "Bare": r.method().bare,
		})
	})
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

func thumbnail(picture *image.Gray) (template.URL, error) {
	size := picture.Rect.Size()
	long := max(size.X, size.Y, overlaySide)
	var data bytes.Buffer
	err := jpeg.Encode(&data, raster.Resize(picture, max(1, size.X*overlaySide/long), max(1, size.Y*overlaySide/long)), nil)
	return template.URL("data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(data.Bytes())), err
}
