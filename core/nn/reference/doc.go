// Package reference runs ONNX models with onnx-go and Gorgonia, as a check on
// our own reader and engine, with which it shares no code.
//
// onnx-go decodes the file, and Gorgonia does the convolutions and the arithmetic.
// Operators that only move elements, which Gorgonia mostly lacks, are written
// here straight from their definitions. It is many times slower than package
// cpu, sets no limits on a model, and adds much to a program. So only a
// program that imports it has the back end "gorgonia":
//
//	import _ "github.com/mistara-dev/mistara/core/nn/reference"
package reference
