package onnx

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// buildModel returns a model from "x" to "y" whose nodes build adds.
func buildModel(build func(w *writer)) []byte {
	var w writer
	build(&w)
	graph := w.graph.nested(pb.GraphInput, valueInfo("x", pb.Float, "n", 1, "h", "w")).nested(pb.GraphOutput, valueInfo("y", pb.Float, "n", 1, "h", "w"))
	return message{}.nested(pb.ModelGraph, graph).nested(pb.ModelOpsetImport, message{}.number(pb.OpsetVersion, 13))
}

func (w *writer) list(name string, values ...float32) string {
	return w.floats(name, values, false, len(values))
}

func TestBadModelsAreRefusedWithTheirCause(t *testing.T) {
	one := func(op string, in func(w *writer) []string, attributes ...message) []byte {
		return buildModel(func(w *writer) { w.node(op, "y", in(w), attributes...) })
	}
	x := func(*writer) []string { return []string{"x"} }
	filter := func(v float32, dims ...int) func(*writer) []string {
		return func(w *writer) []string {
			return []string{"x", w.floats("w", slices.Repeat([]float32{v}, product(dims)), false, dims...)}
		}
	}
	for _, c := range []struct {
		data  []byte
		kind  error
		cause string
	}{
		{nil, ErrInvalid, "empty"},
		{[]byte("<html>404</html>"), ErrInvalid, "of another kind"},
		{[]byte("PK\x03\x04"), ErrInvalid, "PyTorch checkpoint"},
		{[]byte("version https://git-lfs.github.com/spec/v1"), ErrInvalid, "LFS"},
		{slices.Repeat([]byte{8, 1}, maxFields+1), ErrTooLarge, "parts"},
		{buildModel(func(w *writer) {
			const n = maxWeights + 1
			w.graph = w.graph.nested(pb.GraphInitializer, message{}.number(pb.TensorDims, n).number(pb.TensorDataType, pb.Bool).nested(pb.TensorRawData, make([]byte, n)))
		}), ErrTooLarge, "weights"},
		{one("LSTM", x), ErrUnsupported, `node "y": the operator "LSTM"`},
		{one("Relu", x, listAttribute("twist", 1)), ErrUnsupported, `(Relu): the attributes ["twist"]`},
		{one("Relu", func(*writer) []string { return []string{"y"} }), ErrInvalid, `nothing before it gives the tensor "y"`},
		{one("Conv", x), ErrInvalid, "input 2 is missing"},
		{one("Conv", filter(1, 1, 2, 1, 1)), ErrInvalid, "wants 2 channels"},
		{one("Conv", filter(float32(math.NaN()), 1, 1, 1, 1)), ErrInvalid, "weights is NaN"},
		{one("Conv", filter(1, 1, 1, 1, 1), listAttribute("strides", 0, 1)), ErrInvalid, "strides"},
		{one("Conv", filter(1, 64, 1, 1, 1), listAttribute("pads", 4000, 4000, 4000, 4000)), ErrTooLarge, "MiB of memory"},
		{one("Conv", filter(1, 1, 1, 600, 600), listAttribute("pads", 2500, 2500, 2500, 2500)), ErrTooLarge, "multiplications"},
		{one("Conv", func(w *writer) []string { return []string{"x", w.floats("w", nil, false, 1<<20, 1<<20)} }), ErrInvalid, "does not fit its shape"},
		{one("Resize", func(w *writer) []string { return []string{"x", "", w.list("s", 1, 1, 1e9, 1e9)} }), ErrTooLarge, "grow"},
		{one("ConstantOfShape", func(w *writer) []string { return []string{w.list("s", 1e9, 1e9, 0, 1e9)} }), ErrTooLarge, "grow"},
		{one("Flatten", x), ErrUnsupported, "its output is [1 64]"},
		{buildModel(func(w *writer) {
			w.graph = w.graph.nested(pb.GraphInitializer, message{}.number(pb.TensorDataType, pb.Float).number(pb.TensorDataLocation, 1))
		}), ErrUnsupported, "external_data=False"},
	} {
		m, err := Read(c.data)
		if err == nil {
			_, err = m.Graph(nn.Shape{N: 1, H: 8, W: 8, C: 1})
		}
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %v: … %s", err, c.kind, c.cause)
		}
	}
}

func TestTruncatedModelsAreRefused(t *testing.T) {
	data, err := Write(smallNet(), WriteOptions{Half: true})
	if err != nil {
		t.Fatal(err)
	}
	for n := range data {
		if _, err := Read(data[:n]); !errors.Is(err, ErrInvalid) {
			t.Fatalf("the first %d bytes give %v", n, err)
		}
	}
}

// A convolution with a second reader must not take in the Relu or the gain.
func TestSharedResultsAreNotFused(t *testing.T) {
	m, err := Read(buildModel(func(w *writer) {
		w.node("Conv", "c", []string{"x", w.floats("w", []float32{-1}, false, 1, 1, 1, 1)})
		w.node("Identity", "alias", []string{"c"})
		w.node("Relu", "zero", []string{"alias"})
		w.node("Mul", "triple", []string{"c", w.list("three", 3)})
		w.node("Sum", "y", []string{"zero", "triple", "c"})
	}))
	if err != nil {
		t.Fatal(err)
	}
	x := nn.Tensor{Shape: nn.Shape{N: 1, H: 1, W: 1, C: 1}, Data: []float32{2}}
	r, err := m.Runner(x.Shape, onCPU)
	if err != nil {
		t.Fatal(err)
	}
	if y, err := r.Run(t.Context(), x); err != nil || y.Data[0] != -8 {
		t.Errorf("got %v, %v, want -8", y.Data, err)
	}
}

// exercise reads and runs a model under tight limits. Whatever is wrong with it
// must be found by a check, not by the safety net in catch.
func exercise(t *testing.T, data []byte) (ran bool) {
	m, err := Read(data)
	if err == nil {
		m.limits = limits{derived: 1 << 17, memory: 1 << 21, work: 1 << 25}
		shape := nn.Shape{N: 1, H: 10, W: 12, C: min(max(m.Input.C, 1), 3)}
		var r nn.Runner
		if r, err = m.Runner(shape, onCPU); err == nil {
			_, err = r.Run(context.Background(), noise(shape))
		}
	}
	if _, ok := errors.AsType[refusal](err); err != nil && !ok {
		t.Fatalf("no check caught this: %v", err)
	}
	return err == nil
}

func FuzzRead(f *testing.F) {
	f.Add(written(f, true))
	for _, c := range casesIn(f, "testdata/pytorch") {
		f.Add(mustRead(filepath.Join(string(c), "model.onnx")))
	}
	for seed := range uint64(200) {
		f.Add(arbitraryModel(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) { exercise(t, data) })
}

// arbitraryModel is well-formed but senseless: it joins operators, attributes
// and constants at random. Mutated bytes seldom get as far.
func arbitraryModel(seed uint64) []byte {
	r := rand.New(rand.NewPCG(seed, 3))
	pick := func(words string) string { all := strings.Fields(words); return all[r.IntN(len(all))] }
	number := func() int {
		if r.IntN(8) == 0 {
			return []int{-1, -2, -5, 7, 12, 4096, 1 << 31, math.MaxInt64, math.MinInt64}[r.IntN(9)]
		}
		return []int{0, 1, 1, 1, 2, 2, 3}[r.IntN(7)]
	}
	// Each operator, with its number of inputs and its attributes.
	forms := strings.Split(`Conv 2 strides pads dilations group auto_pad; Conv 3 group; ConvTranspose 2 strides pads dilations group
		output_padding output_shape auto_pad; MaxPool 1 kernel_shape strides pads dilations ceil_mode auto_pad; AveragePool 1 kernel_shape pads
		count_include_pad; GlobalAveragePool 1; ReduceMean 1 axes keepdims; ReduceMax 2; Upsample 2 mode; Resize 3 mode antialias axes; Resize 4 mode;
		BatchNormalization 5; InstanceNormalization 3; GroupNormalization 3 num_groups; Softmax 1 axis; Relu 1; Clip 3; Add 2; Mul 2; Mod 2; Sum 3;
		Concat 3 axis; Pad 2 mode; Pad 4; Slice 3; Slice 5; Split 2 axis; Split 1 axis; Gather 2 axis; Reshape 2 allowzero; Flatten 1 axis; Squeeze 1 axes;
		Unsqueeze 2; Transpose 1 perm; DepthToSpace 1 blocksize; Expand 2; Cast 1 to; Shape 1 start end; ConstantOfShape 1; Range 3; Where 3;
		MatMul 2; Gemm 3 transA transB; LayerNormalization 3 axis; BatchNormalization 5 training_mode; ReduceProd 1 axes; ReduceL2 1 axes; Size 1`, ";")
	return buildModel(func(w *writer) {
		names := []string{"x"}
		constant := func() string {
			dims := [][]int{{}, {0}, {1}, {1}, {2}, {4}, {4}, {8}, {1, 1, 1, 1}, {1, 1, 3, 2}, {4, 1, 2, 2}, {2, 2, 1, 3}, {1, 4, 1, 1}, {2, 0, 1, 1}}[r.IntN(14)]
			values := make([]float32, product(dims))
			for i := range values {
				values[i] = float32(number())
			}
			return w.floats(strings.Repeat("k", len(w.graph)%97)+string(rune('0'+r.IntN(70))), values, false, dims...)
		}
		for left := r.IntN(3); left >= 0; left-- {
			form, in := strings.Fields(forms[r.IntN(len(forms))]), []string{names[len(names)-1]}
			if r.IntN(4) == 0 {
				in[0] = constant()
			}
			for range int(form[1][0] - '1') {
				in = append(in, []string{constant(), constant(), constant(), names[r.IntN(len(names))]}[r.IntN(4)])
			}
			var attributes []message
			for _, name := range form[2:] {
				count := 1
				if strings.HasSuffix(name, "s") && name != "axis" && name != "num_groups" || strings.HasSuffix(name, "_shape") || name == "output_padding" {
					count = 2
				}
				if name == "pads" || name == "perm" {
					count = 4
				}
				switch {
				case r.IntN(2) == 0:
				case name == "mode":
					attributes = append(attributes, textAttribute(name, pick("linear cubic reflect wrap")))
				case name == "auto_pad":
					attributes = append(attributes, textAttribute(name, pick("SAME_UPPER SAME_LOWER")))
				default:
					attributes = append(attributes, listAttribute(name, []int{number(), number(), number(), number()}[:count]...))
				}
			}
			names = append(names, []string{"y", "a", "b"}[left])
			w.node(form[0], names[len(names)-1], in, attributes...)
		}
	})
}

func FuzzArbitraryModels(f *testing.F) {
	f.Add(uint64(0))
	f.Fuzz(func(t *testing.T, seed uint64) { exercise(t, arbitraryModel(seed)) })
}

func TestArbitraryModelsRunOrAreRefused(t *testing.T) {
	ran := 0
	for seed := range uint64(20_000) {
		if exercise(t, arbitraryModel(seed)) {
			ran++
		}
	}
	if ran < 1000 {
		t.Errorf("only %d models got as far as running", ran)
	}
}
