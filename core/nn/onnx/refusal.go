package onnx

import (
	"errors"
	"fmt"
	"runtime"
)

// Whatever is wrong with a model is one of these, by [errors.Is].
var (
	// ErrInvalid means a file that is damaged or no model, or a network whose
	// parts do not fit one another or the input.
	ErrInvalid = errors.New("invalid ONNX model")
	// ErrUnsupported means a valid model that needs something we do not have.
	ErrUnsupported = errors.New("unsupported ONNX model")
	// ErrTooLarge means a model past a limit of size, memory or work.
	ErrTooLarge = errors.New("oversized ONNX model")
)

// A refusal unwinds the reader. It never leaves the package as a panic.
type refusal struct {
	kind  error
	cause string
}

func (r refusal) Error() string { return r.kind.Error() + ": " + r.cause }
func (r refusal) Unwrap() error { return r.kind }

func refuse(kind error, format string, args ...any) {
	panic(refusal{kind, fmt.Sprintf(format, args...)})
}

func require(ok bool, kind error, format string, args ...any) {
	if !ok {
		refuse(kind, format, args...)
	}
}

// catch turns a refusal into an error. It also keeps a check that we forgot
// from ending the program; the fuzz test looks for those.
func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case refusal:
		*err = r
	case runtime.Error:
		*err = fmt.Errorf("%w: %w", ErrInvalid, r)
	default:
		panic(r)
	}
}
