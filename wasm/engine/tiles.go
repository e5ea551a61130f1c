//go:build js && wasm

package main

import (
	"context"
	"syscall/js"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// A tileRunner runs tiles of a page that another Worker is segmenting.
type tileRunner struct {
	modelKey float64
	runner   nn.Runner
	input    []float32
}

// run loads the request's model, and runs it on the tile if there is one.
func (l *tileRunner) run(ctx context.Context, request js.Value) (object, error) {
	if err := l.load(request); err != nil {
		return nil, err
	}
	tile := request.Get("tile")
	if !tile.Truthy() {
		return object{}, nil
	}
	shape := nn.Shape{N: 1, H: tile.Get("h").Int(), W: tile.Get("w").Int(), C: tile.Get("c").Int()}
	if cap(l.input) < shape.Len() {
		l.input = make([]float32, shape.Len())
	}
	input := nn.Tensor{Shape: shape, Data: l.input[:shape.Len()]}
	js.CopyBytesToGo(bytesOf(input.Data), tile.Get("data"))
	out, err := l.runner.Run(ctx, input)
	return object{"h": out.H, "w": out.W, "c": out.C, "data": pack(out.Data)}, err
}

func (l *tileRunner) load(request js.Value) error {
	key := number(request, "modelKey")
	if key == l.modelKey {
		return nil
	}
	*l = tileRunner{}
	data, err := read(request, "model")
	if err != nil {
		return err
	}
	model, err := onnx.Read(data)
	if err != nil {
		return err
	}
	l.runner, err = model.Runner(nn.Shape{N: 1, H: 256, W: 256, C: 1}, func(g *nn.Graph) (nn.Runner, error) { return cpu.NewRunner(g, 1) })
	if err == nil {
		l.modelKey = key
	}
	return err
}
