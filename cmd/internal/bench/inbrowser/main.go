//go:build js && wasm

// Inbrowser runs the network alone, for static/bench/chromium.js. It is called
// as wasm/engine is: first with a back end, a model and its input, to which it
// answers with the device's name, and then with nothing, to which it answers
// with the mean of the output.
package main

import (
	"context"
	"encoding/binary"
	"log"
	"syscall/js"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/gpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

func main() {
	var runner nn.Runner
	var input nn.Tensor
	answer := func(request js.Value) any {
		if runner == nil {
			model := must(onnx.Read(bytesOf(request.Get("model"))))
			input = nn.NewTensor(nn.Shape{N: 1, H: request.Get("height").Int(), W: request.Get("width").Int(), C: model.Input.C})
			must(binary.Decode(bytesOf(request.Get("input")), binary.LittleEndian, input.Data))
			graph := must(model.Graph(input.Shape))
			if request.Get("backend").String() == "webgpu" {
				r := must(gpu.NewRunner(graph, gpu.Options{Software: true}))
				runner = r
				return "WebGPU (" + r.Adapter() + ")"
			}
			runner = must(cpu.NewRunner(graph, 1))
			return "one thread, " + cpu.Instructions()
		}
		output, sum := must(runner.Run(context.Background(), input)), 0.0
		for _, v := range output.Data {
			sum += float64(v)
		}
		return sum / float64(len(output.Data))
	}
	js.Global().Set("mistaraEngine", js.FuncOf(func(_ js.Value, args []js.Value) any {
		go func() { args[1].Invoke(answer(args[0])) }() // WebGPU waits for promises.
		return nil
	}))
	select {}
}

func bytesOf(array js.Value) []byte {
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return v
}
