package gpu

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// A spy is a device that counts calls, and can act before a run.
type spy struct {
	device.Device
	runs, loads, allocations, dispatches int
	maxBuffer                            int
	beforeRun                            func()
}

func (s *spy) Adapter() device.Adapter { return device.Adapter{MaxBuffer: s.maxBuffer} }

func (s *spy) Allocate(buffer, size int) {
	s.allocations++
	s.Device.Allocate(buffer, size)
}

func (s *spy) Load(dispatches []device.Dispatch) {
	s.loads, s.dispatches = s.loads+1, len(dispatches)
	s.Device.Load(dispatches)
}

func (s *spy) Run(first, end, buffer int, result []byte) error {
	s.runs++
	s.beforeRun()
	return s.Device.Run(first, end, buffer, result)
}

func assertEqualsCPU(t *testing.T, r *Runner, shape nn.Shape) {
	t.Helper()
	input := noiseTensor(rand.New(rand.NewPCG(uint64(shape.H), uint64(shape.W))), shape)
	onCPU, err := cpu.NewRunner(r.graph, 1)
	must(t, err)
	want, err := onCPU.Run(t.Context(), input)
	must(t, err)
	got, err := r.Run(t.Context(), input)
	must(t, err)
	if got.Shape != want.Shape {
		t.Fatalf("the output is %v, want %v", got.Shape, want.Shape)
	}
	assertClose(t, "output", got.Data, want.Data, 2e-5)
}

// The steps share one runner, since compiling its shaders takes longer than all of them.
func TestRunner(t *testing.T) {
	g, err := nn.Fold(oddNet())
	must(t, err)
	testenv.GPU(t)
	r, err := NewRunner(g, anyAdapter)
	must(t, err)
	t.Log(r.Adapter())
	s := &spy{Device: r.device, maxBuffer: 1 << 20, beforeRun: func() {}}
	r.device = s
	defer func() { must(t, r.Close()) }()
	picture := func(n, height, width int) nn.Shape { return nn.Shape{N: n, H: height, W: width, C: 1} }

	t.Run("equals the CPU on any shape, in one submission", func(t *testing.T) {
		for i, shape := range []nn.Shape{picture(1, 4, 4), picture(2, 68, 44), picture(3, 12, 100), picture(1, 36, 20)} {
			if assertEqualsCPU(t, r, shape); s.runs != i+1 {
				t.Errorf("%d tiles took %d submissions", i+1, s.runs)
			}
		}
	})
	t.Run("reuses its program and its buffers", func(t *testing.T) {
		s.loads, s.allocations = 0, 0
		assertEqualsCPU(t, r, picture(1, 36, 20))
		assertEqualsCPU(t, r, picture(2, 68, 44))
		if s.loads != 1 || s.allocations != 0 {
			t.Errorf("%d programs were loaded and %d buffers made", s.loads, s.allocations)
		}
	})
	t.Run("cuts long work short", func(t *testing.T) {
		whole := s.dispatches
		r.dispatchWork, r.submissionWork, s.runs = 3e5, 2e6, 0
		defer func() { r.dispatchWork, r.submissionWork = dispatchWork, submissionWork }()
		if assertEqualsCPU(t, r, picture(1, 84, 92)); s.dispatches < 2*whole || s.runs < 3 {
			t.Errorf("%d dispatches became %d, in %d submissions", whole, s.dispatches, s.runs)
		}
	})
	t.Run("refuses an input and goes on", func(t *testing.T) {
		for want, shape := range map[string]nn.Shape{"too large for this GPU": picture(1, 512, 512), "twice the size": picture(1, 6, 6), "empty": picture(0, 4, 4)} {
			if _, err := r.Run(t.Context(), nn.NewTensor(shape)); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%v gave %v", shape, err)
			}
		}
		assertEqualsCPU(t, r, picture(1, 84, 92))
	})
	t.Run("returns at a cancel and goes on", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		returned := make(chan struct{})
		s.beforeRun = func() {
			cancel()
			<-returned
		}
		_, err := r.Run(ctx, nn.NewTensor(picture(1, 8, 8)))
		if close(returned); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		assertEqualsCPU(t, r, picture(1, 12, 8))
	})
	t.Run("fails once its device is destroyed", func(t *testing.T) {
		s.beforeRun = s.Close
		for range 2 {
			if _, err := r.Run(t.Context(), nn.NewTensor(picture(1, 8, 8))); err == nil || !strings.HasPrefix(err.Error(), "the GPU failed") {
				t.Errorf("got %v", err)
			}
		}
	})
}

func TestTheDeviceReportsItsErrors(t *testing.T) {
	for want, call := range map[string]func(device.Device){
		"size":   func(d device.Device) { d.Allocate(firstTensorBuffer, 1<<45) },
		"broken": func(d device.Device) { d.Load([]device.Dispatch{{Shader: "broken", Groups: 1}}) },
	} {
		m := openMachine(t)
		m.reserve(device.ArgsBuffer, 0)
		call(m.device)
		if err := m.device.Run(0, 0, paramsBuffer, make([]byte, 4)); err == nil || !strings.Contains(strings.ToLower(err.Error()), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func TestAnUnknownOperatorIsNamed(t *testing.T) {
	if _, err := NewRunner(oddNet(), anyAdapter); err == nil || !strings.Contains(err.Error(), "NormRelu does not run on the GPU") {
		t.Errorf("got %v", err)
	}
}
