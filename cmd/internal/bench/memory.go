package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// peaks are two sides' peak resident memory, in MiB, and the most that ours may
// be as a multiple of theirs.
type peaks struct{ ours, theirs, most float64 }

func (p peaks) columns() string {
	met := "no"
	if p.ours <= p.most*p.theirs {
		met = "yes"
	}
	return fmt.Sprintf("%.0f MiB | %.0f MiB | %.2f× its memory | ≤ %g× | %s", p.ours, p.theirs, p.ours/p.theirs, p.most, met)
}

// segmentCommand returns the command line of mistara segment with args, building
// the program if need be.
func (l *lab) segmentCommand(ctx context.Context, args ...string) ([]string, error) {
	program := filepath.Join(l.dir, "mistara")
	_, err := os.Stat(program)
	if err != nil {
		_, err = execute(exec.CommandContext(ctx, "go", "build", "-o", program, "./cmd/mistara"))
	}
	return append([]string{program, "segment", "--quiet", "--force", "--out", filepath.Join(l.dir, "results")}, args...), err
}

// segmentPeak returns the peak memory of mistara segment, in MiB. GNU time stands
// between, since Linux counts a parent's memory into the peak of its child.
func (l *lab) segmentPeak(ctx context.Context, args ...string) (float64, error) {
	line, err := l.segmentCommand(ctx, args...)
	if err != nil {
		return 0, err
	}
	record := filepath.Join(l.dir, "peak")
	if _, err := execute(exec.CommandContext(ctx, "time", append([]string{"-f", "%M", "-o", record}, line...)...)); err != nil {
		return 0, fmt.Errorf("under GNU time (Debian's package time): %w", err)
	}
	text, err := os.ReadFile(record)
	if err != nil {
		return 0, err
	}
	kib, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	return kib / 1024, err
}
