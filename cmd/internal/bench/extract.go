package main

import (
	"context"
	"fmt"
	"image"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/models"
)

// extractRow measures what follows detection against detection, an edit against
// the whole page, and how the time grows with the page.
func extractRow(ctx context.Context, ws *workspace) ([]figure, error) {
	names, err := filepath.Glob("../shared/data/dev/*/*.jpg")
	if err != nil || len(names) == 0 {
		return nil, fmt.Errorf("no pages in ../shared/data/dev: %w", os.ErrNotExist)
	}
	segmenter, err := core.New(core.Options{Model: models.Default(), Backend: "cpu", Threads: 1})
	if err != nil {
		return nil, err
	}
	defer segmenter.Close() //nolint:errcheck // The CPU holds nothing.

	// Each page is a round.
	var after, edits timings
	for i, name := range names {
		const sample = 5
		if !ws.all && i%sample != 0 {
			continue
		}
		detection, rest, edit, err := timeStages(ctx, segmenter, name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		after = timings{append(after.ours, rest), append(after.theirs, detection)}
		edits = timings{append(edits.ours, edit), append(edits.theirs, detection+rest)}
	}
	figures := []figure{
		{work: "extraction and layout, pages of data/dev", peer: "detection", timings: after, maxTime: 1},
		{work: "new polygons after one baseline is moved", peer: "the whole page", timings: edits, maxTime: 0.1},
	}

	dice := rand.New(rand.NewPCG(1, 1))
	for _, texture := range []struct {
		name  string
		black func(x, y int) bool
	}{
		{"noise", func(int, int) bool { return dice.IntN(4) == 0 }},
		{"halftone", func(x, y int) bool { return x%5 < 2 && y%5 < 2 }},
	} {
		took, err := interleave(5, extractTexture(ctx, 3162, texture.black), extractTexture(ctx, 1000, texture.black))
		if err != nil {
			return figures, err
		}
		figures = append(figures, figure{work: "extraction, 10 megapixels of " + texture.name, peer: "1 megapixel", timings: took, maxTime: 12})
	}
	return figures, nil
}

// timeStages segments a file and then moves each of a few of its baselines.
func timeStages(ctx context.Context, segmenter *core.Segmenter, name string) (detection, rest, edit time.Duration, err error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return 0, 0, 0, err
	}
	picture, err := scan.DecodeYCbCr(data)
	if err != nil {
		return 0, 0, 0, err
	}
	var p *page.Page
	whole, err := inProcess(func() (err error) {
		start := cpuTime()
		p, err = segmenter.Segment(core.WithProgress(ctx, func(stage string, _ float64) {
			if stage == "extract" && detection == 0 {
				detection = cpuTime() - start
			}
		}), picture)
		return err
	})()
	if err != nil {
		return 0, 0, 0, err
	}
	editor, err := core.NewEditor(ctx, scan.Luma(picture), p)
	if err != nil {
		return 0, 0, 0, err
	}
	moves := min(8, len(p.Lines))
	edit, err = inProcess(func() (err error) {
		for k := 0; k < moves && err == nil; k++ {
			line := &p.Lines[k*len(p.Lines)/moves]
			line.Baseline = slices.Clone(line.Baseline)
			for i := range line.Baseline {
				line.Baseline[i].Y += 5
			}
			p, err = editor.Apply(ctx, p)
		}
		return err
	})()
	return detection, whole - detection, edit / time.Duration(max(1, moves)), err
}

// extractTexture cuts lines 40 pixels apart from a square that is all texture.
func extractTexture(ctx context.Context, side int, black func(x, y int) bool) trial {
	picture := image.NewGray(image.Rect(0, 0, side, side))
	for i := range picture.Pix {
		if !black(i%side, i/side) {
			picture.Pix[i] = 255
		}
	}
	var guides []detect.Guide
	for y := 25.0; y < float64(side); y += 40 {
		guides = append(guides, detect.Guide{Baseline: geom.Polyline{{X: 0, Y: y}, {X: float64(side), Y: y}}, Spacing: 40})
	}
	return inProcess(func() error {
		_, err := extract.Lines(ctx, picture, guides, extract.Options{Threads: 1})
		return err
	})
}
