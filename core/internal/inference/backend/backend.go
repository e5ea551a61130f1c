// Package backend turns the name of a back end into something that runs or
// trains a graph.
//
// The name gpu takes any adapter, and is an error where there is none. The name
// auto takes a GPU only if it is hardware, gives the CPU's numbers and is faster.
package backend

import (
	"fmt"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/gpu"
)

// A Runner is an nn.Runner that can tell where it runs now.
type Runner interface {
	nn.Runner
	Device() string // for people to read
	OnGPU() bool
}

// A Learner is an nn.Learner that can tell where it runs.
type Learner interface {
	nn.Learner
	// StepPacked is that of gpu.Learner.
	StepPacked(batch nn.PackedBatch, optimiser nn.AdamW, wait bool) (loss float64, err error)
	Device() string // for people to read
	OnGPU() bool
}

type onCPU struct{}

func (onCPU) Device() string { return "CPU (" + cpu.Instructions() + ")" }
func (onCPU) OnGPU() bool    { return false }

type cpuRunner struct {
	nn.Runner
	onCPU
}

type cpuLearner struct {
	nn.Learner
	onCPU
	unpacked nn.Batch
}

func (l *cpuLearner) StepPacked(batch nn.PackedBatch, optimiser nn.AdamW, _ bool) (float64, error) {
	batch.Unpack(&l.unpacked)
	return l.Step(l.unpacked, optimiser)
}

type gpuRunner struct{ *gpu.Runner }

func (r gpuRunner) Device() string { return "GPU (" + r.Adapter() + ")" }
func (gpuRunner) OnGPU() bool      { return true }

type gpuLearner struct{ *gpu.Learner }

func (l gpuLearner) Device() string { return "GPU (" + l.Adapter() + ")" }
func (gpuLearner) OnGPU() bool      { return true }

// NewRunner prepares g for inference. The empty name means auto. If a GPU fails
// later, the runner goes on with the CPU.
func NewRunner(name string, g *nn.Graph, threads int) (Runner, error) {
	openCPU := func() (Runner, error) {
		r, err := cpu.NewRunner(g, threads)
		return cpuRunner{Runner: r}, err
	}
	openGPU := func() (Runner, error) {
		r, err := gpu.NewRunner(g, gpu.Options{Software: name == "gpu"})
		return gpuRunner{r}, err
	}
	var r Runner
	var err error
	switch name {
	case "cpu":
		r, err = openCPU()
	case "gpu":
		r, err = openGPU()
		r = &fallback{gpu: r, openCPU: openCPU}
	case "", "auto":
		r, err = openCPU()
		r = &auto{Runner: r, openCPU: openCPU, openGPU: openGPU, timed: stopwatch, outcomes: storedOutcomes{},
			workload: fmt.Sprintf("%d nodes; %d threads of %s", len(g.Nodes), threads, cpu.Instructions())}
	default:
		err = fmt.Errorf("unknown back end %q", name)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// NewMuonLearner prepares g for training with Muon, which only the CPU has.
func NewMuonLearner(g *nn.Graph, heads []nn.Head, threads int) (Learner, error) {
	l, err := cpu.NewMuonLearner(g, heads, threads)
	if err != nil {
		return nil, err
	}
	return &cpuLearner{Learner: l}, nil
}

// NewLearner prepares g for training. The empty name means auto. A GPU that
// fails later takes the newest weights with it, so that is an error.
func NewLearner(name string, g *nn.Graph, heads []nn.Head, threads int) (Learner, error) {
	openCPU := func(g *nn.Graph) (Learner, error) {
		l, err := cpu.NewLearner(g, heads, threads)
		if err != nil {
			return nil, err
		}
		return &cpuLearner{Learner: l}, nil
	}
	// A driver that crashes does so in the trial, which may have a process of its own.
	options := gpu.Options{Software: name == "gpu", InProcess: name == "gpu"}
	openGPU := func(g *nn.Graph) (Learner, error) {
		l, err := gpu.NewLearner(g, heads, options)
		if err != nil {
			return nil, err
		}
		return gpuLearner{l}, nil
	}
	switch name {
	case "cpu":
		return openCPU(g)
	case "gpu":
		return openGPU(g)
	case "", "auto":
		if learnsBetter(g, trialPatches(g), openGPU, openCPU, stopwatch) {
			options.InProcess = true
			if l, err := openGPU(g); err == nil {
				return l, nil
			}
		}
		return openCPU(g)
	}
	return nil, fmt.Errorf("no back end %q can train", name)
}
