package onnx

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/mistara-dev/mistara/core/nn"
)

// A message is a protocol buffer being built. Field numbers are those of onnx.proto.
type message []byte

func (m message) number(field protowire.Number, v int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(v))
}

func (m message) nested(field protowire.Number, v []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), v)
}

func (m message) text(field protowire.Number, v string) message { return m.nested(field, []byte(v)) }

// WriteOptions say how a model is stored.
type WriteOptions struct {
	Metadata map[string]string
	Half     bool // store convolution weights as float16, which halves the file
}

// Write returns g as an ONNX file. g has been through nn.Fold, and starts and
// ends with a convolution.
func Write(g *nn.Graph, opts WriteOptions) ([]byte, error) {
	w := writer{half: opts.Half}
	names := []string{"image"}
	var first, last *nn.Conv
	for i, node := range g.Nodes {
		name := fmt.Sprintf("%d_%s", i+1, node.Name)
		if i == len(g.Nodes)-1 {
			name = "maps"
		}
		last = nil
		switch op := node.Op.(type) {
		case *nn.Conv:
			w.conv(op, names[node.In[0]], name)
			if last = op; i == 0 {
				first = op
			}
		case nn.UpsampleAdd:
			scales := w.floats(name+".scales", []float32{1, 1, 2, 2}, false, 4)
			w.node("Resize", name+".up", []string{names[node.In[0]], "", scales},
				textAttribute("mode", "nearest"), textAttribute("nearest_mode", "floor"),
				textAttribute("coordinate_transformation_mode", "asymmetric"))
			w.node("Add", name, []string{name + ".up", names[node.In[1]]})
		default:
			return nil, fmt.Errorf("node %q: the operator %T cannot be written", node.Name, op)
		}
		names = append(names, name)
	}
	if first == nil || last == nil {
		return nil, fmt.Errorf("a graph of %d nodes does not start and end with a convolution", len(g.Nodes))
	}
	graph := w.graph.text(2, "mistara").
		nested(11, valueInfo("image", first.In, "height", "width")).
		nested(12, valueInfo("maps", last.Out, "rows", "columns"))
	model := message{}.number(1, 7).text(2, "mistara").nested(7, graph).nested(8, message{}.text(1, "").number(2, 13))
	for _, key := range slices.Sorted(maps.Keys(opts.Metadata)) {
		model = model.nested(14, message{}.text(1, key).text(2, opts.Metadata[key]))
	}
	return model, nil
}

// A writer builds a GraphProto.
type writer struct {
	graph message
	half  bool
}

func (w *writer) node(op, out string, in []string, attributes ...message) {
	var m message
	for _, name := range in {
		m = m.text(1, name)
	}
	m = m.text(2, out).text(3, out).text(4, op)
	for _, a := range attributes {
		m = m.nested(5, a)
	}
	w.graph = w.graph.nested(1, m)
}

// floats adds a constant and returns the name of its float32 value.
func (w *writer) floats(name string, values []float32, half bool, dims ...int) string {
	var m message
	for _, d := range dims {
		m = m.number(1, d)
	}
	var raw []byte
	if !half {
		for _, v := range values {
			raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(v))
		}
		w.graph = w.graph.nested(5, m.number(2, typeFloat).text(8, name).nested(9, raw))
		return name
	}
	for _, v := range values {
		raw = binary.LittleEndian.AppendUint16(raw, toHalf(v))
	}
	w.graph = w.graph.nested(5, m.number(2, typeFloat16).text(8, name+".half").nested(9, raw))
	w.node("Cast", name, []string{name + ".half"}, message{}.text(1, "to").number(3, typeFloat).number(20, 2))
	return name
}

func (w *writer) conv(c *nn.Conv, in, out string) {
	taps := c.Kernel[0] * c.Kernel[1]
	weights := make([]float32, len(c.Weights.Value)) // [out, in, ky, kx]
	for i, v := range c.Weights.Value {
		weights[(i%c.Out*c.In+i/c.Out%c.In)*taps+i/c.Out/c.In] = v
	}
	inputs := []string{in, w.floats(out+".weights", weights, w.half, c.Out, c.In, c.Kernel[0], c.Kernel[1])}
	if c.Bias != nil {
		inputs = append(inputs, w.floats(out+".bias", c.Bias.Value, false, c.Out))
	}
	result := out
	if c.Relu {
		result += ".linear"
	}
	w.node("Conv", result, inputs,
		listAttribute("kernel_shape", c.Kernel[:]...), listAttribute("strides", c.Stride[:]...),
		listAttribute("dilations", c.Dilation[:]...), listAttribute("pads", c.Before[0], c.Before[1], c.After[0], c.After[1]))
	if c.Relu {
		w.node("Relu", out, []string{result})
	}
}

func textAttribute(name, value string) message {
	return message{}.text(1, name).text(4, value).number(20, 3)
}

func listAttribute(name string, values ...int) message {
	m := message{}.text(1, name)
	for _, v := range values {
		m = m.number(8, v)
	}
	return m.number(20, 7)
}

// valueInfo declares a float tensor of shape [batch, channels, height, width].
func valueInfo(name string, channels int, height, width string) message {
	shape := message{}.nested(1, message{}.text(2, "batch")).nested(1, message{}.number(1, channels)).
		nested(1, message{}.text(2, height)).nested(1, message{}.text(2, width))
	return message{}.text(1, name).nested(2, message{}.nested(1, message{}.number(1, typeFloat).nested(2, shape)))
}

// toHalf rounds to the nearest IEEE 754 binary16 number that is finite.
func toHalf(v float32) uint16 {
	sign, size := uint16(math.Float32bits(v)>>16&0x8000), min(math.Abs(float64(v)), 65504)
	if size < 0x1p-14 {
		return sign | uint16(math.RoundToEven(size*0x1p24))
	}
	fraction, exponent := math.Frexp(size)
	return sign | uint16((exponent+13)<<10+int(math.RoundToEven(fraction*2048)))
}
