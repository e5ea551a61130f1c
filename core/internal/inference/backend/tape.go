package backend

import (
	"fmt"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/gpu"
)

// A Tape is a cpu.Tape or a gpu.Tape.
type Tape interface {
	Forward(input nn.Tensor) (output, gradient nn.Tensor, err error)
	Backward(toInput bool) nn.Tensor
	Update(nn.AdamW)
	Sync() error
	Close() error
	Device() string // for people to read
	OnGPU() bool
}

type cpuTape struct {
	*cpu.Tape
	onCPU
}

func (cpuTape) Sync() error  { return nil }
func (cpuTape) Close() error { return nil }

type gpuTape struct{ *gpu.Tape }

func (t gpuTape) Device() string { return "GPU (" + t.Adapter() + ")" }
func (gpuTape) OnGPU() bool      { return true }

// NewTape prepares g for training under a loss of the caller's own. Every output and
// gradient then passes through the host, so auto, or the empty name, takes the CPU.
func NewTape(name string, g *nn.Graph, threads int) (Tape, error) {
	switch name {
	case "", "auto", "cpu":
		t, err := cpu.NewTape(g, threads)
		return cpuTape{Tape: t}, err
	case "gpu":
		t, err := gpu.NewTape(g, gpu.Options{Software: true, InProcess: true})
		return gpuTape{t}, err
	}
	return nil, fmt.Errorf("no back end %q can train", name)
}

// NameOf returns the name of the back end that a Runner, a Learner or a Tape is on.
func NameOf(device interface{ OnGPU() bool }) string {
	if device.OnGPU() {
		return "gpu"
	}
	return "cpu"
}
