package backend

import (
	"errors"
	"syscall/js"
	"unsafe"

	"github.com/mistara-dev/mistara/core/nn"
)

// Remotes returns the further Workers that static/site/engine/tile-workers.js offers.
// Threads would need shared memory, and that needs special response headers.
func Remotes() []Remote {
	workers := js.Global().Get("mistaraTileWorkers")
	if !workers.Truthy() {
		return nil
	}
	remotes := make([]Remote, workers.Length())
	for i := range remotes {
		remotes[i] = remote(workers.Index(i))
	}
	return remotes
}

func remote(worker js.Value) Remote {
	var memory []float32
	return func(input nn.Tensor) func() (nn.Tensor, error) {
		pixels := js.Global().Get("Uint8Array").New(4 * len(input.Data))
		js.CopyBytesToJS(pixels, bytesOf(input.Data))
		replies := make(chan js.Value, 1)
		var done js.Func
		done = js.FuncOf(func(_ js.Value, args []js.Value) any {
			done.Release()
			replies <- args[0]
			return nil
		})
		worker.Invoke(map[string]any{"h": input.H, "w": input.W, "c": input.C, "data": pixels}, done)

		return func() (nn.Tensor, error) {
			reply := <-replies
			if failure := reply.Get("error"); failure.Truthy() {
				return nn.Tensor{}, errors.New(failure.String())
			}
			shape := nn.Shape{N: 1, H: reply.Get("h").Int(), W: reply.Get("w").Int(), C: reply.Get("c").Int()}
			if cap(memory) < shape.Len() {
				memory = make([]float32, shape.Len())
			}
			out := nn.Tensor{Shape: shape, Data: memory[:shape.Len()]}
			js.CopyBytesToGo(bytesOf(out.Data), reply.Get("data"))
			return out, nil
		}
	}
}

func bytesOf(data []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(data))), 4*len(data))
}
