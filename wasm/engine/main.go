//go:build js && wasm

// Engine is the core behind messages, for a Web Worker. It only converts
// values. static/site/engine is the other side.
package main

import (
	"context"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

type (
	request = message.Request
	reply   = message.Reply
)

func main() {
	var s session
	message.Serve(func(r request) (reply, error) { return s.answer(withProgress(r), r) })
}

// withProgress passes on each new stage, and each further hundredth.
func withProgress(r request) context.Context {
	lastStage, lastStep := "", -1
	return core.WithProgress(context.Background(), func(stage string, done float64) {
		if step := int(100 * done); stage != lastStage || step != lastStep {
			lastStage, lastStep = stage, step
			r.Call("progress", stage, done)
		}
	})
}
