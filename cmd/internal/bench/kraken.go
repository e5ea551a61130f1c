package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// krakenCache is shared with make interop. A page that kraken has done is not done
// again, since each takes it as long as most rows take.
const krakenCache = ".cache/kraken"

// krakenRow compares a page's CPU time and the peak memory with those of kraken's
// default segmenter. Our time includes starting the program, and kraken's does not.
func krakenRow(ctx context.Context, ws *workspace) ([]figure, error) {
	files, err := ws.realPages("dev", 10)
	if err != nil {
		return nil, err
	}
	args := []string{"cmd/internal/interop/peers/kraken_segment.py", "../shared", krakenCache}
	for _, name := range files {
		args = append(args, strings.TrimPrefix(name, "../shared/"))
	}
	if _, err := execute(exec.CommandContext(ctx, ".cache/interop/bin/python", args...)); err != nil {
		return nil, fmt.Errorf("%w; make bench installs kraken", err)
	}
	var took timings
	memory := peaks{maxRatio: 0.1}
	for i, name := range files {
		text, err := os.ReadFile(filepath.Join(krakenCache, strings.TrimSuffix(args[3+i], ".jpg")+".cost"))
		if err != nil {
			return nil, err
		}
		var seconds, bytes float64
		if _, err := fmt.Sscan(string(text), &seconds, &bytes); err != nil {
			return nil, fmt.Errorf("kraken's cost of %s: %w", name, err)
		}
		ours, peak, err := ws.segmentCost(ctx, "--jobs", "1", "--backend", "cpu", name)
		if err != nil {
			return nil, err
		}
		took.ours, took.theirs = append(took.ours, ours), append(took.theirs, time.Duration(seconds*float64(time.Second)))
		memory.ours, memory.theirs = max(memory.ours, peak), max(memory.theirs, bytes/(1<<20))
	}
	const peer = "kraken's default segmenter"
	return []figure{
		{work: fmt.Sprintf("a whole page, one core (%d of data/dev)", len(files)), peer: peer, timings: took, minSpeed: 50},
		{work: "the same, peak memory", peer: peer, memory: memory},
	}, nil
}
