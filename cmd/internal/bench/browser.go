package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/models"
)

// startChromium starts a side of static/bench/chromium.js, which runs bin/mistara.
func startChromium(ctx context.Context, side string, args ...string) (*peer, error) {
	p, err := startPeer(ctx, "node", append([]string{"static/bench/chromium.js", side}, args...)...)
	if err != nil {
		return nil, fmt.Errorf("needs Chromium, and what make bench builds and installs: %w", err)
	}
	return p, nil
}

// browserNetworkRow runs the default network on one input of a usual page's size.
func browserNetworkRow(ctx context.Context, ws *workspace) ([]figure, error) {
	return networkBesideOnnxruntime(ctx, ws, "wasm", 1280, 960, 9, 1.5)
}

// browserWebGPURow has a small input and few rounds, for a software adapter's sake.
func browserWebGPURow(ctx context.Context, ws *workspace) ([]figure, error) {
	return networkBesideOnnxruntime(ctx, ws, "webgpu", 256, 256, 5, 1)
}

func networkBesideOnnxruntime(ctx context.Context, ws *workspace, backend string, height, width, rounds int, minSpeed float64) ([]figure, error) {
	program := filepath.Join(ws.dir, "network.wasm")
	build := exec.CommandContext(ctx, "go", "build", "-trimpath", "-tags", "wasmsimd", "-o", program, "./cmd/internal/bench/inbrowser")
	build.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	if _, err := execute(build); err != nil {
		return nil, err
	}
	model, channels, err := lineNetwork()
	if err != nil {
		return nil, err
	}
	// A pixel's channels are equal. Ours lie side by side, and the peer's in planes.
	r := rand.New(rand.NewPCG(1, 1))
	var plane, pixels []byte
	for range height * width {
		sample := binary.LittleEndian.AppendUint32(nil, math.Float32bits(r.Float32()))
		plane, pixels = append(plane, sample...), append(pixels, bytes.Repeat(sample, channels)...)
	}
	modelFile, modelErr := ws.write("network.onnx", model)
	ourInput, ourErr := ws.write("pixels", pixels)
	theirInput, theirErr := ws.write("planes", bytes.Repeat(plane, channels))
	if err := errors.Join(modelErr, ourErr, theirErr); err != nil {
		return nil, err
	}
	h, w := strconv.Itoa(height), strconv.Itoa(width)
	ours, err := startChromium(ctx, "network", program, modelFile, ourInput, h, w, backend)
	if err != nil {
		return nil, err
	}
	defer ours.close()
	theirs, err := startChromium(ctx, "onnxruntime", modelFile, theirInput, h, w, backend)
	if err != nil {
		return nil, err
	}
	defer theirs.close()

	took, err := interleave(rounds, ours.round, theirs.round)
	if err != nil {
		return nil, err
	}
	if !(math.Abs(ours.check-theirs.check) < 1e-3) {
		return nil, fmt.Errorf("the mean of our output is %v and of the peer's %v", ours.check, theirs.check)
	}
	work := fmt.Sprintf("the network on %d×%d, %s", width, height, ours.name)
	return []figure{{work: work, peer: theirs.name, timings: took, minSpeed: minSpeed}}, nil
}

// browserPagesRow takes real pages from the file's bytes to PAGE XML.
func browserPagesRow(ctx context.Context, ws *workspace) (figures []figure, _ error) {
	segmenter, err := core.New(core.Options{Model: models.Default(), Backend: "cpu", Threads: 1})
	if err != nil {
		return nil, err
	}
	defer segmenter.Close() //nolint:errcheck // The CPU holds nothing.
	for _, set := range []struct {
		name  string
		every int
	}{{"dev", 6}, {"fullsize", 1}} {
		files, err := ws.realPages(set.name, set.every)
		if err != nil {
			return figures, err
		}
		took, err := pagesBesideNative(ctx, segmenter, files)
		if err != nil {
			return figures, err
		}
		work := fmt.Sprintf("%d pages of data/%s in Chromium, one Worker", len(files), set.name)
		figures = append(figures, figure{work: work, peer: "our native build, one core", timings: took, maxTime: 2.5})
	}
	return figures, nil
}

func pagesBesideNative(ctx context.Context, segmenter *core.Segmenter, files []string) (timings, error) {
	browser, err := startChromium(ctx, "pages", append([]string{"1"}, files...)...)
	if err != nil {
		return timings{}, err
	}
	defer browser.close()
	var lines int
	native := inProcess(func() error {
		lines = 0
		for _, name := range files {
			n, err := segmentToXML(ctx, segmenter, name)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			lines += n
		}
		return nil
	})
	if _, err := native(); err != nil { // The browser has had a first round too.
		return timings{}, err
	}
	took, err := interleave(3, browser.round, native)
	if err == nil && math.Abs(browser.check/float64(lines)-1) > 0.01 {
		err = fmt.Errorf("the browser found %v lines and the native build %d", browser.check, lines)
	}
	return took, err
}

func segmentToXML(ctx context.Context, segmenter *core.Segmenter, name string) (lines int, _ error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return 0, err
	}
	picture, err := scan.DecodeYCbCr(data)
	if err != nil {
		return 0, err
	}
	p, err := segmenter.Segment(ctx, picture)
	if err != nil {
		return 0, err
	}
	p.Image = name
	return len(p.Lines), format.Write(io.Discard, "page", p, format.Options{})
}
