//go:build (linux || darwin || windows) && (amd64 || arm64) && !nogpu

package device

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"unsafe"
)

// A native is a device of wgpu-native. After its first error it does nothing.
type native struct {
	wgpu          *api
	number        uintptr // for callbacks
	adapter       Adapter
	device, queue handle
	buffers       map[int]handle
	pipelines     map[string]pipeline
	steps         []step
	result        handle // the buffer that is mapped for reading
	resultSize    int
	mapped        atomic.Bool
	err           atomic.Pointer[error]
	busy          sync.Mutex // keeps Close from a call that is under way
}

type pipeline struct{ handle, layout handle }

type step struct {
	pipeline, bindings handle
	groups             int
}

func openNative(library string, software bool) (*native, error) {
	wgpu, err := loadAPI(library)
	if err != nil {
		return nil, fmt.Errorf("%s does not load as wgpu-native %d: %w", library, libraryVersion, err)
	}
	n := &native{wgpu: wgpu, buffers: map[int]handle{}, pipelines: map[string]pipeline{}}
	instance := wgpu.CreateInstance(&instanceDescriptor{extras: &instanceExtras{chain: chain{kind: typeInstance}, backends: primaryBackends}})
	defer wgpu.InstanceRelease(instance)
	adapter, info := n.fastestAdapter(instance)
	if adapter == 0 {
		return nil, fmt.Errorf("%w: is a driver for Vulkan, Metal or DirectX 12 installed?", errNoAdapter)
	}
	defer wgpu.AdapterRelease(adapter)
	var most limits
	wgpu.AdapterGetLimits(adapter, &most)
	n.adapter = Adapter{
		Name:      info.device.String() + ", " + backendNames[info.backend],
		Software:  info.kind == adapterCPU,
		Discrete:  info.kind == adapterDiscrete,
		MaxBuffer: int(min(most.maxBindingSize, most.maxBufferSize, maxBuffer)),
	}
	if err := n.adapter.accept(software); err != nil {
		return nil, err
	}

	c := sharedCallbacks()
	n.number = c.count.Add(1)
	c.devices.Store(n.number, n)
	// wgpu-native answers before it returns.
	descriptor := &deviceDescriptor{limits: &most, lost: n.callback(c.failed), onError: c.failed, errorData: [2]uintptr{n.number, n.number}}
	wgpu.AdapterRequestDevice(adapter, descriptor, n.callback(c.opened))
	if err := n.failure(); err != nil {
		c.devices.Delete(n.number)
		return nil, fmt.Errorf("%s: %w", n.adapter.Name, err)
	}
	n.queue = wgpu.DeviceGetQueue(n.device)
	return n, nil
}

func (n *native) failure() error {
	if err := n.err.Load(); err != nil {
		return *err
	}
	return nil
}

// do makes a call, unless the device has failed or is closed.
func (n *native) do(call func()) {
	n.busy.Lock()
	defer n.busy.Unlock()
	if n.failure() == nil {
		call()
	}
}

func (n *native) Adapter() Adapter { return n.adapter }

// fastestAdapter prefers a discrete GPU to an integrated one, and any to software.
func (n *native) fastestAdapter(instance handle) (best handle, bestInfo adapterInfo) {
	adapters := make([]handle, n.wgpu.InstanceEnumerateAdapters(instance, 0, nil))
	if len(adapters) > 0 {
		n.wgpu.InstanceEnumerateAdapters(instance, 0, &adapters[0])
	}
	rank := func(info adapterInfo) uint32 {
		if info.kind == adapterCPU {
			return adapterUnknown + 1
		}
		return info.kind
	}
	for _, adapter := range adapters {
		var info adapterInfo
		if n.wgpu.AdapterGetInfo(adapter, &info); best == 0 || rank(info) < rank(bestInfo) {
			best, bestInfo, adapter = adapter, info, best
		}
		if adapter != 0 {
			n.wgpu.AdapterRelease(adapter)
		}
	}
	return best, bestInfo
}

// replace destroys old, if there is one, and returns a new buffer.
func (n *native) replace(old handle, size, usage int) handle {
	if old != 0 {
		n.wgpu.BufferDestroy(old)
		n.wgpu.BufferRelease(old)
	}
	return n.wgpu.DeviceCreateBuffer(n.device, &bufferDescriptor{usage: usage, size: size})
}

func (n *native) Allocate(buffer, size int) {
	n.do(func() { n.buffers[buffer] = n.replace(n.buffers[buffer], size, usageData) })
}

func (n *native) Write(buffer int, data []byte) {
	n.do(func() { n.wgpu.QueueWriteBuffer(n.queue, n.buffers[buffer], 0, unsafe.SliceData(data), len(data)) })
}

func (n *native) compile(shader string) pipeline {
	p, compiled := n.pipelines[shader]
	if !compiled {
		module := n.wgpu.DeviceCreateShaderModule(n.device, &shaderModuleDescriptor{source: &shaderSource{chain{kind: typeShaderWGSL}, view(shader)}})
		p.handle = n.wgpu.DeviceCreateComputePipeline(n.device, &pipelineDescriptor{module: module, entryPoint: view("main")})
		p.layout = n.wgpu.ComputePipelineGetBindGroupLayout(p.handle, 0)
		n.wgpu.ShaderModuleRelease(module)
		n.pipelines[shader] = p
	}
	return p
}

func (n *native) Load(dispatches []Dispatch) { n.do(func() { n.load(dispatches) }) }

func (n *native) load(dispatches []Dispatch) {
	for _, s := range n.steps {
		n.wgpu.BindGroupRelease(s.bindings)
	}
	n.steps = n.steps[:0]
	for i, d := range dispatches {
		p := n.compile(d.Shader)
		entries := []bindGroupEntry{{buffer: n.buffers[ArgsBuffer], offset: i * ArgsSize, size: ArgsSize}}
		for k, buffer := range d.Buffers {
			entries = append(entries, bindGroupEntry{binding: uint32(k + 1), buffer: n.buffers[buffer], size: wholeSize})
		}
		bindings := n.wgpu.DeviceCreateBindGroup(n.device, &bindGroupDescriptor{layout: p.layout, count: len(entries), entries: &entries[0]})
		n.steps = append(n.steps, step{p.handle, bindings, d.Groups})
	}
}

// encode returns an encoder that holds the dispatches from first up to end.
func (n *native) encode(first, end int) handle {
	wgpu := n.wgpu
	encoder := wgpu.DeviceCreateCommandEncoder(n.device, 0)
	pass := wgpu.CommandEncoderBeginComputePass(encoder, 0)
	for _, s := range n.steps[first:end] {
		wgpu.ComputePassEncoderSetPipeline(pass, s.pipeline)
		wgpu.ComputePassEncoderSetBindGroup(pass, 0, s.bindings, 0, 0)
		wgpu.ComputePassEncoderDispatchWorkgroups(pass, uint32(s.groups), 1, 1)
	}
	wgpu.ComputePassEncoderEnd(pass)
	wgpu.ComputePassEncoderRelease(pass)
	return encoder
}

// submit waits for the submission before, and submits an encoder's commands.
func (n *native) submit(encoder handle) {
	commands := n.wgpu.CommandEncoderFinish(encoder, 0)
	if n.failure() == nil { // The library would abort.
		n.wgpu.DevicePoll(n.device, 1, 0)
		n.wgpu.QueueSubmit(n.queue, 1, &commands)
	}
	n.wgpu.CommandBufferRelease(commands)
	n.wgpu.CommandEncoderRelease(encoder)
}

func (n *native) Submit(first, end int) { n.do(func() { n.submit(n.encode(first, end)) }) }

func (n *native) Run(first, end, buffer int, result []byte) error {
	n.run(first, end, buffer, len(result), func(mapped []byte) { copy(result, mapped) })
	if err := n.failure(); err != nil {
		return fmt.Errorf("the GPU failed: %w", err)
	}
	return nil
}

// run is Run, but lends the result to use.
func (n *native) run(first, end, buffer, size int, use func(result []byte)) {
	wgpu := n.wgpu
	n.do(func() {
		if size > n.resultSize {
			n.result, n.resultSize = n.replace(n.result, size, usageResult), size
		}
		encoder := n.encode(first, end)
		wgpu.CommandEncoderCopyBufferToBuffer(encoder, n.buffers[buffer], 0, n.result, 0, size)
		n.submit(encoder)

		n.mapped.Store(false)
		wgpu.BufferMapAsync(n.result, mapRead, 0, size, n.callback(sharedCallbacks().mapped))
		for !n.mapped.Load() && n.failure() == nil {
			wgpu.DevicePoll(n.device, 1, 0)
		}
		if n.failure() == nil {
			use(unsafe.Slice(wgpu.BufferGetConstMappedRange(n.result, 0, size), size))
			wgpu.BufferUnmap(n.result)
		}
	})
}

func (n *native) Close() {
	n.busy.Lock()
	defer n.busy.Unlock()
	if _, open := sharedCallbacks().devices.LoadAndDelete(n.number); !open {
		return
	}
	closed := errors.New("the device is closed")
	n.err.Store(&closed)
	n.load(nil)
	for _, p := range n.pipelines {
		n.wgpu.BindGroupLayoutRelease(p.layout)
		n.wgpu.ComputePipelineRelease(p.handle)
	}
	for _, buffer := range n.buffers {
		n.wgpu.BufferRelease(buffer)
	}
	if n.result != 0 {
		n.wgpu.BufferRelease(n.result)
	}
	n.wgpu.QueueRelease(n.queue)
	n.wgpu.DeviceRelease(n.device)
}
