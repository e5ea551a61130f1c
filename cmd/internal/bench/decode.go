package main

import (
	"bytes"
	"context"
	"image/jpeg"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/mistara-dev/mistara/core/scan"
)

// decodeRow times a file's way into grey pixels. The peers that are programs
// also start and write their pixels, which costs them a few milliseconds.
func decodeRow(ctx context.Context, ws *workspace) (figures []figure, err error) {
	for _, c := range []struct {
		work, file, peer string
		command          []string // nil for Go's decoder
		minSpeed         float64
	}{
		{"baseline JPEG, 9 megapixels", "data/fullsize/hpgtr.jpg", "Go's image/jpeg", nil, 3},
		{"baseline JPEG, 9 megapixels", "data/fullsize/hpgtr.jpg", "libjpeg-turbo, grey", []string{"djpeg", "-grayscale"}, 0.7},
		{"progressive JPEG, 19 megapixels", "data/fullsize/htromance-lat.jpg", "libjpeg-turbo, grey", []string{"djpeg", "-grayscale"}, 1},
		{"JPEG 2000, 3 megapixels", "formats/jp2/page-scan.jp2", "OpenJPEG", []string{"opj_decompress", "-o", filepath.Join(ws.dir, "page.raw"), "-i"}, 0.7},
	} {
		path := filepath.Join("../shared", c.file)
		data, err := os.ReadFile(path)
		if err != nil {
			return figures, err
		}
		theirs := inProcess(func() error {
			_, err := jpeg.Decode(bytes.NewReader(data))
			return err
		})
		if c.command != nil {
			theirs = func() (time.Duration, error) {
				return execute(exec.CommandContext(ctx, c.command[0], append(c.command[1:], path)...))
			}
		}
		took, err := interleave(5, inProcess(func() error {
			_, err := scan.Decode(data)
			return err
		}), theirs)
		if err != nil {
			return figures, err
		}
		figures = append(figures, figure{work: "decoding " + c.work, peer: c.peer, timings: took, minSpeed: c.minSpeed})
	}
	return figures, nil
}

// masterRow segments a JPEG 2000 master, with and without a reason to decode all of it.
func masterRow(ctx context.Context, ws *workspace) ([]figure, error) {
	pixels, master := filepath.Join(ws.dir, "master.ppm"), filepath.Join(ws.dir, "master.jp2")
	for _, line := range [][]string{
		{"djpeg", "-outfile", pixels, "../shared/data/fullsize/htromance-lat.jpg"},
		{"opj_compress", "-i", pixels, "-o", master, "-I", "-r", "10", "-t", "1024,1024"},
	} {
		if _, err := execute(exec.CommandContext(ctx, line[0], line[1:]...)); err != nil {
			return nil, err
		}
	}
	with := func(flags ...string) trial {
		return func() (time.Duration, error) {
			line, err := ws.segmentCommand(ctx, append(flags, "--jobs", "1", "--backend", "cpu", master)...)
			if err != nil {
				return 0, err
			}
			return execute(exec.CommandContext(ctx, line[0], line[1:]...))
		}
	}
	took, err := interleave(3, with(), with("--margin", "0"))
	if err != nil {
		return nil, err
	}
	return []figure{{work: "a page from 19 megapixels of JPEG 2000 at 1:10", peer: "the same, decoded in full", timings: took, minSpeed: 1.5}}, nil
}
