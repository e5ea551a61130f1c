//go:build (linux || darwin || windows) && (amd64 || arm64) && !nogpu

package device

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/ebitengine/purego"
)

// A native is a device of wgpu-native. It lives in the child process, dies of
// its first error, and leaves what lasts as long as the device to the system.
type native struct {
	wgpu          *api
	adapter       Adapter
	device, queue handle
	buffers       map[int]handle
	pipelines     map[string]pipeline
	steps         []step
	result        handle // the buffer that is mapped for reading
	resultSize    int
	onMapped      callbackInfo
	mapped        bool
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
	adapter, info := n.fastestAdapter()
	if adapter == 0 {
		return nil, fmt.Errorf("%w: is a driver for Vulkan, Metal or DirectX 12 installed?", errNoAdapter)
	}
	var most limits
	wgpu.AdapterGetLimits(adapter, &most)
	n.adapter = Adapter{
		Name:      info.device.String() + ", " + backendNames[info.backend],
		Software:  info.kind == adapterCPU,
		MaxBuffer: int(min(most.maxBindingSize, most.maxBufferSize, maxBuffer)),
	}
	if err := n.adapter.accept(software); err != nil {
		return nil, err
	}

	fail := purego.NewCallback(func(_, _ uintptr, text unsafe.Pointer, length int) uintptr {
		die(viewArgument(text, length))
		return 0
	})
	opened := purego.NewCallback(func(status uint32, device handle, text unsafe.Pointer, length int) uintptr {
		if n.device = device; status != statusSuccess {
			err = errors.New(viewArgument(text, length))
		}
		return 0
	})
	// wgpu-native answers before it returns.
	wgpu.AdapterRequestDevice(adapter, &deviceDescriptor{limits: &most, lost: spontaneous(fail), onError: fail}, spontaneous(opened))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", n.adapter.Name, err)
	}
	n.queue = wgpu.DeviceGetQueue(n.device)
	n.onMapped = spontaneous(purego.NewCallback(func(status uint32, text unsafe.Pointer, length int) uintptr {
		if n.mapped = true; status != statusSuccess {
			die(viewArgument(text, length))
		}
		return 0
	}))
	return n, nil
}

func spontaneous(callback uintptr) callbackInfo {
	return callbackInfo{Mode: allowSpontaneous, Callback: callback}
}

// fastestAdapter prefers a discrete GPU to an integrated one, and any to software.
func (n *native) fastestAdapter() (best handle, bestInfo adapterInfo) {
	instance := n.wgpu.CreateInstance(&instanceDescriptor{extras: &instanceExtras{chain: chain{kind: typeInstance}, backends: primaryBackends}})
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
			best, bestInfo = adapter, info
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

func (n *native) allocate(buffer, size int) {
	n.buffers[buffer] = n.replace(n.buffers[buffer], size, usageData)
}

func (n *native) write(buffer int, data []byte) {
	n.wgpu.QueueWriteBuffer(n.queue, n.buffers[buffer], 0, unsafe.SliceData(data), len(data))
}

func (n *native) compile(shader string) pipeline {
	p, compiled := n.pipelines[shader]
	if !compiled {
		module := n.wgpu.DeviceCreateShaderModule(n.device, &shaderModuleDescriptor{source: &shaderSource{chain{kind: typeShaderWGSL}, view(shader)}})
		p.handle = n.wgpu.DeviceCreateComputePipeline(n.device, &pipelineDescriptor{module: module, entryPoint: view("main")})
		p.layout = n.wgpu.ComputePipelineGetBindGroupLayout(p.handle, 0)
		n.pipelines[shader] = p
	}
	return p
}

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

// run is Device.Run. It lends the result to use.
func (n *native) run(first, end, buffer, size int, use func(result []byte)) {
	wgpu := n.wgpu
	if size > n.resultSize {
		n.result, n.resultSize = n.replace(n.result, size, usageResult), size
	}
	encoder := wgpu.DeviceCreateCommandEncoder(n.device, 0)
	pass := wgpu.CommandEncoderBeginComputePass(encoder, 0)
	for _, s := range n.steps[first:end] {
		wgpu.ComputePassEncoderSetPipeline(pass, s.pipeline)
		wgpu.ComputePassEncoderSetBindGroup(pass, 0, s.bindings, 0, 0)
		wgpu.ComputePassEncoderDispatchWorkgroups(pass, uint32(s.groups), 1, 1)
	}
	wgpu.ComputePassEncoderEnd(pass)
	wgpu.ComputePassEncoderRelease(pass)
	wgpu.CommandEncoderCopyBufferToBuffer(encoder, n.buffers[buffer], 0, n.result, 0, size)
	commands := wgpu.CommandEncoderFinish(encoder, 0)
	wgpu.QueueSubmit(n.queue, 1, &commands)
	wgpu.CommandBufferRelease(commands)
	wgpu.CommandEncoderRelease(encoder)

	n.mapped = false
	wgpu.BufferMapAsync(n.result, mapRead, 0, size, n.onMapped)
	for !n.mapped {
		wgpu.DevicePoll(n.device, 1, 0)
	}
	use(unsafe.Slice(wgpu.BufferGetConstMappedRange(n.result, 0, size), size))
	wgpu.BufferUnmap(n.result)
}
