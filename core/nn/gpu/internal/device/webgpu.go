//go:build (linux || darwin || windows) && (amd64 || arm64) && !nogpu

package device

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"
)

// This file mirrors the parts of webgpu.h and wgpu.h that are used. Fields that
// stay zero have no name.

// libraryVersion is the major version of wgpu-native that has these layouts.
const libraryVersion = 27

// A handle is one of the library's objects.
type handle = uintptr

// An api has the library's functions, each under its name without "wgpu".
type api struct {
	GetVersion                           func() uint32
	CreateInstance                       func(*instanceDescriptor) handle
	InstanceEnumerateAdapters            func(instance handle, options uintptr, adapters *handle) uintptr
	AdapterGetInfo                       func(handle, *adapterInfo)
	AdapterGetLimits                     func(handle, *limits)
	AdapterRequestDevice                 func(handle, *deviceDescriptor, callbackInfo)
	DeviceGetQueue                       func(handle) handle
	DeviceCreateBuffer                   func(handle, *bufferDescriptor) handle
	DeviceCreateShaderModule             func(handle, *shaderModuleDescriptor) handle
	DeviceCreateComputePipeline          func(handle, *pipelineDescriptor) handle
	DeviceCreateBindGroup                func(handle, *bindGroupDescriptor) handle
	DeviceCreateCommandEncoder           func(device handle, descriptor uintptr) handle
	DevicePoll                           func(device handle, wait uint32, submission uintptr)
	ComputePipelineGetBindGroupLayout    func(pipeline handle, group uint32) handle
	CommandEncoderBeginComputePass       func(encoder handle, descriptor uintptr) handle
	CommandEncoderCopyBufferToBuffer     func(encoder, from handle, fromOffset int, to handle, toOffset, size int)
	CommandEncoderFinish                 func(encoder handle, descriptor uintptr) handle
	ComputePassEncoderSetPipeline        func(pass, pipeline handle)
	ComputePassEncoderSetBindGroup       func(pass handle, group uint32, bindings handle, offsetCount int, offsets uintptr)
	ComputePassEncoderDispatchWorkgroups func(pass handle, x, y, z uint32)
	QueueWriteBuffer                     func(queue, buffer handle, offset int, data *byte, size int)
	QueueSubmit                          func(queue handle, count int, commands *handle)
	BufferMapAsync                       func(buffer handle, mode uint64, offset, size int, done callbackInfo)
	BufferGetConstMappedRange            func(buffer handle, offset, size int) *byte

	ComputePassEncoderEnd, BufferUnmap, BufferDestroy, BufferRelease, BindGroupRelease func(handle)
	ComputePassEncoderRelease, CommandEncoderRelease, CommandBufferRelease             func(handle)
	ComputePipelineRelease, BindGroupLayoutRelease, ShaderModuleRelease                func(handle)
	QueueRelease, DeviceRelease, AdapterRelease, InstanceRelease                       func(handle)
}

func loadAPI(path string) (*api, error) {
	library, err := loadLibrary(path)
	if err != nil {
		return nil, err
	}
	wgpu := &api{}
	for field, function := range reflect.ValueOf(wgpu).Elem().Fields() {
		address, err := findSymbol(library, "wgpu"+field.Name)
		if err != nil {
			return nil, fmt.Errorf("it lacks wgpu%s", field.Name)
		}
		purego.RegisterFunc(function.Addr().Interface(), address)
	}
	// A build from source has no version number.
	if major := wgpu.GetVersion() >> 24; major != 0 && major != libraryVersion {
		return nil, fmt.Errorf("it has version %d", major)
	}
	return wgpu, nil
}

const (
	statusSuccess    = 1
	allowSpontaneous = 3
	typeShaderWGSL   = 2
	typeInstance     = 0x30006
	primaryBackends  = 1 | 4 | 8 // Vulkan, Metal, DirectX 12
	wholeSize        = -1

	// Adapter types run from the fastest to the slowest, but for adapterUnknown.
	adapterDiscrete = 1
	adapterCPU      = 3
	adapterUnknown  = 4
)

var backendNames = map[uint32]string{4: "DirectX 12", 5: "Metal", 6: "Vulkan"}

type stringView struct {
	data   *byte
	length int
}

func view(s string) stringView { return stringView{unsafe.StringData(s), len(s)} }

func (v stringView) String() string {
	if v.data == nil || v.length <= 0 {
		return ""
	}
	return strings.Clone(unsafe.String(v.data, v.length))
}

// viewArgument reads a stringView that a callback gets by value. It fills two
// registers, except on Windows for amd64, which passes its address.
func viewArgument(first unsafe.Pointer, second int) string {
	if runtime.GOOS == "windows" && runtime.GOARCH == "amd64" {
		return (*stringView)(first).String()
	}
	return stringView{(*byte)(first), second}.String()
}

type chain struct {
	_    uintptr
	kind uint32
}

type callbackInfo struct {
	Next                 uintptr
	Mode                 uint64 // 32 bits and their padding
	Callback             uintptr
	Userdata1, Userdata2 uintptr
}

type instanceDescriptor struct {
	extras *instanceExtras
	_      [3]uintptr
}

type instanceExtras struct {
	chain    chain
	backends uint64
	_        [8]uintptr
}

type adapterInfo struct {
	_                   uintptr
	_, _, device, _     stringView
	backend, kind, _, _ uint32
}

type limits struct {
	_                 uintptr
	_                 [14]uint32
	_, maxBindingSize uint64
	_                 [3]uint32
	maxBufferSize     uint64
	_                 [11]uint32
}

type deviceDescriptor struct {
	_         [5]uintptr
	limits    *limits
	_         [3]uintptr
	lost      callbackInfo
	_         uintptr
	onError   uintptr
	errorData [2]uintptr
}

type bufferDescriptor struct {
	_           [3]uintptr
	usage, size int
	_           uint32
}

type shaderModuleDescriptor struct {
	source *shaderSource
	_      stringView
}

type shaderSource struct {
	chain chain
	code  stringView
}

type pipelineDescriptor struct {
	_          [5]uintptr
	module     handle
	entryPoint stringView
	_          [2]uintptr
}

type bindGroupDescriptor struct {
	_       [3]uintptr
	layout  handle
	count   int
	entries *bindGroupEntry
}

type bindGroupEntry struct {
	_            uintptr
	binding      uint32
	buffer       handle
	offset, size int
	_            [2]uintptr
}
