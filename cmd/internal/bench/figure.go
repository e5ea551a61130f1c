package main

import (
	"fmt"
	"runtime"
	"slices"
	"time"
)

// A trial does a piece of work once, and returns the time that it took.
type trial func() (time.Duration, error)

// timings has one time of each side for each round.
type timings struct{ ours, theirs []time.Duration }

// warm leaves out the first round, in which both sides set up their memory.
func (t timings) warm() timings { return timings{t.ours[1:], t.theirs[1:]} }

// interleave runs the two trials in turn, changing which goes first.
func interleave(rounds int, ours, theirs trial) (timings, error) {
	var took [2][]time.Duration
	for round := range rounds {
		for _, side := range []int{round % 2, 1 - round%2} {
			d, err := []trial{ours, theirs}[side]()
			if err != nil {
				return timings{}, err
			}
			took[side] = append(took[side], d)
		}
	}
	return timings{took[0], took[1]}, nil
}

// inProcess times work by the CPU time of this process, on one thread.
func inProcess(work func() error) trial {
	return func() (time.Duration, error) {
		runtime.GC()
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		before := cpuTime()
		err := work()
		return cpuTime() - before, err
	}
}

// A figure is one line of the table. It has one of the two targets.
type figure struct {
	work, peer string
	timings
	minSpeed float64 // our speed as a multiple of the peer's
	maxTime  float64 // our time as a multiple of the peer's
	memory   peaks   // in place of the times and their target
}

const tableHead = `| Work | Peer | Ours | Peer's | Ratio (range) | Target | Met |
|---|---|--:|--:|---|---|---|
`

func (f figure) String() string {
	if f.memory.maxRatio > 0 {
		return fmt.Sprintf("| %s | %s | %s |", f.work, f.peer, f.memory.columns())
	}
	ratios := make([]float64, len(f.ours))
	for i := range ratios {
		if ratios[i] = float64(f.theirs[i]) / float64(f.ours[i]); f.maxTime > 0 {
			ratios[i] = 1 / ratios[i]
		}
	}
	ratio := median(ratios)
	of, target, met := "speed", fmt.Sprintf("≥ %g×", f.minSpeed), ratio >= f.minSpeed
	if f.maxTime > 0 {
		of, target, met = "time", fmt.Sprintf("≤ %g×", f.maxTime), ratio <= f.maxTime
	}
	return fmt.Sprintf("| %s | %s | %.0f ms | %.0f ms | %.2f× its %s (%.2f–%.2f) | %s | %s |",
		f.work, f.peer, median(f.ours).Seconds()*1000, median(f.theirs).Seconds()*1000,
		ratio, of, slices.Min(ratios), slices.Max(ratios), target, map[bool]string{true: "yes", false: "no"}[met])
}

func median[T time.Duration | float64](values []T) T {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
