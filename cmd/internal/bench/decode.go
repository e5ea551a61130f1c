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
func decodeRow(ctx context.Context, l *lab) (figures []figure, err error) {
	for _, c := range []struct {
		work, file, peer string
		command          []string // nil for Go's decoder
		leastSpeed       float64
	}{
		{"baseline JPEG, 9 megapixels", "data/fullsize/hpgtr.jpg", "Go's image/jpeg", nil, 3},
		{"baseline JPEG, 9 megapixels", "data/fullsize/hpgtr.jpg", "libjpeg-turbo, grey", []string{"djpeg", "-grayscale"}, 0.7},
		{"progressive JPEG, 19 megapixels", "data/fullsize/htromance-lat.jpg", "libjpeg-turbo, grey", []string{"djpeg", "-grayscale"}, 1},
		{"JPEG 2000, 3 megapixels", "formats/jp2/page-scan.jp2", "OpenJPEG", []string{"opj_decompress", "-o", filepath.Join(l.dir, "page.raw"), "-i"}, 0.7},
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
		figures = append(figures, figure{work: "decoding " + c.work, peer: c.peer, timings: took, leastSpeed: c.leastSpeed})
	}
	return figures, nil
}
