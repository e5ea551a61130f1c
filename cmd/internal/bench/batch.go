package main

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/jpeg"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/mistara-dev/mistara/core/synth"
)

// generatedFolder makes a folder of n files, which repeat ten generated pages, or
// a piece from the middle of each if piece is not zero.
func (l *lab) generatedFolder(n int, piece image.Point) (string, error) {
	g, err := synth.New(synth.Options{Kind: synth.Plain})
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(l.dir, "pages")
	var files [10]bytes.Buffer
	for i := 0; i < n && err == nil; i++ {
		file := &files[i%len(files)]
		if file.Len() == 0 {
			picture, _ := g.Page(uint64(i))
			area := picture.Rect
			if piece.X > 0 {
				area = image.Rectangle{Max: piece}.Add(area.Max.Sub(piece).Div(2))
			}
			if err := jpeg.Encode(file, picture.SubImage(area), nil); err != nil {
				return "", err
			}
		}
		err = os.WriteFile(filepath.Join(dir, fmt.Sprintf("%d.jpg", i)), file.Bytes(), 0o600)
	}
	return dir, err
}

// batchRow compares the memory of a long batch with a short one's. Pages are
// small, so that whatever grows with their number shows.
func batchRow(ctx context.Context, l *lab) ([]figure, error) {
	method := "blur"
	if l.all {
		method = "fcn"
	}
	var peak [2]float64
	for i, n := range []int{2000, 200} {
		dir, err := l.generatedFolder(n, image.Pt(400, 300))
		if err != nil {
			return nil, err
		}
		if peak[i], err = l.segmentPeak(ctx, "--jobs", "2", "--method", method, "--report", filepath.Join(l.dir, "report"), dir); err != nil {
			return nil, err
		}
	}
	return []figure{{work: "2,000 pages of 400×300 by " + method, peer: "200 such pages", memory: peaks{peak[0], peak[1], 1.2}}}, nil
}

// coresRow goes by the clock, and so needs two idle cores.
func coresRow(ctx context.Context, l *lab) ([]figure, error) {
	const pages = 30
	dir, err := l.generatedFolder(pages, image.Point{})
	if err != nil {
		return nil, err
	}
	on := func(jobs string) trial {
		return func() (time.Duration, error) {
			line, err := l.segmentCommand(ctx, "--jobs", jobs, dir)
			if err != nil {
				return 0, err
			}
			start := time.Now()
			_, err = execute(exec.CommandContext(ctx, line[0], line[1:]...))
			return time.Since(start), err
		}
	}
	took, err := interleave(3, on("2"), on("1"))
	if err != nil {
		return nil, err
	}
	return []figure{{work: fmt.Sprintf("%d pages on two cores, by the clock", pages), peer: "one core", timings: took, leastSpeed: 1.8}}, nil
}
