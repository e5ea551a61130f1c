package onnx

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// A message is a protocol buffer being built.
type message []byte

func (m message) number(field protowire.Number, v int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(v))
}

func (m message) nested(field protowire.Number, v []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), v)
}

func (m message) text(field protowire.Number, v string) message { return m.nested(field, []byte(v)) }

// producer names this program in the files that it writes.
const producer = "mistara"

// The versions of the format and of its operators that are written.
const irVersion, opset = 7, 13

// WriteOptions say how a model is stored.
type WriteOptions struct {
	Metadata map[string]string
	Half     bool // store convolution weights as float16, which halves the file
	// Int8 stores the weights of all but the smallest convolutions as 8-bit integers,
	// with a scale for each output channel. It halves the file once more.
	Int8     bool
	Branches []Branch
}

// A Branch is a further network in a file, which reads the first one's output
// and gives an output of its own name. [Model.Branch] reads it back.
type Branch struct {
	Name  string
	Graph *nn.Graph
	// Pooled, unless it is zero, is the rows and columns to which RoiAlign pools
	// regions for the branch. The file then has two more inputs: Name.rois, the
	// regions' corners, and Name.pictures, their places in the batch.
	Pooled [2]int
	// Independent marks a network that reads an input of its own, Name.input.
	Independent bool
}

// Write returns g as an ONNX file. g has been through nn.Fold, and starts and
// ends with a convolution. So has the graph of each branch.
func Write(g *nn.Graph, opts WriteOptions) ([]byte, error) {
	w := writer{half: opts.Half, int8: opts.Int8}
	in, out, err := w.network(g, "", "image", "maps")
	if err != nil {
		return nil, err
	}
	w.graph = w.graph.text(pb.GraphName, producer).
		nested(pb.GraphInput, valueInfo("image", pb.Float, "batch", in, "height", "width")).
		nested(pb.GraphOutput, valueInfo("maps", pb.Float, "batch", out, "rows", "columns"))
	for _, b := range opts.Branches {
		if err := w.branch(b); err != nil {
			return nil, fmt.Errorf("the branch %s: %w", b.Name, err)
		}
	}
	model := message{}.number(pb.ModelIRVersion, irVersion).text(pb.ModelProducerName, producer).nested(pb.ModelGraph, w.graph).
		nested(pb.ModelOpsetImport, message{}.text(pb.OpsetDomain, "").number(pb.OpsetVersion, opset))
	for _, key := range slices.Sorted(maps.Keys(opts.Metadata)) {
		model = model.nested(pb.ModelMetadata, message{}.text(pb.EntryKey, key).text(pb.EntryValue, opts.Metadata[key]))
	}
	return model, nil
}

// A writer builds a GraphProto.
type writer struct {
	graph      message
	half, int8 bool
}

// network adds the nodes of g, and returns the channels of its input and its output.
func (w *writer) network(g *nn.Graph, prefix, input, output string) (in, out int, err error) {
	names := []string{input}
	var first, last *nn.Conv
	for i, node := range g.Nodes {
		name, x := fmt.Sprintf("%s%d_%s", prefix, i+1, node.Name), names[node.In[0]]
		if i == len(g.Nodes)-1 {
			name = output
		}
		last = nil
		switch op := node.Op.(type) {
		case *nn.Conv:
			w.conv(op, x, name)
			if last = op; i == 0 {
				first = op
			}
		case nn.UpsampleAdd:
			w.upsample(x, name+".up")
			w.node("Add", name, []string{name + ".up", names[node.In[1]]})
		case nn.Upsample:
			w.upsample(x, name)
		case nn.MaxPool:
			w.node("MaxPool", name, []string{x}, listAttribute("kernel_shape", 2, 2), listAttribute("strides", 2, 2))
		case nn.Add:
			w.node("Add", name, []string{x, names[node.In[1]]})
		default:
			return 0, 0, fmt.Errorf("node %q: the operator %T cannot be written", node.Name, op)
		}
		names = append(names, name)
	}
	if first == nil || last == nil {
		return 0, 0, fmt.Errorf("a graph of %d nodes does not start and end with a convolution", len(g.Nodes))
	}
	return first.In, last.Out, nil
}

// branchInput names the tensor that a branch starts from.
func branchInput(name string) string { return name + ".input" }

func (w *writer) branch(b Branch) error {
	count := "batch"
	switch {
	case b.Independent:
	case b.Pooled == [2]int{}:
		w.node("Identity", branchInput(b.Name), []string{"maps"})
	default:
		count = b.Name + "_regions"
		w.node("RoiAlign", branchInput(b.Name), []string{"maps", b.Name + ".rois", b.Name + ".pictures"},
			numberAttribute("output_height", b.Pooled[0]), numberAttribute("output_width", b.Pooled[1]), numberAttribute("sampling_ratio", 1))
		w.graph = w.graph.nested(pb.GraphInput, valueInfo(b.Name+".rois", pb.Float, count, 4)).nested(pb.GraphInput, valueInfo(b.Name+".pictures", pb.Int64, count))
	}
	in, out, err := w.network(b.Graph, b.Name+".", branchInput(b.Name), b.Name)
	if b.Independent {
		w.graph = w.graph.nested(pb.GraphInput, valueInfo(branchInput(b.Name), pb.Float, count, in, b.Name+"_height", b.Name+"_width"))
	}
	w.graph = w.graph.nested(pb.GraphOutput, valueInfo(b.Name, pb.Float, count, out, b.Name+"_rows", b.Name+"_columns"))
	return err
}

func (w *writer) upsample(in, out string) {
	w.node("Resize", out, []string{in, "", w.floats(out+".scales", []float32{1, 1, 2, 2}, false, 4)},
		textAttribute("mode", "nearest"), textAttribute("nearest_mode", "floor"),
		textAttribute("coordinate_transformation_mode", "asymmetric"))
}

func (w *writer) node(op, out string, in []string, attributes ...message) {
	var m message
	for _, name := range in {
		m = m.text(pb.NodeInput, name)
	}
	m = m.text(pb.NodeOutput, out).text(pb.NodeName, out).text(pb.NodeOpType, op)
	for _, a := range attributes {
		m = m.nested(pb.NodeAttribute, a)
	}
	w.graph = w.graph.nested(pb.GraphNode, m)
}

// tensor adds a constant and returns its name.
func (w *writer) tensor(name string, kind int, raw []byte, dims ...int) string {
	var m message
	for _, d := range dims {
		m = m.number(pb.TensorDims, d)
	}
	m = m.number(pb.TensorDataType, kind).text(pb.TensorName, name).nested(pb.TensorRawData, raw)
	w.graph = w.graph.nested(pb.GraphInitializer, m)
	return name
}

// floats adds a constant and returns the name of its float32 value.
func (w *writer) floats(name string, values []float32, half bool, dims ...int) string {
	var raw []byte
	if !half {
		for _, v := range values {
			raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(v))
		}
		return w.tensor(name, pb.Float, raw, dims...)
	}
	for _, v := range values {
		raw = binary.LittleEndian.AppendUint16(raw, toHalf(v))
	}
	w.node("Cast", name, []string{w.tensor(name+".half", pb.Float16, raw, dims...)}, numberAttribute("to", pb.Float))
	return name
}

func (w *writer) conv(c *nn.Conv, in, out string) {
	taps := c.Kernel[0] * c.Kernel[1]
	weights := make([]float32, len(c.Weights.Value)) // [out, in, ky, kx]
	for i, v := range c.Weights.Value {
		weights[(i%c.Out*c.In+i/c.Out%c.In)*taps+i/c.Out/c.In] = v
	}
	inputs, dims := []string{in, out + ".weights"}, []int{c.Out, c.In, c.Kernel[0], c.Kernel[1]}
	if w.int8 && len(weights) >= minQuantised {
		w.quantised(inputs[1], weights, dims...)
	} else {
		w.floats(inputs[1], weights, w.half, dims...)
	}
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
	return message{}.text(pb.AttributeName, name).text(pb.AttributeString, value).number(pb.AttributeType, pb.IsString)
}

func numberAttribute(name string, value int) message {
	return message{}.text(pb.AttributeName, name).number(pb.AttributeInt, value).number(pb.AttributeType, pb.IsInt)
}

func listAttribute(name string, values ...int) message {
	m := message{}.text(pb.AttributeName, name)
	for _, v := range values {
		m = m.number(pb.AttributeInts, v)
	}
	return m.number(pb.AttributeType, pb.IsInts)
}

// valueInfo declares a tensor. Each axis is a size, or the name of one that may vary.
func valueInfo(name string, kind int, axes ...any) message {
	var shape message
	for _, axis := range axes {
		if size, fixed := axis.(int); fixed {
			shape = shape.nested(pb.ShapeDim, message{}.number(pb.DimValue, size))
		} else {
			shape = shape.nested(pb.ShapeDim, message{}.text(pb.DimParam, fmt.Sprint(axis)))
		}
	}
	tensor := message{}.number(pb.TensorTypeElemType, kind).nested(pb.TensorTypeShape, shape)
	return message{}.text(pb.ValueInfoName, name).nested(pb.ValueInfoType, message{}.nested(pb.TypeTensor, tensor))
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
