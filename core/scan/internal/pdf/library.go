package pdf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
)

// A library is one running PDFium. After its first failure every call gives 0.
type library struct {
	*instance
	scratch int // the address of room for a few floats
	err     error
}

func newLibrary() (*library, error) {
	i, err := newInstance()
	if err != nil {
		return nil, fmt.Errorf("cannot start the PDF reader: %w", err)
	}
	l := &library{instance: i}
	if l.scratch = l.call("malloc", 64); l.err != nil {
		return nil, errors.Join(l.err, l.close())
	}
	return l, nil
}

// call calls a function of the C interface, all of whose values are 32 bits.
func (l *library) call(name string, args ...int) (result int) {
	if l.err == nil {
		result, l.err = l.invoke(name, args)
	}
	return result
}

func crashed() error { return format.Invalid("PDFium gave up on it, or ran out of memory") }

// words returns the start of the scratch space.
func (l *library) words() (v [6]uint32) {
	var b [4 * len(v)]byte
	l.read(b[:], l.scratch)
	for i := range v {
		v[i] = binary.LittleEndian.Uint32(b[4*i:])
	}
	return v
}

// points returns the start of the scratch space as pairs of floats.
func (l *library) points() (p [3]geom.Point) {
	v := l.words()
	for i := range p {
		p[i] = geom.Pt(float64(math.Float32frombits(v[2*i])), float64(math.Float32frombits(v[2*i+1])))
	}
	return p
}

func (l *library) putFloats(values ...float64) {
	var b []byte
	for _, v := range values {
		b = binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(v)))
	}
	l.write(l.scratch, b)
}
