package main

import (
	"context"
	"image"
	"image/draw"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

func largePageRow(ctx context.Context, ws *workspace) ([]figure, error) {
	_, peak, err := ws.segmentCost(ctx, "--jobs", "2", "../shared/data/fullsize/htromance-lat.jpg")
	if err != nil {
		return nil, err
	}
	return []figure{{work: "a page of 19 megapixels", peer: "the budget", memory: peaks{peak, 300, 1}}}, nil
}

// tiled repeats a picture, which multiplies its pixels, lines and components.
func tiled(picture *image.Gray, across, down int) *image.Gray {
	size := picture.Rect.Size()
	out := image.NewGray(image.Rect(0, 0, across*size.X, down*size.Y))
	for i := range across * down {
		draw.Draw(out, picture.Rect.Add(image.Pt(i%across*size.X, i/across*size.Y)), picture, image.Point{}, draw.Src)
	}
	return out
}

// dotted adds a dot of 2×2 pixels to a share of the cells of a 4×4 screen.
func dotted(picture *image.Gray, share float64) *image.Gray {
	out, r := tiled(picture, 1, 1), rand.New(rand.NewPCG(1, 1))
	for y := 0; y < out.Rect.Dy(); y += 4 {
		for x := 0; x < out.Rect.Dx(); x += 4 {
			if r.Float64() < share {
				draw.Draw(out, image.Rect(x, y, x+2, y+2), image.Black, image.Point{}, draw.Src)
			}
		}
	}
	return out
}

// growthRow checks that time grows no faster than the page.
func growthRow(ctx context.Context, _ *workspace) (figures []figure, err error) {
	g, err := synth.New(synth.Options{Kind: synth.Plain})
	if err != nil {
		return nil, err
	}
	s, err := core.New(core.Options{Model: models.Default(), Backend: "cpu", Threads: 1})
	if err != nil {
		return nil, err
	}
	defer s.Close() //nolint:errcheck // The figures are taken by then.
	segment := func(picture *image.Gray) trial {
		return inProcess(func() error { _, err := s.Segment(ctx, picture); return err })
	}
	picture, _ := g.Page(1)
	for _, c := range []struct {
		work, peer   string
		large, small *image.Gray
	}{
		{"ten generated pages on one sheet", "one of them", tiled(picture, 5, 2), picture},
		{"a page under a halftone screen", "a tenth of its dots", dotted(picture, 1), dotted(picture, 0.1)},
	} {
		took, err := interleave(3, segment(c.large), segment(c.small))
		if err != nil {
			return figures, err
		}
		figures = append(figures, figure{work: c.work, peer: c.peer, timings: took, maxTime: 12})
	}
	return figures, nil
}
