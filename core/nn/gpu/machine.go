package gpu

import (
	"context"
	"fmt"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// Systems reset a GPU that is busy for about two seconds. These limits, in
// multiply-adds, are 40 ms and one second of a weak GPU's 50 GFLOP/s. The default
// network's largest tile stays well within one submission.
const (
	dispatchWork   = 1e9
	submissionWork = 25e9
	// discreteSpeed is how many times faster a weak discrete GPU is than that.
	discreteSpeed = 8
)

// A machine is what running and learning share: a device with the weights on it,
// and the program for one shape of input.
type machine struct {
	device  device.Device
	graph   *nn.Graph
	layout  *layout
	sizes   map[int]int // of the device's buffers, in bytes
	ends    []int       // the number of dispatches up to the end of each submission
	phases  []int       // the first submission of each phase, and then the number of all
	pending chan error  // from a submission that nobody has waited for to the end

	dispatchWork, submissionWork float64
}

func (m *machine) open(g *nn.Graph, opts Options) error {
	d, err := device.Open(opts.Software, opts.InProcess)
	if err != nil {
		return err
	}
	*m = machine{device: d, graph: g, layout: newLayout(g), sizes: map[int]int{}, dispatchWork: dispatchWork, submissionWork: submissionWork}
	m.fill(paramsBuffer, device.Bytes(m.layout.pack(values)))
	return nil
}

// Adapter names the GPU.
func (m *machine) Adapter() string {
	a := m.device.Adapter()
	if a.Software {
		return "software: " + a.Name
	}
	return a.Name
}

// Close destroys the device.
func (m *machine) Close() error {
	m.device.Close()
	return nil
}

// reserve grows a buffer to at least size bytes. Growing loses its contents.
func (m *machine) reserve(buffer, size int) {
	if size = max(size, device.ArgsSize); size > m.sizes[buffer] {
		m.sizes[buffer] = size
		m.device.Allocate(buffer, size)
	}
}

func (m *machine) fill(buffer int, data []byte) {
	m.reserve(buffer, len(data))
	m.device.Write(buffer, data)
}

// load puts p on the device, with its kernels cut into dispatches and
// submissions that are short enough. After an error the last program still stands.
func (m *machine) load(p *program) error {
	if most := m.device.Adapter().MaxBuffer; p.largest > float64(most) {
		return fmt.Errorf("a tensor of %.0f MiB is too large for this GPU, which takes %d MiB", p.largest/(1<<20), most>>20)
	}
	for i, size := range p.assignBuffers() {
		m.reserve(firstTensorBuffer+i, size)
	}
	var dispatches []device.Dispatch
	var args []int32
	m.ends, m.phases = m.ends[:0], []int{0}
	work := 0.0
	for n, k := range p.kernels {
		if slices.Contains(p.phases, n) {
			m.ends, work = append(m.ends, len(dispatches)), 0
			m.phases = append(m.phases, len(m.ends))
		}
		buffers := make([]int, len(k.tensors))
		for i, t := range k.tensors {
			buffers[i] = t.buffer
		}
		most := int(min(device.MaxGroups, max(1, m.dispatchWork/max(1, k.groupWork))))
		each := ceilDiv(k.groups, ceilDiv(k.groups, most))
		for first := 0; first < k.groups; first += each {
			groups := min(each, k.groups-first)
			cost := float64(groups) * k.groupWork
			if work += cost; work > m.submissionWork && len(dispatches) > 0 {
				m.ends, work = append(m.ends, len(dispatches)), cost
			}
			dispatches = append(dispatches, device.Dispatch{Shader: k.shader, Buffers: buffers, Groups: groups})
			args = append(args, k.uniform(first)...)
		}
	}
	m.ends = append(m.ends, len(dispatches))
	m.phases = append(m.phases, len(m.ends))
	m.fill(device.ArgsBuffer, device.Bytes(args))
	m.device.Load(dispatches)
	return nil
}

// run runs a program of one phase and reads t.
func (m *machine) run(ctx context.Context, t *tensor, result []float32) error {
	return m.runPhase(ctx, 0, t, result)
}

// runPhase runs a phase of the program and reads t. A submission cannot be withdrawn,
// so after a cancel it goes on alone, and the next call must await it.
func (m *machine) runPhase(ctx context.Context, phase int, t *tensor, result []float32) error {
	first, ends := 0, m.ends[m.phases[phase]:m.phases[phase+1]]
	if phase > 0 {
		first = m.ends[m.phases[phase]-1]
	}
	for i, end := range ends {
		wanted := result[:1]
		if i == len(ends)-1 {
			wanted = result
		}
		done := make(chan error, 1)
		go func(first int) { done <- m.device.Run(first, end, t.buffer, device.Bytes(wanted)) }(first)
		m.pending, first = done, end
		if err := m.await(ctx); err != nil {
			return err
		}
	}
	return nil
}

// await waits until the device is free.
func (m *machine) await(ctx context.Context) error {
	if err := ctx.Err(); err != nil || m.pending == nil {
		return err
	}
	select {
	case err := <-m.pending:
		m.pending = nil
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}
