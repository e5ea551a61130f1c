package backend

import (
	"context"

	"github.com/mistara-dev/mistara/core/nn"
)

// A fallback runs on a GPU until that fails, and on the CPU from then on.
type fallback struct {
	gpu, cpu Runner // cpu is nil before the failure
	openCPU  func() (Runner, error)
	failure  error
}

func (f *fallback) Run(ctx context.Context, input nn.Tensor) (nn.Tensor, error) {
	if f.cpu != nil {
		return f.cpu.Run(ctx, input)
	}
	out, failure := f.gpu.Run(ctx, input)
	if failure == nil || ctx.Err() != nil {
		return out, failure
	}
	cpu, err := f.openCPU()
	if err != nil {
		return nn.Tensor{}, err
	}
	// An input that the CPU refuses too is no fault of the GPU's.
	if out, err = cpu.Run(ctx, input); err != nil {
		_ = cpu.Close()
		return nn.Tensor{}, err
	}
	_ = f.gpu.Close() // It has failed already.
	f.cpu, f.failure = cpu, failure
	return out, nil
}

func (f *fallback) Device() string {
	if f.cpu != nil {
		return f.cpu.Device() + ", since " + f.failure.Error()
	}
	return f.gpu.Device()
}

func (f *fallback) OnGPU() bool { return f.cpu == nil }

func (f *fallback) Close() error {
	if f.cpu != nil {
		return f.cpu.Close()
	}
	return f.gpu.Close()
}
