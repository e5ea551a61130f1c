//go:build js && wasm

// Package message answers the requests of a Web Worker, and converts their
// values. static/site/engine/worker.js is the other side.
package message

import (
	"encoding/json"
	"errors"
	"fmt"
	"syscall/js"
	"unsafe"
)

// A Request is a JavaScript object whose field "op" says what is wanted.
type Request struct{ js.Value }

// A Reply becomes a JavaScript object. The Worker parses the text in its field
// "json", and adds the fields of that.
type Reply = map[string]any

// Serve answers requests for ever.
func Serve(answer func(Request) (Reply, error)) {
	js.Global().Set("mistaraEngine", js.FuncOf(func(_ js.Value, args []js.Value) any {
		request, resolve := Request{args[0]}, args[1]
		// A callback may not wait for a promise, as WebGPU must. A panic ends
		// the program, which the Worker reports and the page starts again.
		go func() {
			reply, err := answer(request)
			if err != nil {
				reply = Reply{"error": err.Error()}
			}
			resolve.Invoke(reply)
		}()
		return nil
	}))
	select {}
}

// Text returns a field, or "" if it is absent.
func (r Request) Text(field string) string {
	if f := r.Get(field); f.Truthy() {
		return f.String()
	}
	return ""
}

// Number returns a field, or 0 if it is no number.
func (r Request) Number(field string) int {
	if f := r.Get(field); f.Type() == js.TypeNumber {
		return f.Int()
	}
	return 0
}

// Has reports whether a field is set, and is not false, 0 or "".
func (r Request) Has(field string) bool { return r.Get(field).Truthy() }

// Decode reads a field into value by way of JSON. An absent field leaves it alone.
func (r Request) Decode(field string, value any) error {
	if f := r.Get(field); !f.IsUndefined() {
		if err := json.Unmarshal([]byte(js.Global().Get("JSON").Call("stringify", f).String()), value); err != nil {
			return fmt.Errorf("%s: %w", field, err)
		}
	}
	return nil
}

// File returns the content of the Blob in a field.
func (r Request) File(field string) ([]byte, error) {
	content := r.Call("read", r.Get(field))
	if content.Type() == js.TypeString {
		return nil, errors.New(content.String())
	}
	return unpack[byte](content), nil
}

// Named puts the name of the request's file before err, unless that is nil.
func (r Request) Named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", r.Text("name"), err)
}

// JSON returns a reply that has the fields of value.
func JSON(value any) (Reply, error) {
	text, err := json.Marshal(value)
	return Reply{"json": string(text)}, err
}

// Pack copies the memory of items, which hold no pointers, to a Uint8Array.
func Pack[T any](items []T) js.Value {
	memory := Bytes(items)
	array := js.Global().Get("Uint8Array").New(len(memory))
	js.CopyBytesToJS(array, memory)
	return array
}

// unpack is the inverse of Pack.
func unpack[T any](array js.Value) []T {
	n := array.Length() / int(unsafe.Sizeof(*new(T)))
	if n == 0 {
		return nil
	}
	items := make([]T, n)
	js.CopyBytesToGo(Bytes(items), array)
	return items
}

// Bytes returns the memory of items, which hold no pointers.
func Bytes[T any](items []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(*new(T))))
}
