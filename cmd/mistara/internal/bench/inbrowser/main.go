//go:build js && wasm

// Inbrowser runs the network alone, for static/bench/chromium.js. It is called
// as wasm/engine is: first with a model and its input, to which it answers with
// the kernels' name, and then with nothing, to which it answers with the mean of
// the output.
package main

import (
	"context"
	"encoding/binary"
	"log"
	"syscall/js"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

func main() {
	var runner nn.Runner
	var input nn.Tensor
	js.Global().Set("mistaraEngine", js.FuncOf(func(_ js.Value, args []js.Value) any {
		request, resolve := args[0], args[1]
		if runner == nil {
			input = nn.NewTensor(nn.Shape{N: 1, H: request.Get("height").Int(), W: request.Get("width").Int(), C: 1})
			must(binary.Decode(bytesOf(request.Get("input")), binary.LittleEndian, input.Data))
			runner = must(cpu.NewRunner(must(must(onnx.Read(bytesOf(request.Get("model")))).Graph(input.Shape)), 1))
			return resolve.Invoke(cpu.Instructions())
		}
		output, sum := must(runner.Run(context.Background(), input)), 0.0
		for _, v := range output.Data {
			sum += float64(v)
		}
		return resolve.Invoke(sum / float64(len(output.Data)))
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
