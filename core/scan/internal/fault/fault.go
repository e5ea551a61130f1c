// Package fault holds the three kinds of error and the limits that all the
// decoders share.
package fault

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
)

// The kinds of error. Package scan exports and describes them.
var (
	ErrInvalid     = errors.New("invalid image")
	ErrUnsupported = errors.New("unsupported image")
	ErrTooLarge    = errors.New("image too large")
)

// MaxPages is the most pages that one file may have.
const MaxPages = 100_000

// MaxSide is the most pixels that a page may have across or down.
const MaxSide = 1 << 17

// MaxPixels is the most pixels that a page may have: fewer where the address
// space is 4 GiB. Only fuzzing changes it.
var MaxPixels = func() int {
	if runtime.GOARCH == "wasm" || strconv.IntSize == 32 {
		return 150_000_000
	}
	return 500_000_000
}()

type fault struct {
	kind error
	text string
}

func (f *fault) Error() string { return f.text }
func (f *fault) Unwrap() error { return f.kind }

// New returns an error of the given kind whose whole text is text.
func New(kind error, text string) error { return &fault{kind, text} }

// Format is the name of a file format, as messages give it.
type Format string

// Invalid reports a file that breaks the rules of its format.
func (f Format) Invalid(cause string, args ...any) error {
	return New(ErrInvalid, "damaged "+string(f)+": "+fmt.Sprintf(cause, args...))
}

// Truncated reports a file that ends too soon.
func (f Format) Truncated() error {
	return New(ErrInvalid, "truncated "+string(f)+": the data ends before the picture does")
}

// Unsupported reports a valid file that uses a feature that we do not read.
func (f Format) Unsupported(feature string, args ...any) error {
	return New(ErrUnsupported, "unsupported "+string(f)+": "+fmt.Sprintf(feature, args...))
}

// TooLarge reports a file that is past a limit.
func (f Format) TooLarge(cause string, args ...any) error {
	return New(ErrTooLarge, string(f)+" too large: "+fmt.Sprintf(cause, args...))
}

// CheckSize refuses a picture that is empty or past the limits. Decoders call
// it before they take memory.
func (f Format) CheckSize(width, height int) error {
	switch {
	case width <= 0 || height <= 0:
		return f.Invalid("a size of %d×%d pixels", width, height)
	case width > MaxSide || height > MaxSide:
		return f.TooLarge("%d×%d pixels, and the limit is %d a side", width, height, MaxSide)
	case int64(width)*int64(height) > int64(MaxPixels):
		return f.TooLarge("%d×%d pixels, and the limit is %d megapixels", width, height, MaxPixels/1_000_000)
	}
	return nil
}
