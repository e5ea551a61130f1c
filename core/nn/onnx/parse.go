package onnx

import (
	"bytes"
	"iter"
	"math"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// A file is the part of a ModelProto that we use.
type file struct {
	producer        string
	opset           int
	metadata        map[string]string
	nodes           []node
	constants       map[string]*stored
	inputs, outputs []port

	fieldsRead int
}

// A port is an input or an output of the graph.
type port struct {
	name string
	kind int
	dims []int // nil if not declared; 0 for any size
}

type node struct {
	name, op        string
	inputs, outputs []string
	attributes      map[string]attribute
}

// An attribute holds a single number as a list of one.
type attribute struct {
	numbers []float64
	text    string
	tensor  *stored
}

// A field is one field of a protocol buffer.
type field struct {
	number protowire.Number
	wire   protowire.Type
	value  uint64
	bytes  []byte
}

func (f field) text() string { return strings.ToValidUTF8(string(f.bytes), "\uFFFD") }

// consume splits a value of the given wire type off data.
func (f *field) consume(data []byte) []byte {
	n := -1
	switch f.wire {
	case protowire.VarintType:
		f.value, n = protowire.ConsumeVarint(data)
	case protowire.Fixed64Type:
		f.value, n = protowire.ConsumeFixed64(data)
	case protowire.Fixed32Type:
		var v uint32
		v, n = protowire.ConsumeFixed32(data)
		f.value = uint64(v)
	case protowire.BytesType:
		f.bytes, n = protowire.ConsumeBytes(data)
	}
	if n < 0 {
		refuse(ErrInvalid, "the file is truncated, damaged or of another kind")
	}
	return data[n:]
}

// scalars yields the values of a repeated field, packed or not.
func (f field) scalars(wire protowire.Type) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		if f.wire != protowire.BytesType {
			yield(f.value)
			return
		}
		for item, rest := (field{wire: wire}), f.bytes; len(rest) > 0; {
			if rest = item.consume(rest); !yield(item.value) {
				return
			}
		}
	}
}

func fields(message []byte) iter.Seq[field] {
	return func(yield func(field) bool) {
		for rest := message; len(rest) > 0; {
			tag := field{wire: protowire.VarintType}
			rest = tag.consume(rest)
			var f field
			f.number, f.wire = protowire.DecodeTag(tag.value)
			if rest = f.consume(rest); !yield(f) {
				return
			}
		}
	}
}

// count keeps the memory for a file's structure in bounds.
func (f *file) count() {
	if f.fieldsRead++; f.fieldsRead > maxFields {
		refuse(ErrTooLarge, "it has more than %d parts", maxFields)
	}
}

// last returns the field that counts where one is given several times.
func last(message []byte, number protowire.Number) (found field) {
	for f := range fields(message) {
		if f.number == number {
			found = f
		}
	}
	return found
}

func parse(data []byte) *file {
	require(len(data) > 0, ErrInvalid, "the file is empty")
	require(len(data) <= maxBytes, ErrTooLarge, "the file is larger than %d MiB", maxBytes>>20)
	require(!bytes.HasPrefix(data, []byte("PK\x03\x04")), ErrInvalid, "the file is a zip archive; a PyTorch checkpoint must be exported to ONNX first")
	require(!bytes.HasPrefix(data, []byte("version https://git-lfs")), ErrInvalid, "the file is a Git LFS pointer; fetch it with git lfs pull")
	f := &file{metadata: map[string]string{}, constants: map[string]*stored{}}
	f.producer = strings.TrimSpace(last(data, pb.ModelProducerName).text() + " " + last(data, pb.ModelProducerVersion).text())
	for m := range fields(data) {
		switch f.count(); m.number {
		case pb.ModelGraph:
			f.parseGraph(m.bytes)
		case pb.ModelOpsetImport:
			if isStandard(last(m.bytes, pb.OpsetDomain).text()) {
				f.opset = int(min(last(m.bytes, pb.OpsetVersion).value, math.MaxInt16))
			}
		case pb.ModelMetadata:
			f.metadata[last(m.bytes, pb.EntryKey).text()] = last(m.bytes, pb.EntryValue).text()
		}
	}
	require(len(f.outputs) > 0 && f.opset > 0, ErrInvalid, "the file is truncated or of another kind: it lacks a graph or an opset")
	return f
}

func isStandard(domain string) bool { return domain == "" || domain == "ai.onnx" }

func (f *file) parseGraph(message []byte) {
	for g := range fields(message) {
		switch f.count(); g.number {
		case pb.GraphNode:
			require(len(f.nodes) < maxNodes, ErrTooLarge, "it has more than %d nodes", maxNodes)
			f.nodes = append(f.nodes, f.parseNode(g.bytes))
		case pb.GraphInitializer:
			f.constants[last(g.bytes, pb.TensorName).text()] = parseTensor(g.bytes)
		case pb.GraphInput:
			f.inputs = append(f.inputs, parsePort(g.bytes))
		case pb.GraphOutput:
			f.outputs = append(f.outputs, parsePort(g.bytes))
		case pb.GraphSparseInitializer:
			refuse(ErrUnsupported, "it has sparse weights")
		}
	}
}

func parsePort(message []byte) port {
	tensor := last(last(message, pb.ValueInfoType).bytes, pb.TypeTensor).bytes
	p := port{name: last(message, pb.ValueInfoName).text(), kind: int(last(tensor, pb.TensorTypeElemType).value)}
	for d := range fields(last(tensor, pb.TensorTypeShape).bytes) {
		require(len(p.dims) < maxRank, ErrTooLarge, "%.80q has more than %d axes", p.name, maxRank)
		p.dims = append(p.dims, max(toInt(float64(int64(last(d.bytes, pb.DimValue).value))), 0))
	}
	return p
}

func (f *file) parseNode(message []byte) node {
	n := node{name: last(message, pb.NodeName).text(), op: last(message, pb.NodeOpType).text(), attributes: map[string]attribute{}}
	if domain := last(message, pb.NodeDomain).text(); !isStandard(domain) {
		n.op = domain + "." + n.op
	}
	for g := range fields(message) {
		switch f.count(); g.number {
		case pb.NodeInput:
			n.inputs = append(n.inputs, g.text())
		case pb.NodeOutput:
			n.outputs = append(n.outputs, g.text())
		case pb.NodeAttribute:
			n.attributes[last(g.bytes, pb.AttributeName).text()] = f.parseAttribute(g.bytes)
		}
	}
	if n.name == "" && len(n.outputs) > 0 {
		n.name = n.outputs[0]
	}
	return n
}

func (f *file) parseAttribute(message []byte) (a attribute) {
	for g := range fields(message) {
		switch g.number {
		case pb.AttributeFloat, pb.AttributeFloats:
			for v := range g.scalars(protowire.Fixed32Type) {
				f.count()
				a.numbers = append(a.numbers, float64(math.Float32frombits(uint32(v))))
			}
		case pb.AttributeInt, pb.AttributeInts:
			for v := range g.scalars(protowire.VarintType) {
				f.count()
				a.numbers = append(a.numbers, float64(int64(v)))
			}
		case pb.AttributeString:
			a.text = g.text()
		case pb.AttributeTensor:
			f.count()
			a.tensor = parseTensor(g.bytes)
		}
	}
	// Writers of proto3 leave out a single float or integer that is zero.
	if kind := last(message, pb.AttributeType).value; a.numbers == nil && (kind == pb.IsFloat || kind == pb.IsInt) {
		a.numbers = []float64{0}
	}
	return a
}
