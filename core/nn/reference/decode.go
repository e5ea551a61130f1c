//go:build !js

package reference

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"

	"github.com/owulveryck/onnx-go"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"google.golang.org/protobuf/encoding/protowire"
	"gorgonia.org/tensor"

	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// A recorder is the back end into which onnx-go decodes a model.
type recorder struct {
	*simple.WeightedDirectedGraph
	steps []step
}

type node struct {
	graph.Node
	name   string
	tensor tensor.Tensor
}

func (n *node) SetName(name string)      { n.name = name }
func (n *node) GetName() string          { return n.name }
func (n *node) GetTensor() tensor.Tensor { return n.tensor }

func (n *node) SetTensor(t tensor.Tensor) error {
	n.tensor = t
	return nil
}

func (r *recorder) NewNode() graph.Node { return &node{Node: r.WeightedDirectedGraph.NewNode()} }

func (r *recorder) ApplyOperation(o onnx.Operation, outputs ...graph.Node) error {
	inputs, _ := o.Attributes[inputsAttribute].([]string)
	r.steps = append(r.steps, step{op: o.Name, output: outputs[0].(*node).name, inputs: inputs, outputs: len(outputs), attributes: o.Attributes})
	return nil
}

func decode(file []byte) *program {
	a := adapter{constants: map[string]array{}}
	r := &recorder{WeightedDirectedGraph: simple.NewWeightedDirectedGraph(0, 0)}
	model := onnx.NewModel(r)
	err := model.UnmarshalBinary(a.model(file))
	need(err == nil, "%v", err)
	for name, c := range a.constants {
		if n, ok := model.GetNodeByName(name); ok && n.(*node).tensor != nil {
			c.data = floats(n.(*node).tensor.Data())
			a.constants[name] = c
		}
	}
	name := func(id int64) string { return r.Node(id).(*node).name }
	return &program{input: name(model.Input[0]), output: name(model.Output[0]), constants: a.constants, steps: r.steps}
}

// floats converts a number or a slice of numbers, and gives nil for anything else.
func floats(numbers any) (all []float32) {
	switch v := reflect.ValueOf(numbers); {
	case v.CanInt():
		return []float32{float32(v.Int())}
	case v.CanFloat():
		return []float32{float32(v.Float())}
	case v.Kind() == reflect.Slice:
		if ready, ok := numbers.([]float32); ok {
			return ready
		}
		for i := range v.Len() {
			all = append(all, floats(v.Index(i).Interface())...)
		}
	}
	return all
}

// An adapter rewrites a file around what onnx-go gets wrong: it drops dynamic
// dimensions, merges a node's repeated inputs, and fails on empty tensors and
// on float16 and int8.
type adapter struct {
	constants map[string]array // without their data
}

// inputsAttribute is added to each node, to list its inputs in full.
const inputsAttribute = "mistara inputs"

type field struct {
	number      protowire.Number
	whole, body []byte // with its tag, and without tag or length
}

func fields(message []byte) (all []field) {
	for len(message) > 0 {
		number, wire, n := protowire.ConsumeField(message)
		need(n > 0, "the file is damaged")
		f := field{number, message[:n], message[protowire.SizeTag(number):n]}
		if wire == protowire.BytesType {
			f.body, _ = protowire.ConsumeBytes(f.body)
		}
		all, message = append(all, f), message[n:]
	}
	return all
}

// bodies joins the bodies of the fields with a number, which unpacks repeated ones.
func bodies(message []byte, number protowire.Number) (joined []byte) {
	for _, f := range fields(message) {
		if f.number == number {
			joined = append(joined, f.body...)
		}
	}
	return joined
}

func varints(message []byte, number protowire.Number) (all []int) {
	for rest := bodies(message, number); len(rest) > 0; {
		v, n := protowire.ConsumeVarint(rest)
		all, rest = append(all, int(v)), rest[n:]
	}
	return all
}

func put(message []byte, number protowire.Number, body []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(message, number, protowire.BytesType), body)
}

func putNumber(message []byte, number protowire.Number, v uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(message, number, protowire.VarintType), v)
}

func (a adapter) model(file []byte) []byte {
	var out []byte
	for _, f := range fields(bodies(file, pb.ModelGraph)) {
		switch f.number {
		case pb.GraphNode:
			out = append(out, a.node(f.body)...)
		case pb.GraphInitializer:
			out = append(out, a.initialiser(bodies(f.body, pb.TensorName), f.body)...)
		case pb.GraphInput, pb.GraphOutput: // they keep only their names
			out = put(out, f.number, put(nil, pb.ValueInfoName, bodies(f.body, pb.ValueInfoName)))
		}
	}
	return put(nil, pb.ModelGraph, out)
}

func (a adapter) node(message []byte) []byte {
	if value := bodies(bodies(message, pb.NodeAttribute), pb.AttributeTensor); string(bodies(message, pb.NodeOpType)) == "Constant" && value != nil {
		return a.initialiser(bodies(message, pb.NodeOutput), value)
	}
	inputs := putNumber(put(nil, pb.AttributeName, []byte(inputsAttribute)), pb.AttributeType, pb.IsStrings)
	for _, f := range fields(message) {
		if f.number == pb.NodeInput {
			inputs = put(inputs, pb.AttributeStrings, f.body)
		}
	}
	return put(nil, pb.GraphNode, put(slices.Clone(message), pb.NodeAttribute, inputs))
}

func (a adapter) initialiser(name, message []byte) []byte {
	c, kind := array{shape: varints(message, pb.TensorDims)}, varints(message, pb.TensorDataType)[0]
	c.whole = isWhole(kind)
	if a.constants[string(name)] = c; size(c.shape) == 0 {
		return nil
	}
	message = put(slices.Clone(message), pb.TensorName, name) // of a field given twice, the last counts
	if kind == pb.Float16 || kind == pb.Int8 {
		elements, stored, raw := varints(message, pb.TensorInt32Data), bodies(message, pb.TensorRawData), []byte(nil)
		value := func(bits int) float32 { return float32(int8(bits)) }
		if kind == pb.Float16 {
			value = widen
			for pair := range slices.Chunk(stored, 2) {
				elements = append(elements, int(binary.LittleEndian.Uint16(pair)))
			}
		} else {
			for _, b := range stored {
				elements = append(elements, int(b))
			}
		}
		for _, bits := range elements {
			raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(value(bits)))
		}
		message = put(putNumber(message, pb.TensorDataType, pb.Float), pb.TensorRawData, raw)
	}
	return put(nil, pb.GraphInitializer, message)
}

// isWhole reports whether an element type of ONNX is one of the integers.
func isWhole(kind int) bool { return kind >= pb.Uint8 && kind <= pb.Int64 }

// widen returns the value of a finite IEEE 754 binary16 number.
func widen(h int) float32 {
	sign, exponent, fraction := float64(1-h>>15*2), h>>10&31, float64(h&1023)
	if exponent > 0 {
		fraction += 1024
	}
	return float32(sign * math.Ldexp(fraction, max(exponent, 1)-25))
}
