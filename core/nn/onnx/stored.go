package onnx

import (
	"encoding/binary"
	"math"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

func isFloat(kind int) bool { return kind == pb.Float || kind == pb.Float16 || kind == pb.Double }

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
	case pb.Float:
		return encoding{4, pb.TensorFloatData, protowire.Fixed32Type, func(b uint64) float64 { return float64(math.Float32frombits(uint32(b))) }}
	case pb.Float16:
		return encoding{2, pb.TensorInt32Data, protowire.VarintType, func(b uint64) float64 { return fromHalf(uint16(b)) }}
	case pb.Double:
		return encoding{8, pb.TensorDoubleData, protowire.Fixed64Type, math.Float64frombits}
	case pb.Int8:
		return encoding{1, pb.TensorInt32Data, protowire.VarintType, func(b uint64) float64 { return float64(int8(b)) }}
	case pb.Uint8:
		return encoding{1, pb.TensorInt32Data, protowire.VarintType, func(b uint64) float64 { return float64(uint8(b)) }}
	case pb.Int32:
		return encoding{4, pb.TensorInt32Data, protowire.VarintType, func(b uint64) float64 { return float64(int32(b)) }}
	case pb.Int64:
		return encoding{8, pb.TensorInt64Data, protowire.VarintType, func(b uint64) float64 { return float64(int64(b)) }}
	case pb.Bool:
		return encoding{1, pb.TensorInt32Data, protowire.VarintType, func(b uint64) float64 { return float64(min(b, 1)) }}
	}
	refuse(ErrUnsupported, "elements of type %d are not supported", kind)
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
	t, name := &stored{kind: int(last(message, pb.TensorDataType).value), message: message}, last(message, pb.TensorName).text()
	require(last(message, pb.TensorDataLocation).value == 0, ErrUnsupported, "its weights are in another file; export it with external_data=False")
	e := encodingOf(t.kind)
	for f := range fields(message) {
		switch f.number {
		case pb.TensorDims:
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
	size := t.count*e.size + len(last(message, pb.TensorRawData).bytes)
	require(float64(size) == volume(t.dims...)*float64(e.size) && (t.count == 0 || t.count*e.size == size), ErrInvalid,
		"the tensor %.80q has %d bytes, which does not fit its shape %v", name, size, t.dims)
	t.count = size / e.size
	return t
}

func (t *stored) value() value {
	e, numbers := encodingOf(t.kind), make([]float64, 0, t.count)
	raw := last(t.message, pb.TensorRawData).bytes
	switch t.kind { // The types of weights have loops of their own, for speed.
	case pb.Int8:
		for ; len(raw) > 0; raw = raw[1:] {
			numbers = append(numbers, float64(int8(raw[0])))
		}
	case pb.Float16:
		for ; len(raw) > 1; raw = raw[2:] {
			numbers = append(numbers, fromHalf(binary.LittleEndian.Uint16(raw)))
		}
	case pb.Float:
		for ; len(raw) > 3; raw = raw[4:] {
			numbers = append(numbers, float64(math.Float32frombits(binary.LittleEndian.Uint32(raw))))
		}
	}
	for ; len(raw) > 0; raw = raw[e.size:] {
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
	case pb.Float:
		return float64(float32(v))
	case pb.Float16:
		if math.Abs(v) < 65520 {
			return fromHalf(toHalf(float32(v)))
		}
		return v * math.Inf(1)
	case pb.Bool:
		return truth(v != 0)
	case pb.Double:
		return v
	case pb.Int8:
		return float64(int8(toInt(v)))
	case pb.Uint8:
		return float64(uint8(toInt(v)))
	}
	return math.Trunc(v)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// toInt converts to an int that is safe to add to another and to multiply by one.
func toInt(v float64) int {
	const limit = 1 << 30
	if math.IsNaN(v) {
		return limit
	}
	return int(min(max(v, -limit), limit))
}
