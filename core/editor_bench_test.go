package core_test

import (
	"fmt"
	"image"
	"image/draw"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

// tiled returns copies of a page, side by side and one below the other, with at least so many lines.
func tiled(tile *image.Gray, p *page.Page, lines int) (picture *image.Gray, all *page.Page, copies int) {
	copies = (lines + len(p.Lines) - 1) / len(p.Lines)
	columns := min(copies, 8)
	all = &page.Page{Width: columns * p.Width, Height: (copies + columns - 1) / columns * p.Height}
	picture = image.NewGray(image.Rect(0, 0, all.Width, all.Height))
	for i := range copies {
		at := image.Pt(i%columns*p.Width, i/columns*p.Height)
		draw.Draw(picture, tile.Rect.Add(at), tile, image.Point{}, draw.Src)
		moved := p.Transform(geom.Pt(float64(at.X), float64(at.Y)).Add).WithoutInk()
		for _, r := range moved.Regions {
			r.ID, r.Parent = fmt.Sprint(r.ID, "-", i), ""
			all.Regions = append(all.Regions, r)
		}
		for _, l := range moved.Lines {
			l.ID, l.Region = fmt.Sprint(l.ID, "-", i), fmt.Sprint(l.Region, "-", i)
			all.Lines = append(all.Lines, l)
		}
	}
	return picture, all, copies
}

// BenchmarkEdit gives the time of an edit as a share of the time that
// finding the lines takes. For many copies of a page that is taken as so many times the page's.
func BenchmarkEdit(b *testing.B) {
	tile, _ := generate(b, synth.Plain, 1)
	segmenter := must(core.New(core.Options{Model: models.Default(), Backend: "cpu"}))
	found := must(segmenter.Segment(b.Context(), tile))
	start := time.Now()
	const runs = 5
	for range runs {
		must(segmenter.Segment(b.Context(), tile))
	}
	finding := time.Since(start) / runs
	for _, lines := range []int{1, 2000} {
		picture, p, copies := tiled(tile, found, lines)
		editor := must(core.NewEditor(b.Context(), picture, p))
		l := p.Lines[len(p.Lines)/2]
		middle, across := l.Baseline.Middle(), geom.Pt(0, 10*l.Height())
		for _, c := range []core.Command{
			{Op: core.OpMove, Line: l.ID, By: geom.Pt(0, 3)},
			{Op: core.OpDelete, Line: l.ID},
			{Op: core.OpSplit, Line: l.ID, At: middle},
			{Op: core.OpCut, Points: geom.Polyline{middle.Sub(across), middle.Add(across)}},
			{Op: core.OpAddRegion, Points: geom.Polyline{l.Baseline[0].Sub(across), middle.Add(across)}},
		} {
			b.Run(fmt.Sprintf("%d lines/%s", len(p.Lines), c.Op), func(b *testing.B) {
				for b.Loop() {
					must(editor.Do(b.Context(), c))
					b.StopTimer()
					editor.Undo()
					must(0, editor.Prepare(b.Context()))
					b.StartTimer()
				}
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N*copies)/finding.Seconds(), "of-finding")
			})
		}
	}
}
