//go:build js

package device

import (
	"errors"
	"fmt"
	"strings"
	"syscall/js"
)

// object becomes a JavaScript object.
type object = map[string]any

// A browser is a GPUDevice of navigator.gpu.
type browser struct {
	adapter       Adapter
	device, queue js.Value
	buffers       map[int]js.Value
	pipelines     map[string]js.Value
	steps         []step
	result        js.Value // the buffer that is mapped for reading
	resultSize    int
	lost          <-chan js.Value
	err           error
}

type step struct {
	pipeline, bindings js.Value
	groups             int
}

// The outermost scope comes first. It is asked last, as a lack of memory shows as the others too.
var errorScopes = []string{"validation", "internal", "out-of-memory"}

// Open opens the fastest adapter. It waits for promises, as Run does, so it
// may not be called by a js.Func.
func Open(software, _ bool) (Device, error) {
	navigator := js.Global().Get("navigator")
	if !navigator.Truthy() || !navigator.Get("gpu").Truthy() {
		return nil, errors.New("this browser offers no WebGPU, or the page is not served by HTTPS")
	}
	b := &browser{buffers: map[int]js.Value{}, pipelines: map[string]js.Value{}}
	b.try(func() {
		adapter := b.await(navigator.Get("gpu").Call("requestAdapter", object{"powerPreference": "high-performance"}))
		if adapter.IsNull() {
			b.err = errNoAdapter
			return
		}
		b.adapter = describe(adapter)
		if b.err = b.adapter.accept(software); b.err != nil {
			return
		}
		limits := object{"maxBufferSize": b.adapter.MaxBuffer, "maxStorageBufferBindingSize": b.adapter.MaxBuffer}
		b.device = b.await(adapter.Call("requestDevice", object{"requiredLimits": limits}))
		b.queue, b.lost = b.device.Get("queue"), outcomeOf(b.device.Get("lost"))
		b.watch()
	})
	if b.err != nil {
		return nil, b.err
	}
	return b, nil
}

func describe(adapter js.Value) Adapter {
	limits := adapter.Get("limits")
	a := Adapter{
		Software:  adapter.Get("isFallbackAdapter").Truthy(),
		MaxBuffer: int(min(limits.Get("maxBufferSize").Float(), limits.Get("maxStorageBufferBindingSize").Float(), maxBuffer)),
	}
	if info := adapter.Get("info"); info.Truthy() {
		a.Software = a.Software || info.Get("isFallbackAdapter").Truthy()
		if a.Name = info.Get("description").String(); a.Name == "" {
			a.Name = strings.TrimSpace(info.Get("vendor").String() + " " + info.Get("architecture").String())
		}
	}
	if a.Name == "" {
		a.Name = "WebGPU"
	}
	return a
}

// try runs calls unless the device has failed, and keeps what JavaScript throws.
func (b *browser) try(calls func()) {
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case js.Error:
			b.err = fmt.Errorf("the GPU failed: %s", js.Global().Call("String", thrown.Value).String())
		default:
			panic(thrown)
		}
	}()
	if b.err == nil {
		calls()
	}
}

// outcomeOf gives what Promise.allSettled says of a promise, once it has settled.
func outcomeOf(promise js.Value) <-chan js.Value {
	outcome := make(chan js.Value, 1)
	var settle js.Func
	settle = js.FuncOf(func(_ js.Value, args []js.Value) any {
		settle.Release()
		outcome <- args[0].Index(0)
		return nil
	})
	js.Global().Get("Promise").Call("allSettled", []any{promise}).Call("then", settle)
	return outcome
}

// await returns the value of a promise, or throws as a call would. It does not
// count on a lost device to settle its promises.
func (b *browser) await(promise js.Value) js.Value {
	select {
	case outcome := <-outcomeOf(promise):
		if outcome.Get("status").String() == "rejected" {
			panic(js.Error{Value: outcome.Get("reason")})
		}
		return outcome.Get("value")
	case loss := <-b.lost:
		panic(js.Error{Value: js.ValueOf("the device was lost: " + loss.Get("value").Get("message").String())})
	}
}

// watch starts to collect the device's errors.
func (b *browser) watch() {
	for _, scope := range errorScopes {
		b.device.Call("pushErrorScope", scope)
	}
}

// check throws the first error since watch.
func (b *browser) check() {
	var answers []js.Value
	for range errorScopes {
		answers = append(answers, b.device.Call("popErrorScope"))
	}
	b.watch()
	for _, answer := range answers {
		if e := b.await(answer); e.Truthy() {
			panic(js.Error{Value: e.Get("message")})
		}
	}
}

func (b *browser) Adapter() Adapter { return b.adapter }

// replace destroys old, if there is one, and returns a new buffer.
func (b *browser) replace(old js.Value, size, usage int) js.Value {
	if old.Truthy() {
		old.Call("destroy")
	}
	return b.device.Call("createBuffer", object{"size": size, "usage": usage})
}

func (b *browser) Allocate(buffer, size int) {
	b.try(func() { b.buffers[buffer] = b.replace(b.buffers[buffer], size, usageData) })
}

func (b *browser) Write(buffer int, data []byte) {
	b.try(func() {
		array := js.Global().Get("Uint8Array").New(len(data))
		js.CopyBytesToJS(array, data)
		b.queue.Call("writeBuffer", b.buffers[buffer], 0, array)
	})
}

func (b *browser) Load(dispatches []Dispatch) {
	b.try(func() {
		b.steps = b.steps[:0]
		for i, d := range dispatches {
			pipeline, compiled := b.pipelines[d.Shader]
			if !compiled {
				module := b.device.Call("createShaderModule", object{"code": d.Shader})
				pipeline = b.device.Call("createComputePipeline", object{"layout": "auto", "compute": object{"module": module, "entryPoint": "main"}})
				b.pipelines[d.Shader] = pipeline
			}
			entries := []any{object{"binding": 0, "resource": object{"buffer": b.buffers[ArgsBuffer], "offset": i * ArgsSize, "size": ArgsSize}}}
			for k, buffer := range d.Buffers {
				entries = append(entries, object{"binding": k + 1, "resource": object{"buffer": b.buffers[buffer]}})
			}
			bindings := b.device.Call("createBindGroup", object{"layout": pipeline.Call("getBindGroupLayout", 0), "entries": entries})
			b.steps = append(b.steps, step{pipeline, bindings, d.Groups})
		}
	})
}

func (b *browser) Run(first, end, buffer int, result []byte) error {
	b.try(func() {
		if len(result) > b.resultSize {
			b.result, b.resultSize = b.replace(b.result, len(result), usageResult), len(result)
		}
		encoder := b.device.Call("createCommandEncoder")
		pass := encoder.Call("beginComputePass")
		for _, s := range b.steps[first:end] {
			pass.Call("setPipeline", s.pipeline)
			pass.Call("setBindGroup", 0, s.bindings)
			pass.Call("dispatchWorkgroups", s.groups)
		}
		pass.Call("end")
		encoder.Call("copyBufferToBuffer", b.buffers[buffer], 0, b.result, 0, len(result))
		b.queue.Call("submit", []any{encoder.Call("finish")})
		b.check()
		b.await(b.result.Call("mapAsync", mapRead, 0, len(result)))
		js.CopyBytesToGo(result, js.Global().Get("Uint8Array").New(b.result.Call("getMappedRange", 0, len(result))))
		b.result.Call("unmap")
	})
	return b.err
}

func (b *browser) Close() { b.device.Call("destroy") }

// Isolate does nothing, since the browser keeps the driver apart already.
func Isolate() {}
