package backend

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/mistara-dev/mistara/core/nn"
)

// tolerance is the share of the largest number by which two devices may differ.
// Rounding gives a hundredth of it, and a driver that computes in half precision more.
const tolerance = 1e-3

// gpuPlaces has an element for each runner that auto has put on the GPU. Each
// has a device and buffers of its own, and a few keep a GPU busy, so the other
// jobs of a batch stay on their cores.
var gpuPlaces = make(chan struct{}, 4)

// A timer returns how long work took.
type timer func(work func()) time.Duration

func stopwatch(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// An auto runs on the CPU, and meanwhile gives a GPU a trial with its first input.
// That has the size of real work, on which a GPU's fixed delay weighs what it
// should. No run waits for the GPU to start or to compile its shaders.
type auto struct {
	Runner
	openCPU, openGPU func() (Runner, error)
	timed            timer
	outcomes         outcomeStore
	workload         string // tells this network and CPU from others

	cpuRuns atomic.Int64
	cpuTime float64 // the least for an element of the input, in nanoseconds
	trial   chan trialResult
	cancel  context.CancelFunc
	decided bool
	placed  bool
}

// A trialResult is a GPU that gives the CPU's numbers.
type trialResult struct {
	gpu  Runner  // nil if there is none
	time float64 // like cpuTime; 0 if an earlier trial found it faster
}

func (a *auto) Run(ctx context.Context, input nn.Tensor) (out nn.Tensor, err error) {
	// The CPU's first run is slow too, as it touches its memory for the first time.
	if !a.decided && a.cpuRuns.Load() >= 2 {
		select {
		case result := <-a.trial:
			a.decide(result)
		default:
		}
	}
	if a.decided {
		return a.Runner.Run(ctx, input)
	}
	took := a.timed(func() { out, err = a.Runner.Run(ctx, input) })
	if err != nil {
		return nn.Tensor{}, err
	}
	if each := float64(took) / float64(input.Len()); a.cpuRuns.Add(1) == 1 {
		a.cpuTime = each
		a.startTrial(input, out)
	} else {
		a.cpuTime = min(a.cpuTime, each)
	}
	return out, nil
}

func (a *auto) startTrial(input, want nn.Tensor) {
	select {
	case gpuPlaces <- struct{}{}:
	default:
		a.decided = true
		return
	}
	input.Data, want.Data = slices.Clone(input.Data), slices.Clone(want.Data)
	ctx, cancel := context.WithCancel(context.Background())
	a.trial, a.cancel, a.placed = make(chan trialResult), cancel, true
	go func() {
		result := a.try(ctx, input, want)
		select {
		case a.trial <- result:
		case <-ctx.Done():
			if result.gpu != nil {
				_ = result.gpu.Close() // Nobody is left to be told.
			}
		}
	}()
}

// try opens, checks and times the GPU.
func (a *auto) try(ctx context.Context, input, want nn.Tensor) trialResult {
	gpu, err := a.openGPU()
	if err != nil {
		return trialResult{}
	}
	faster, known := a.outcomes.load(a.key(gpu))
	if faster || !known {
		// The first run also compiles the shaders.
		if got, err := gpu.Run(ctx, input); err == nil && agree(got.Data, want.Data) {
			if faster {
				return trialResult{gpu: gpu}
			}
			if took, err := a.timeGPU(ctx, gpu, input); err == nil {
				return trialResult{gpu, float64(took) / float64(input.Len())}
			}
		}
	}
	_ = gpu.Close() // It is not used.
	return trialResult{}
}

// timeGPU returns the least time of a few runs.
func (a *auto) timeGPU(ctx context.Context, gpu Runner, input nn.Tensor) (least time.Duration, err error) {
	const runs = 3
	least = math.MaxInt64
	for timed := 0; timed < runs && err == nil; {
		before := a.cpuRuns.Load()
		took := a.timed(func() { _, err = gpu.Run(ctx, input) })
		// A browser has one thread, so there the GPU's answer waits for the CPU's run.
		if runtime.GOOS != "js" || a.cpuRuns.Load() == before {
			least, timed = min(least, took), timed+1
		}
	}
	return least, err
}

// key names what an outcome holds for. It has the month, as drivers change.
func (a *auto) key(gpu Runner) string {
	return gpu.Device() + "; " + a.workload + "; " + time.Now().Format("2006-01")
}

// decide goes over to the GPU if that is faster.
func (a *auto) decide(result trialResult) {
	faster := result.gpu != nil && result.time < a.cpuTime
	if a.decided = true; result.time > 0 {
		a.outcomes.save(a.key(result.gpu), faster)
	}
	if faster {
		_ = a.Runner.Close() // This only frees memory.
		a.Runner = &fallback{gpu: result.gpu, openCPU: a.openCPU}
		return
	}
	if a.endTrial(); result.gpu != nil {
		_ = result.gpu.Close() // It is not used.
	}
}

func (a *auto) endTrial() {
	if a.placed {
		a.placed = false
		a.cancel()
		<-gpuPlaces
	}
}

func (a *auto) Close() error {
	a.endTrial()
	return a.Runner.Close()
}

func agree(got, want []float32) bool {
	var size float32
	for _, v := range want {
		size = max(size, v, -v)
	}
	return slices.EqualFunc(got, want, func(a, b float32) bool { return max(a-b, b-a) <= tolerance*size })
}
