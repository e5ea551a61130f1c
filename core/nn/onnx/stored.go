package onnx

import (
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// Element types of TensorProto.
const (
	typeFloat   = 1
	typeInt32   = 6
	typeInt64   = 7
	typeBool    = 9
	typeFloat16 = 10
	typeDouble  = 11
)

func isFloat(kind int) bool { return kind == typeFloat || kind == typeFloat16 || kind == typeDouble }

// An encoding says how the elements of one type are stored: as raw bytes, or
// else in a repeated field.
type encoding struct {
	size   int
	field  protowire.Number
	wire   protowire.Type
	decode func(bits uint64) float64
}

func encodingOf(kind int) encoding {
	switch kind {
	case typeFloat:
		return encoding{4, 4, protowire.Fixed32Type, func(b uint64) float64 { return float64(math.Float32frombits(uint32(b))) }}
	case typeFloat16:
		return encoding{2, 5, protowire.VarintType, func(b uint64) float64 { return fromHalf(uint16(b)) }}
	case typeDouble:
		return encoding{8, 10, protowire.Fixed64Type, math.Float64frombits}
	case typeInt32:
		return encoding{4, 5, protowire.VarintType, func(b uint64) float64 { return float64(int32(b)) }}
	case typeInt64:
		return encoding{8, 7, protowire.VarintType, func(b uint64) float64 { return float64(int64(b)) }}
	case typeBool:
		return encoding{1, 5, protowire.VarintType, func(b uint64) float64 { return float64(min(b, 1)) }}
	}
	refuse(ErrUnsupported, "elements of type %d are not supported; quantised models are not read", kind)
	return encoding{}
}

// A stored tensor is a TensorProto whose size has been checked. Its numbers stay
// in the file until they are needed.
type stored struct {
	dims        []int
	kind, count int
	message     []byte
}

func parseTensor(message []byte) *stored {
	t, name := &stored{kind: int(last(message, 2).value), message: message}, last(message, 8).text()
	require(last(message, 14).value == 0, ErrUnsupported, "its weights are in another file; export it with external_data=False")
	e := encodingOf(t.kind)
	for f := range fields(message) {
		switch f.number {
		case 1:
			for d := range f.scalars(protowire.VarintType) {
				require(len(t.dims) < maxRank && d <= maxBytes, ErrTooLarge, "the tensor %.80q has too many axes or too long a one", name)
				t.dims = append(t.dims, int(d))
			}
		case e.field:
			for range f.scalars(e.wire) {
				t.count++
			}
		}
	}
	size := t.count*e.size + len(last(message, 9).bytes)
	require(float64(size) == volume(t.dims...)*float64(e.size) && (t.count == 0 || t.count*e.size == size), ErrInvalid,
		"the tensor %.80q has %d bytes, which does not fit its shape %v", name, size, t.dims)
	t.count = size / e.size
	return t
}

func (t *stored) value() value {
	e, numbers := encodingOf(t.kind), make([]float64, 0, t.count)
	for raw := last(t.message, 9).bytes; len(raw) > 0; raw = raw[e.size:] {
		var bits uint64
		for i, b := range raw[:e.size] { // little-endian
			bits |= uint64(b) << (8 * i)
		}
		numbers = append(numbers, e.decode(bits))
	}
	for f := range fields(t.message) {
		if f.number == e.field {
			for bits := range f.scalars(e.wire) {
				numbers = append(numbers, e.decode(bits))
			}
		}
	}
	return value{dims: t.dims, kind: t.kind, numbers: numbers}
}

// fromHalf returns the value of an IEEE 754 binary16 number.
func fromHalf(bits uint16) float64 {
	// Moved to the places of a float32, it is too small by the difference of the biases.
	v := float64(math.Float32frombits(uint32(bits&0x8000)<<16|uint32(bits&0x7fff)<<13)) * 0x1p112
	switch size := bits & 0x7fff; {
	case size == 0x7c00:
		return math.Copysign(math.Inf(1), v)
	case size > 0x7c00:
		return math.NaN()
	}
	return v
}

// narrow returns the nearest number to v that the type holds. Integers are exact
// up to 2⁵³, and beyond that only serve to mean "the end".
func narrow(v float64, kind int) float64 {
	switch kind {
	case typeFloat:
		return float64(float32(v))
	case typeFloat16:
		if math.Abs(v) < 65520 {
			return fromHalf(toHalf(float32(v)))
		}
		return v * math.Inf(1)
	case typeBool:
		return truth(v != 0)
	case typeDouble:
		return v
	}
	return math.Trunc(v)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// whole converts to an int that is safe to add to another and to multiply by one.
func whole(v float64) int {
	const most = 1 << 30
	if math.IsNaN(v) {
		return most
	}
	return int(min(max(v, -most), most))
}
