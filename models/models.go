// Package models holds the weights that ship with Mistara. Each has a card beside it.
package models

import "embed"

//go:embed default.onnx siamese.onnx gan.onnx maskrcnn.onnx
var files embed.FS

// Default returns the ONNX file of the default method's model, for core.Options.Model.
func Default() []byte { return For("fcn") }

// For returns the ONNX file that ships for a method, or nil if there is none.
func For(method string) []byte {
	if method == "fcn" {
		method = "default"
	}
	data, _ := files.ReadFile(method + ".onnx") // It can only be missing.
	return data
}
