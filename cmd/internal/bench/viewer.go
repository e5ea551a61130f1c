package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"time"
)

// inViewer runs a measure of static/bench/viewer.js, which runs bin/mistara.
func inViewer(ctx context.Context, measure string, files ...string) (pairs [][2]float64, _ error) {
	var out bytes.Buffer
	cmd := exec.CommandContext(ctx, "node", append([]string{"static/bench/viewer.js", measure}, files...)...)
	cmd.Stdout = &out
	if _, err := execute(cmd); err != nil {
		return nil, fmt.Errorf("needs Chromium, and what make bench builds and installs: %w", err)
	}
	err := json.Unmarshal(out.Bytes(), &pairs)
	return pairs, err
}

func asTimings(seconds [][2]float64) (t timings) {
	for _, pair := range seconds {
		t.ours = append(t.ours, time.Duration(pair[0]*float64(time.Second)))
		t.theirs = append(t.theirs, time.Duration(pair[1]*float64(time.Second)))
	}
	return t
}

const samplePage = "static/site/sample.jpg"

// viewerRow times corrections, the opening of a book, and a viewer that is left alone.
func viewerRow(ctx context.Context, ws *workspace) ([]figure, error) {
	pattern := "../shared/data/dev/[a-c]*/001.jpg"
	if ws.all {
		pattern = "../shared/data/dev/*/*.jpg"
	}
	files, _ := filepath.Glob(pattern)
	if len(files) == 0 {
		return nil, errors.New("../shared/data/dev is missing")
	}
	edits, err := inViewer(ctx, "edit", files...)
	if err != nil {
		return nil, err
	}
	work := fmt.Sprintf("new polygons after a correction, in Chromium, on %d pages", len(files))
	figures := []figure{{work: work, peer: "finding the page's lines", timings: asTimings(edits), maxTime: 0.1}}
	for _, m := range []struct {
		figure
		measure string
		files   []string
	}{
		{figure{work: "a correction on a page of 2,000 lines", peer: "finding the page's lines", maxTime: 0.1}, "large", nil},
		{figure{work: "opening a manifest of 2,000 canvases", peer: "one of 20", maxTime: 2}, "book", nil},
		{figure{work: "Chromium with an idle viewer", peer: "one core", maxTime: 0.02}, "idle", []string{samplePage}},
	} {
		pairs, err := inViewer(ctx, m.measure, m.files...)
		if err != nil {
			return figures, err
		}
		m.timings = asTimings(pairs)
		figures = append(figures, m.figure)
	}
	return figures, nil
}

// viewerMemoryRow opens, reads and looks at page after page.
func viewerMemoryRow(ctx context.Context, _ *workspace) ([]figure, error) {
	mib, err := inViewer(ctx, "memory", samplePage)
	if err != nil {
		return nil, err
	}
	return []figure{{work: "Chromium after 200 pages in the viewer", peer: "after 20", memory: peaks{mib[0][0], mib[0][1], 1.3}}}, nil
}
