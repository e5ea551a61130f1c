package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mistara-dev/mistara/core/synth"
)

// generatedFolder makes a folder of n files, which repeat ten generated pages, or
// a piece from the middle of each if piece is not zero.
func (ws *workspace) generatedFolder(n int, piece image.Point) (string, error) {
	g, err := synth.New(synth.Options{Kind: synth.Plain})
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(ws.dir, "pages")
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
func batchRow(ctx context.Context, ws *workspace) ([]figure, error) {
	method := "blur"
	if ws.all {
		method = "fcn"
	}
	var peak [2]float64
	for i, n := range []int{2000, 200} {
		dir, err := ws.generatedFolder(n, image.Pt(400, 300))
		if err != nil {
			return nil, err
		}
		if _, peak[i], err = ws.segmentCost(ctx, "--jobs", "2", "--method", method, "--report", filepath.Join(ws.dir, "report"), dir); err != nil {
			return nil, err
		}
	}
	return []figure{{work: "2,000 pages of 400×300 by " + method, peer: "200 such pages", memory: peaks{peak[0], peak[1], 1.2}}}, nil
}

// coresRow goes by the clock, and so needs two idle cores. Two processes that share
// nothing show the most that the machine gives.
func coresRow(ctx context.Context, ws *workspace) ([]figure, error) {
	const pages = 40
	whole, wholeErr := ws.generatedFolder(pages, image.Point{})
	half, halfErr := ws.generatedFolder(pages/2, image.Point{})
	if err := errors.Join(wholeErr, halfErr); err != nil {
		return nil, err
	}
	atOnce := func(jobs string, dirs ...string) trial {
		return func() (time.Duration, error) {
			var lines [][]string
			for i, dir := range dirs {
				line, err := ws.segmentCommand(ctx, "--jobs", jobs, "--backend", "cpu", "--out", filepath.Join(ws.dir, fmt.Sprint("results", jobs, i)), dir)
				if err != nil {
					return 0, err
				}
				lines = append(lines, line)
			}
			var all errgroup.Group
			start := time.Now()
			for _, line := range lines {
				all.Go(func() error {
					_, err := execute(exec.CommandContext(ctx, line[0], line[1:]...))
					return err
				})
			}
			err := all.Wait()
			return time.Since(start), err
		}
	}
	took, err := interleave(3, atOnce("2", whole), atOnce("1", half, half))
	if err != nil {
		return nil, err
	}
	return []figure{{work: fmt.Sprintf("%d pages on two cores, by the clock", pages), peer: "two processes, each with half", timings: took, minSpeed: 0.97}}, nil
}
