// Package device is the least of WebGPU that a network needs: numbered buffers
// and one list of dispatches. It knows nothing of networks.
//
// In the browser it calls navigator.gpu. Elsewhere it calls wgpu-native, by
// itself or through a child process.
package device

import (
	"errors"
	"strings"
	"unsafe"
)

// A Device is an open WebGPU device. It serves one goroutine at a time, but
// Close may come at any time.
//
// As in WebGPU itself, calls are queued and their errors come late: Run reports
// them. After an error the device is of no more use.
type Device interface {
	Adapter() Adapter
	// Allocate makes or replaces a buffer of zeros. Replacing one calls for a new Load.
	Allocate(buffer, size int)
	// Write fills the start of a buffer.
	Write(buffer int, data []byte)
	// Load replaces the list of dispatches. Each shader is compiled only once.
	Load(dispatches []Dispatch)
	// Run submits the dispatches from first up to end, waits for them, and
	// fills result, which is not empty, from the start of a buffer.
	Run(first, end, buffer int, result []byte) error
	Close()
}

// A Queue is a Device that can work while its caller goes on.
type Queue interface {
	// Submit waits for the submission before, and submits the dispatches from first up to end.
	Submit(first, end int)
}

// An Adapter describes what is behind a device.
type Adapter struct {
	Name      string
	Software  bool // the processor imitates a GPU
	Discrete  bool // it is a card of its own
	MaxBuffer int  // bytes
}

// A Dispatch runs the function main of a WGSL shader. Its binding 0 is a uniform:
// for dispatch number i, the i-th ArgsSize bytes of buffer ArgsBuffer.
type Dispatch struct {
	Shader  string
	Buffers []int // for the bindings from 1 on
	Groups  int
}

// Every adapter meets these limits.
const (
	ArgsBuffer = 0
	ArgsSize   = 256
	MaxGroups  = 65535
)

// maxBuffer keeps the index of every float32, and every size, within an int32.
const maxBuffer = 1<<31 - 256

// Bits of GPUBufferUsage and GPUMapMode, which the browser and webgpu.h share.
const (
	usageResult = 0x01 | 0x08               // MAP_READ, COPY_DST
	usageData   = 0x04 | 0x08 | 0x40 | 0x80 // COPY_SRC, COPY_DST, UNIFORM, STORAGE
	mapRead     = 1
)

var errNoAdapter = errors.New("no GPU adapter was found")

// accept refuses a software adapter unless one is allowed. Not every platform
// has a flag for them, so the known ones are also told by name.
func (a *Adapter) accept(software bool) error {
	for _, name := range []string{"swiftshader", "llvmpipe", "lavapipe", "basic render", "warp"} {
		a.Software = a.Software || strings.Contains(strings.ToLower(a.Name), name)
	}
	if a.Software && !software {
		return errors.New("the only GPU adapter is a software one, " + a.Name)
	}
	return nil
}

// Bytes returns the memory of numbers. Every platform of WebGPU is little-endian.
func Bytes[T float32 | int32 | int8](numbers []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), int(unsafe.Sizeof(T(0)))*len(numbers))
}
