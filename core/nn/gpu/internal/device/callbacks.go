//go:build (linux || darwin || windows) && (amd64 || arm64) && !nogpu

package device

import (
	"errors"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebitengine/purego"
)

// A process has only so many callbacks, so all devices share these. Both of a
// callback's user data are the number of its device, since which of them
// follows the message depends on how the platform passes that.
type callbacks struct {
	failed, opened, mapped uintptr
	devices                sync.Map // *native by number
	count                  atomic.Uintptr
}

var sharedCallbacks = sync.OnceValue(func() *callbacks {
	c := &callbacks{}
	// report records a message as an error unless status is success, and returns the device.
	report := func(status uint32, text unsafe.Pointer, length int, number uintptr) *native {
		n := &native{} // A device that is closed may yet be reported lost.
		if found, ok := c.devices.Load(number); ok {
			n = found.(*native)
		}
		if status != statusSuccess {
			err := errors.New(viewArgument(text, length))
			n.err.CompareAndSwap(nil, &err)
		}
		return n
	}
	c.failed = purego.NewCallback(func(_, _ uintptr, text unsafe.Pointer, length int, number uintptr) uintptr {
		report(0, text, length, number)
		return 0
	})
	c.opened = purego.NewCallback(func(status uint32, device handle, text unsafe.Pointer, length int, number uintptr) uintptr {
		report(status, text, length, number).device = device
		return 0
	})
	c.mapped = purego.NewCallback(func(status uint32, text unsafe.Pointer, length int, number uintptr) uintptr {
		report(status, text, length, number).mapped.Store(true)
		return 0
	})
	return c
})

func (n *native) callback(function uintptr) callbackInfo {
	return callbackInfo{Mode: allowSpontaneous, Callback: function, Userdata1: n.number, Userdata2: n.number}
}
