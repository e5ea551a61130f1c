// Package models holds the weights that ship with Mistara. Each has a card beside it.
package models

import (
	_ "embed"
	"slices"
)

//go:embed default.onnx
var fcn []byte

// Default returns the ONNX file of the default method's model, for core.Options.Model.
func Default() []byte { return slices.Clone(fcn) }
