//go:build js && wasm

package main

import (
	"cmp"
	"context"
	"syscall/js"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

// A tileRunner runs tiles of a page that another Worker is segmenting.
type tileRunner struct {
	modelKey int
	runner   nn.Runner
	input    []float32
}

// run loads the request's model, and runs it on the tile if there is one.
func (t *tileRunner) run(ctx context.Context, r request) (reply, error) {
	if err := t.load(r); err != nil {
		return nil, err
	}
	tile := r.Get("tile")
	if !tile.Truthy() {
		return reply{}, nil
	}
	shape := nn.Shape{N: 1, H: tile.Get("h").Int(), W: tile.Get("w").Int(), C: tile.Get("c").Int()}
	if cap(t.input) < shape.Len() {
		t.input = make([]float32, shape.Len())
	}
	input := nn.Tensor{Shape: shape, Data: t.input[:shape.Len()]}
	js.CopyBytesToGo(message.Bytes(input.Data), tile.Get("data"))
	out, err := t.runner.Run(ctx, input)
	return reply{"h": out.H, "w": out.W, "c": out.C, "data": message.Pack(out.Data)}, err
}

func (t *tileRunner) load(r request) error {
	key := r.Number("modelKey")
	if key == t.modelKey {
		return nil
	}
	*t = tileRunner{}
	data, err := r.File("model")
	if err != nil {
		return err
	}
	model, err := onnx.Read(data)
	if err != nil {
		return err
	}
	t.runner, err = model.Runner(nn.Shape{N: 1, H: cmp.Or(model.Input.H, 256), W: cmp.Or(model.Input.W, 256), C: max(1, model.Input.C)}, func(g *nn.Graph) (nn.Runner, error) { return cpu.NewRunner(g, 1) })
	if err == nil {
		t.modelKey = key
	}
	return err
}
