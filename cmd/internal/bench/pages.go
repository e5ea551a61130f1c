package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/models"
)

// realPages returns every so many pages of a folder of ../shared/data, or all of
// them with the flag -all.
func (ws *workspace) realPages(set string, every int) (files []string, err error) {
	flat, _ := filepath.Glob(filepath.Join("../shared/data", set, "*.jpg"))
	nested, _ := filepath.Glob(filepath.Join("../shared/data", set, "*", "*.jpg"))
	for i, name := range append(flat, nested...) {
		if ws.all || i%every == 0 {
			files = append(files, name)
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("../shared/data/%s is missing", set)
	}
	return files, nil
}

// eachFile returns a trial that takes the next of files each time, so that a
// round is a page.
func eachFile(files []string, do func(name string) (time.Duration, error)) trial {
	return func() (time.Duration, error) {
		name := files[0]
		files = files[1:]
		return do(name)
	}
}

// tesseractRow starts both programs anew for each page, from file to file.
func tesseractRow(ctx context.Context, ws *workspace) (figures []figure, _ error) {
	version, err := exec.CommandContext(ctx, "tesseract", "--version").Output()
	if err != nil {
		return nil, fmt.Errorf("needs Debian's tesseract-ocr and tesseract-ocr-eng: %w", err)
	}
	name, _, _ := strings.Cut(string(version), "\n")
	onOneCore := func(line ...string) (time.Duration, error) {
		cmd := exec.CommandContext(ctx, line[0], line[1:]...)
		cmd.Env = append(os.Environ(), "GOMAXPROCS=1", "OMP_THREAD_LIMIT=1")
		return execute(cmd)
	}
	for _, set := range []struct {
		name  string
		every int
		speed float64
	}{{"dev", 10, 10}, {"fullsize", 3, 2}} {
		files, err := ws.realPages(set.name, set.every)
		if err != nil {
			return figures, err
		}
		took, err := interleave(len(files), eachFile(files, func(name string) (time.Duration, error) {
			line, err := ws.segmentCommand(ctx, "--jobs", "1", "--backend", "cpu", name)
			if err != nil {
				return 0, err
			}
			return onOneCore(line...)
		}), eachFile(files, func(name string) (time.Duration, error) {
			return onOneCore("tesseract", name, filepath.Join(ws.dir, "tesseract"), "hocr")
		}))
		if err != nil {
			return figures, err
		}
		work := fmt.Sprintf("a whole page, one core (%d of data/%s)", len(files), set.name)
		figures = append(figures, figure{work: work, peer: name + ", hOCR", timings: took, minSpeed: set.speed})
	}
	return figures, nil
}

// onePageRow goes by the clock, and so needs two idle cores.
func onePageRow(ctx context.Context, ws *workspace) ([]figure, error) {
	files, err := ws.realPages("dev", 4)
	if err != nil {
		return nil, err
	}
	var trials []trial
	for _, cores := range []int{2, 1} {
		s, err := core.New(core.Options{Model: models.Default(), Backend: "cpu", Threads: cores})
		if err != nil {
			return nil, err
		}
		defer s.Close() //nolint:errcheck // It holds only memory.
		trials = append(trials, eachFile(append(files[:1:1], files...), func(name string) (time.Duration, error) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			start := time.Now()
			_, err := segmentToXML(ctx, s, name)
			return time.Since(start), err
		}))
	}
	took, err := interleave(1+len(files), trials[0], trials[1])
	if err != nil {
		return nil, err
	}
	work := fmt.Sprintf("one page on two cores, by the clock (%d of data/dev)", len(files))
	return []figure{{work: work, peer: "one core", timings: took.warm(), minSpeed: 1.5}}, nil
}

// stages is the CPU time of one page. preparing is all that precedes a run of
// the network, and after all that follows the last.
type stages struct{ decoding, preparing, network, after time.Duration }

// splitPage tells the network from the rest by the detector's progress, which
// is reported before each tile and rises only over one.
func splitPage(ctx context.Context, s *core.Segmenter, name string) (t stages, _ error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return t, err
	}
	mark, done := cpuTime(), 0.0
	lap := func(stage *time.Duration) {
		now := cpuTime()
		*stage, mark = *stage+now-mark, now
	}
	picture, err := scan.DecodeYCbCr(data)
	if err != nil {
		return t, err
	}
	lap(&t.decoding)
	p, err := s.Segment(core.WithProgress(ctx, func(stage string, now float64) {
		if stage == "detect" && now > done+1e-9 {
			lap(&t.network)
		} else if stage == "detect" {
			lap(&t.preparing)
		}
		done = now
	}), picture)
	if err == nil {
		p.Image = name
		err = format.Write(io.Discard, "page", p, format.Options{})
	}
	lap(&t.after)
	return t, err
}

// afterRow also logs how a page's time is split.
func afterRow(ctx context.Context, ws *workspace) (figures []figure, _ error) {
	s, err := core.New(core.Options{Model: models.Default(), Backend: "cpu", Threads: 1})
	if err != nil {
		return nil, err
	}
	defer s.Close() //nolint:errcheck // It holds only memory.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, set := range []struct {
		name  string
		every int
	}{{"dev", 4}, {"fullsize", 1}} {
		files, err := ws.realPages(set.name, set.every)
		if err != nil {
			return figures, err
		}
		var took timings
		var sum stages
		for i, name := range append(files[:1:1], files...) {
			t, err := splitPage(ctx, s, name)
			if err != nil {
				return figures, err
			}
			if i > 0 { // the first warms up
				took.ours, took.theirs = append(took.ours, t.after), append(took.theirs, t.network)
				sum = stages{sum.decoding + t.decoding, sum.preparing + t.preparing, sum.network + t.network, sum.after + t.after}
			}
		}
		mean := func(d time.Duration) int64 { return d.Milliseconds() / int64(len(files)) }
		log.Printf("a mean page of data/%s takes %d ms to decode, %d to scale, %d in the network and %d after it",
			set.name, mean(sum.decoding), mean(sum.preparing), mean(sum.network), mean(sum.after))
		work := fmt.Sprintf("everything after the network (%d of data/%s)", len(files), set.name)
		figures = append(figures, figure{work: work, peer: "the network", timings: took, maxTime: 1})
	}
	return figures, nil
}
