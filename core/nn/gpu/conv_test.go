package gpu

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// These tests also run in Chromium: see static/test/gpu.test.js.

var anyAdapter = Options{Software: true}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// openMachine returns a machine for many graphs, which then share its compiled shaders.
func openMachine(t *testing.T) *machine {
	testenv.GPU(t)
	m := &machine{}
	must(t, m.open(&nn.Graph{}, anyAdapter))
	t.Cleanup(func() { must(t, m.Close()) })
	return m
}

func (m *machine) adopt(g *nn.Graph) {
	m.graph, m.layout = g, newLayout(g)
	m.fill(paramsBuffer, device.Bytes(m.layout.pack(values)))
}

func noise(r *rand.Rand, data []float32, size float64) []float32 {
	for i := range data {
		data[i] = float32(r.NormFloat64() * size)
	}
	return data
}

func noiseTensor(r *rand.Rand, s nn.Shape) nn.Tensor {
	return nn.Tensor{Shape: s, Data: noise(r, make([]float32, s.Len()), 1)}
}

// assertClose allows an error of a share of the largest wanted number.
func assertClose(t *testing.T, what string, got, want []float32, share float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d numbers, want %d", what, len(got), len(want))
	}
	size := 0.0
	for _, v := range want {
		size = max(size, math.Abs(float64(v)))
	}
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= share*size) {
			t.Fatalf("%s[%d] = %v, want %v", what, i, got[i], want[i])
		}
	}
}

func randomConv(r *rand.Rand) *nn.Conv {
	among := func(choices ...int) int { return choices[r.IntN(len(choices))] }
	c := &nn.Conv{In: among(1, 3, 8, 16, 21, 37), Out: among(1, 6, 16, 19, 32, 35)}
	for axis := range 2 {
		c.Kernel[axis], c.Stride[axis], c.Dilation[axis] = among(1, 2, 3, 3, 5), among(1, 1, 2, 2, 3, 4), among(1, 1, 2, 3)
		c.Before[axis], c.After[axis] = r.IntN(4), r.IntN(4)
	}
	c.Weights = &nn.Param{Value: noise(r, make([]float32, c.Kernel[0]*c.Kernel[1]*c.In*c.Out), 0.3)}
	c.Bias = &nn.Param{Value: noise(r, make([]float32, c.Out), 1)}
	return c
}

// byDefinition returns a convolution's result and its three gradients.
func byDefinition(c *nn.Conv, x, dy nn.Tensor) (y, dx, dWeights, dBias []float32) {
	y, dx = make([]float32, dy.Len()), make([]float32, x.Len())
	dWeights, dBias = make([]float32, len(c.Weights.Value)), make([]float32, c.Out)
	for at, slope := range dy.Data {
		o, pixel := at%c.Out, at/c.Out
		y[at] = c.Bias.Value[o]
		dBias[o] += slope
		for tap := range c.Kernel[0] * c.Kernel[1] {
			row := pixel/dy.W%dy.H*c.Stride[0] + tap/c.Kernel[1]*c.Dilation[0] - c.Before[0]
			column := pixel%dy.W*c.Stride[1] + tap%c.Kernel[1]*c.Dilation[1] - c.Before[1]
			for i := 0; i < c.In && row >= 0 && row < x.H && column >= 0 && column < x.W; i++ {
				from, w := ((pixel/dy.W/dy.H*x.H+row)*x.W+column)*c.In+i, (tap*c.In+i)*c.Out+o
				y[at] += x.Data[from] * c.Weights.Value[w]
				dx[from] += slope * c.Weights.Value[w]
				dWeights[w] += slope * x.Data[from]
			}
		}
	}
	return y, dx, dWeights, dBias
}

func TestConvAndItsGradientsEqualTheirDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	m := openMachine(t) // Its buffers keep the last round's numbers, which must not show.
	for round := range 40 {
		op, g := randomConv(r), &nn.Graph{}
		g.Add("conv", op, g.Add("earlier", identity{}, nn.Input))
		m.adopt(g)
		m.reserve(gradientsBuffer, 16*m.layout.size)
		x := noiseTensor(r, nn.Shape{N: 1 + r.IntN(2), H: 13 + r.IntN(10), W: 13 + r.IntN(10), C: op.In})
		shape, err := op.Shape([]nn.Shape{x.Shape})
		must(t, err)
		dy, earlier := noiseTensor(r, shape), noiseTensor(r, x.Shape)
		wantY, wantDx, wantWeights, wantBias := byDefinition(op, x, dy)

		// compute runs the convolution both ways, and returns the result or the input's gradient.
		compute := func(forward bool) []float32 {
			p, err := newProgram(g, x.Shape, m.layout)
			must(t, err)
			_, onX := p.upload(x.Shape)
			_, onDy := p.upload(shape)
			_, onEarlier := p.upload(x.Shape)
			l, result := &trainingProgram{program: p, gradients: []*tensor{nil, nil, onDy}}, p.padded(shape)
			if round%2 == 0 {
				l.gradients[1] = onEarlier
			}
			if forward {
				p.operate(op, result, []*tensor{onX})
			} else {
				l.backward([]*tensor{onX, onX, nil})
				result = l.gradients[1]
			}
			got := make([]float32, p.download(result).Len())
			must(t, m.load(p))
			for i, upload := range []nn.Tensor{x, dy, earlier} {
				m.device.Write(p.uploads[i].buffer, device.Bytes(upload.Data))
			}
			must(t, m.run(t.Context(), p.result, got))
			return got
		}
		assertClose(t, "y", compute(true), wantY, 1e-5)
		for i := range wantDx {
			wantDx[i] += earlier.Data[i] * float32(1-round%2)
		}
		assertClose(t, "dx", compute(false), wantDx, 1e-5)

		packed := make([]float32, 4*m.layout.size)
		must(t, m.device.Run(0, 0, gradientsBuffer, device.Bytes(packed)))
		m.layout.unpack(values, packed)
		assertClose(t, "dWeights", op.Weights.Value, wantWeights, 1e-5)
		assertClose(t, "dBias", op.Bias.Value, wantBias, 1e-5)
	}
}

// identity makes the convolution's input a value that needs a gradient.
type identity struct{}

func (identity) Shape(in []nn.Shape) (nn.Shape, error) { return in[0], nil }
