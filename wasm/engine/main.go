//go:build js && wasm

// Engine is the core behind messages, for a Web Worker. It only converts
// values. static/site/engine is the other side.
package main

import (
	"context"
	"syscall/js"

	"github.com/mistara-dev/mistara/core"
)

// object becomes a JavaScript object.
type object = map[string]any

func main() {
	var s session
	js.Global().Set("mistaraEngine", js.FuncOf(func(_ js.Value, args []js.Value) any {
		request, resolve := args[0], args[1]
		// A callback may not wait for a promise, as WebGPU must. A panic ends
		// the program, which the Worker reports and the page starts again.
		go func() {
			reply, err := s.answer(withProgress(request), request)
			if err != nil {
				reply = object{"error": err.Error()}
			}
			resolve.Invoke(reply)
		}()
		return nil
	}))
	select {}
}

// withProgress passes on each new stage, and each further hundredth.
func withProgress(request js.Value) context.Context {
	lastStage, lastStep := "", -1
	return core.WithProgress(context.Background(), func(stage string, done float64) {
		if step := int(100 * done); stage != lastStage || step != lastStep {
			lastStage, lastStep = stage, step
			request.Call("progress", stage, done)
		}
	})
}
