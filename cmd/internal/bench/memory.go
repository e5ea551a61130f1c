package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// peaks are two sides' peak resident memory, in MiB, and the most that ours may
// be as a multiple of theirs.
type peaks struct{ ours, theirs, maxRatio float64 }

func (p peaks) columns() string {
	met := "no"
	if p.ours <= p.maxRatio*p.theirs {
		met = "yes"
	}
	return fmt.Sprintf("%.0f MiB | %.0f MiB | %.2f× its memory | ≤ %g× | %s", p.ours, p.theirs, p.ours/p.theirs, p.maxRatio, met)
}

// segmentCommand returns the command line of mistara segment with args, building
// the program if need be.
func (ws *workspace) segmentCommand(ctx context.Context, args ...string) ([]string, error) {
	program := filepath.Join(ws.dir, "mistara")
	_, err := os.Stat(program)
	if err != nil {
		_, err = execute(exec.CommandContext(ctx, "go", "build", "-o", program, "./cmd/mistara"))
	}
	return append([]string{program, "segment", "--quiet", "--force", "--out", filepath.Join(ws.dir, "results")}, args...), err
}

// segmentCost returns the CPU time of mistara segment, and its peak memory in MiB. GNU
// time stands between, since Linux counts a parent's memory into the peak of its child.
func (ws *workspace) segmentCost(ctx context.Context, args ...string) (time.Duration, float64, error) {
	line, err := ws.segmentCommand(ctx, args...)
	if err != nil {
		return 0, 0, err
	}
	record := filepath.Join(ws.dir, "peak")
	took, err := execute(exec.CommandContext(ctx, "time", append([]string{"-f", "%M", "-o", record}, line...)...))
	if err != nil {
		return 0, 0, fmt.Errorf("under GNU time (Debian's package time): %w", err)
	}
	text, err := os.ReadFile(record)
	if err != nil {
		return 0, 0, err
	}
	kib, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	return took, kib / 1024, err
}
