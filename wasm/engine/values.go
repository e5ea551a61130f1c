//go:build js && wasm

package main

import (
	"errors"
	"syscall/js"
	"unsafe"
)

// text returns a field of v, or "" if it is absent.
func text(v js.Value, field string) string {
	if f := v.Get(field); f.Truthy() {
		return f.String()
	}
	return ""
}

// number returns a field of v, or 0 if it is no number.
func number(v js.Value, field string) float64 {
	if f := v.Get(field); f.Type() == js.TypeNumber {
		return f.Float()
	}
	return 0
}

// read returns the content of the Blob in a field of request.
func read(request js.Value, field string) ([]byte, error) {
	content := request.Call("read", request.Get(field))
	if content.Type() == js.TypeString {
		return nil, errors.New(content.String())
	}
	return unpack[byte](content), nil
}

// pack copies the memory of items, which hold no pointers, to a Uint8Array.
func pack[T any](items []T) js.Value {
	memory := bytesOf(items)
	array := js.Global().Get("Uint8Array").New(len(memory))
	js.CopyBytesToJS(array, memory)
	return array
}

// unpack is the inverse of pack.
func unpack[T any](array js.Value) []T {
	n := array.Length() / int(unsafe.Sizeof(*new(T)))
	if n == 0 {
		return nil
	}
	items := make([]T, n)
	js.CopyBytesToGo(bytesOf(items), array)
	return items
}

func bytesOf[T any](items []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(*new(T))))
}

// toArray converts each item for a JavaScript array.
func toArray[T, U any](items []T, convert func(T) U) []any {
	array := make([]any, len(items))
	for i, item := range items {
		array[i] = convert(item)
	}
	return array
}

// fromArray converts each item of a JavaScript array.
func fromArray[T any](array js.Value, convert func(js.Value) T) []T {
	var items []T
	for i := range array.Length() {
		items = append(items, convert(array.Index(i)))
	}
	return items
}
