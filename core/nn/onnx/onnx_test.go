package onnx

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/models"
)

// smallNet has every kind of node that Write knows. Its weights fit float16.
func smallNet() *nn.Graph {
	r, g := rand.New(rand.NewPCG(1, 1)), &nn.Graph{}
	conv := func(x nn.Value, in, out, kernel, stride int, relu bool) nn.Value {
		c := nn.NewConv(in, out, kernel, stride)
		c.Bias, c.Relu = &nn.Param{Value: make([]float32, out)}, relu
		for _, values := range [][]float32{c.Weights.Value, c.Bias.Value} {
			for i := range values {
				values[i] = float32(r.IntN(257)-128) / 256
			}
		}
		return g.Add("conv", c, x)
	}
	skip := conv(nn.Input, 1, 3, 3, 1, true)
	low := conv(conv(skip, 3, 5, 3, 2, true), 5, 3, 1, 1, false)
	sum := g.Add("up", nn.UpsampleAdd{}, low, skip)
	coarse := conv(g.Add("grow", nn.Upsample{}, g.Add("pool", nn.MaxPool{}, sum)), 3, 3, 1, 1, false)
	conv(g.Add("residual", nn.Add{}, sum, coarse), 3, 2, 3, 1, false)
	return g
}

func written(t testing.TB, half bool) []byte {
	data, err := Write(smallNet(), WriteOptions{Half: half, Metadata: map[string]string{"credit": "ألف"}})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func noise(s nn.Shape) nn.Tensor {
	r, x := rand.New(rand.NewPCG(2, 2)), nn.NewTensor(s)
	for i := range x.Data {
		x.Data[i] = r.Float32()
	}
	return x
}

func onCPU(g *nn.Graph) (nn.Runner, error) { return cpu.NewRunner(g, 2) }

func TestReadGivesWhatWasWritten(t *testing.T) {
	for _, half := range []bool{false, true} {
		m, err := Read(written(t, half))
		if err != nil {
			t.Fatal(err)
		}
		if m.Metadata["credit"] != "ألف" || m.Input != (nn.Shape{C: 1}) || m.Opset != 13 {
			t.Errorf("got %+v", m)
		}
		g, err := m.Graph(nn.Shape{N: 1, H: 4, W: 6, C: 1})
		if err != nil {
			t.Fatal(err)
		}
		want := smallNet()
		for i := range min(len(g.Nodes), len(want.Nodes)) {
			g.Nodes[i].Name = want.Nodes[i].Name
		}
		if !reflect.DeepEqual(g, want) {
			t.Errorf("half %v: got %+v, want %+v", half, g, want)
		}
		g.Params()[0].Value[0] = 99
		if again, err := m.Graph(nn.Shape{N: 1, H: 8, W: 8, C: 1}); err != nil || again.Params()[0].Value[0] == 99 {
			t.Errorf("two graphs share their weights; error %v", err)
		}
	}
}

func TestRunnerBuildsOurOwnModelsOnce(t *testing.T) {
	m, err := Read(written(t, true))
	if err != nil {
		t.Fatal(err)
	}
	builds := 0
	r, err := m.Runner(nn.Shape{N: 1, H: 2, W: 2, C: 1}, func(g *nn.Graph) (nn.Runner, error) {
		builds++
		return onCPU(g)
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := r.Run(t.Context(), noise(nn.Shape{N: 1, H: 7, W: 8, C: 1})); !errors.Is(err, ErrInvalid) {
		t.Errorf("an odd height gives %v", err)
	}
	if _, err := r.Run(t.Context(), nn.Tensor{Shape: nn.Shape{N: 1, H: 1 << 15, W: 1 << 15, C: 1}}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a gigapixel gives %v", err)
	}
	y, err := r.Run(t.Context(), noise(nn.Shape{N: 2, H: 10, W: 14, C: 1}))
	if err != nil || y.Shape != (nn.Shape{N: 2, H: 10, W: 14, C: 2}) || builds != 1 {
		t.Errorf("got %v and error %v after %d builds", y.Shape, err, builds)
	}
}

func TestRunnerFollowsTheSizeOfAnImportedModel(t *testing.T) {
	m, err := Read(mustRead("testdata/pytorch/unet_dynamo/model.onnx"))
	if err != nil {
		t.Fatal(err)
	}
	r, err := m.Runner(nn.Shape{N: 1, H: 8, W: 8, C: 1}, onCPU)
	if err != nil {
		t.Fatal(err)
	}
	for _, shape := range []nn.Shape{{N: 1, H: 13, W: 22, C: 1}, {N: 1, H: 16, W: 9, C: 1}} {
		if y, err := r.Run(t.Context(), noise(shape)); err != nil || y.Shape != shape {
			t.Errorf("%v gives %v, error %v", shape, y.Shape, err)
		}
	}
}

func TestEveryHalfComesBack(t *testing.T) {
	for bits := range uint16(0x7c00) {
		for _, h := range []uint16{bits, bits | 0x8000} {
			if got := toHalf(float32(fromHalf(h))); got != h {
				t.Fatalf("%#x comes back as %#x", h, got)
			}
		}
	}
	if fromHalf(0x3c00) != 1 || fromHalf(1) != 0x1p-24 || !math.IsInf(fromHalf(0xfc00), -1) || !math.IsNaN(fromHalf(0x7e00)) {
		t.Error("a landmark of binary16 is wrong")
	}
}

// inEightBits writes a model again with WriteOptions.Int8.
func inEightBits(t *testing.T, file []byte) []byte {
	data, err := Write(graphOf(t, file), WriteOptions{Half: true, Int8: true})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func graphOf(t *testing.T, file []byte) *nn.Graph {
	m, err := Read(file)
	if err != nil {
		t.Fatal(err)
	}
	g, err := m.Graph(nn.Shape{N: 1, H: 64, W: 64, C: m.Input.C})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestEightBitsHalveTheFileAndKeepEachKernelsSum(t *testing.T) {
	half := models.For("gan")
	small := inEightBits(t, half)
	if len(small) > len(half)*6/10 {
		t.Errorf("%d bytes became %d", len(half), len(small))
	}
	after := graphOf(t, small)
	for n, node := range graphOf(t, half).Nodes {
		c, ok := node.Op.(*nn.Conv)
		if !ok {
			continue
		}
		steps, sums := make([]float64, c.Out), make([]float64, c.In*c.Out)
		levels := 127.0
		if len(c.Weights.Value) >= manyWeights {
			levels = fewLevels
		}
		for i, v := range c.Weights.Value {
			steps[i%c.Out] = max(steps[i%c.Out], math.Abs(float64(v))/levels)
		}
		for i, v := range after.Nodes[n].Op.(*nn.Conv).Weights.Value {
			d := float64(v-c.Weights.Value[i]) / steps[i%c.Out]
			if sums[i%len(sums)] += d; math.Abs(d) > 1 {
				t.Fatalf("%s: weight %d moved by %.2f steps", node.Name, i, d)
			}
		}
		if worst := max(slices.Max(sums), -slices.Min(sums)); worst > 0.501 {
			t.Errorf("%s: a kernel's sum moved by %.2f steps", node.Name, worst)
		}
	}
}
