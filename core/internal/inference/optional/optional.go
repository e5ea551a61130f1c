// Package optional holds the parts that are too large for every program to
// carry. Importing such a part fills in its place here.
package optional

import "github.com/mistara-dev/mistara/core/nn"

// Gorgonia prepares an ONNX file for the reference back end. It is nil unless
// the program imports core/nn/reference.
var Gorgonia func(model []byte) (nn.Runner, error)
