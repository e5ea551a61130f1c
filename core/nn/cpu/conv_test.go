package cpu

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
)

func noise(r *rand.Rand, data []float32, size float64) {
	for i := range data {
		data[i] = float32(r.NormFloat64() * size)
	}
}

func noiseTensor(r *rand.Rand, s nn.Shape) nn.Tensor {
	t := nn.NewTensor(s)
	noise(r, t.Data, 1)
	return t
}

// eachProduct visits the multiplications of a convolution, by its definition.
func eachProduct(c *nn.Conv, in, out nn.Shape, visit func(x, w, y int)) {
	for y := range out.Len() {
		o, ox, oy, n := y%out.C, y/out.C%out.W, y/out.C/out.W%out.H, y/out.C/out.W/out.H
		for k := range c.Kernel[0] * c.Kernel[1] {
			iy := oy*c.Stride[0] - c.Before[0] + k/c.Kernel[1]*c.Dilation[0]
			ix := ox*c.Stride[1] - c.Before[1] + k%c.Kernel[1]*c.Dilation[1]
			if iy < 0 || iy >= in.H || ix < 0 || ix >= in.W {
				continue
			}
			for i := range c.In {
				visit(((n*in.H+iy)*in.W+ix)*c.In+i, (k*c.In+i)*c.Out+o, y)
			}
		}
	}
}

func assertClose(t *testing.T, what string, got, want []float32) {
	t.Helper()
	size := 1.0
	for _, v := range want {
		size = max(size, math.Abs(float64(v)))
	}
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= 1e-4*size) {
			t.Fatalf("%s[%d] = %v, want %v", what, i, got[i], want[i])
		}
	}
}

func oddConv(r *rand.Rand) *nn.Conv {
	pick := func(from ...int) int { return from[r.IntN(len(from))] }
	c := &nn.Conv{In: pick(1, 3, 8, 16, 21), Out: pick(1, 5, 8, 16, 35, 48)}
	for i := range 2 {
		c.Kernel[i], c.Stride[i], c.Dilation[i] = pick(1, 2, 3, 3, 3, 4), pick(1, 1, 1, 2, 3), pick(1, 1, 1, 2)
		c.Before[i], c.After[i] = r.IntN(4), r.IntN(4)
	}
	c.Weights = &nn.Param{Value: make([]float32, c.Kernel[0]*c.Kernel[1]*c.In*c.Out)}
	c.Bias = &nn.Param{Value: make([]float32, c.Out)}
	noise(r, c.Weights.Value, 0.3)
	noise(r, c.Bias.Value, 1)
	return c
}

func TestConvEqualsItsDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	workers := make(workerPool, 2) // kept, so that stale scratch memory would show
	for range 200 {
		op := oddConv(r)
		x := noiseTensor(r, nn.Shape{N: 1 + r.IntN(3), H: 7 + r.IntN(14), W: 7 + r.IntN(30), C: op.In})
		shape, err := op.Shape([]nn.Shape{x.Shape})
		if err != nil {
			t.Fatal(err)
		}
		y, dy, dx := noiseTensor(r, shape), noiseTensor(r, shape), noiseTensor(r, x.Shape)
		started := r.IntN(2) == 0
		wantY, wantDx := make([]float32, len(y.Data)), make([]float32, len(x.Data))
		wantDw, wantDb := make([]float32, len(op.Weights.Value)), make([]float32, op.Out)
		if started {
			copy(wantDx, dx.Data)
		}
		for i, d := range dy.Data {
			wantY[i] = op.Bias.Value[i%op.Out]
			wantDb[i%op.Out] += d
		}
		eachProduct(op, x.Shape, shape, func(i, w, o int) {
			wantY[o] += x.Data[i] * op.Weights.Value[w]
			wantDx[i] += dy.Data[o] * op.Weights.Value[w]
			wantDw[w] += dy.Data[o] * x.Data[i]
		})

		c := newConv(op, &workers[0])
		c.forward(workers, y, []nn.Tensor{x})
		dw, db := make([]float32, len(wantDw)), make([]float32, op.Out)
		c.backward(workers, &backwardArgs{
			in: []nn.Tensor{x}, dOut: dy, dIn: []nn.Tensor{dx}, started: []bool{started}, dParams: [][]float32{dw, db},
		})
		assertClose(t, "y", y.Data, wantY)
		assertClose(t, "dx", dx.Data, wantDx)
		assertClose(t, "dWeights", dw, wantDw)
		assertClose(t, "dBias", db, wantDb)
	}
}
