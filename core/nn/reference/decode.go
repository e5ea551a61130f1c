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
	r.steps = append(r.steps, step{op: o.Name, output: outputs[0].(*node).name, inputs: inputs, attributes: o.Attributes})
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
// on float16. The numbers below are the fields of onnx.proto.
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
	for _, f := range fields(bodies(file, 7)) {
		switch f.number {
		case 1:
			out = append(out, a.node(f.body)...)
		case 5:
			out = append(out, a.initialiser(bodies(f.body, 8), f.body)...)
		case 11, 12: // inputs and outputs keep only their names
			out = put(out, f.number, put(nil, 1, bodies(f.body, 1)))
		}
	}
	return put(nil, 7, out)
}

func (a adapter) node(message []byte) []byte {
	if value := bodies(bodies(message, 5), 5); string(bodies(message, 4)) == "Constant" && value != nil {
		return a.initialiser(bodies(message, 2), value)
	}
	const strings = 8
	inputs := putNumber(put(nil, 1, []byte(inputsAttribute)), 20, strings)
	for _, f := range fields(message) {
		if f.number == 1 {
			inputs = put(inputs, 9, f.body)
		}
	}
	return put(nil, 1, put(slices.Clone(message), 5, inputs))
}

func (a adapter) initialiser(name, message []byte) []byte {
	c, kind := array{shape: varints(message, 1)}, varints(message, 2)[0]
	c.whole = isWhole(kind)
	if a.constants[string(name)] = c; size(c.shape) == 0 {
		return nil
	}
	message = put(slices.Clone(message), 8, name) // of a field given twice, the last counts
	const float32Type, float16Type = 1, 10
	if kind == float16Type {
		halves, raw := varints(message, 5), []byte(nil)
		for pair := range slices.Chunk(bodies(message, 9), 2) {
			halves = append(halves, int(binary.LittleEndian.Uint16(pair)))
		}
		for _, h := range halves {
			raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(widen(h)))
		}
		message = put(putNumber(message, 2, float32Type), 9, raw)
	}
	return put(nil, 5, message)
}

// isWhole reports whether an element type of ONNX is one of the integers.
func isWhole(kind int) bool { return kind >= 2 && kind <= 7 }

// widen returns the value of a finite IEEE 754 binary16 number.
func widen(h int) float32 {
	sign, exponent, fraction := float64(1-h>>15*2), h>>10&31, float64(h&1023)
	if exponent > 0 {
		fraction += 1024
	}
	return float32(sign * math.Ldexp(fraction, max(exponent, 1)-25))
}
