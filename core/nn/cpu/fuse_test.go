package cpu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
)

func randomConv(r *rand.Rand, in, out, kernel, stride int) *nn.Conv {
	c := nn.NewConv(in, out, kernel, stride)
	noise(r, c.Weights.Value, math.Sqrt(1.5/float64(kernel*kernel*in)))
	if c.Relu = r.IntN(3) > 0; r.IntN(3) > 0 {
		c.Bias = &nn.Param{Value: make([]float32, out)}
		noise(r, c.Bias.Value, 0.3)
	}
	return c
}

// randomGraph joins convolutions, sums and upsampling at random. Now and then a value has several readers.
func randomGraph(r *rand.Rand, input nn.Shape) *nn.Graph {
	g, shapes := &nn.Graph{}, []nn.Shape{input}
	add := func(op nn.Op, in ...nn.Value) nn.Value {
		v := g.Add("node", op, in...)
		all, err := g.Shapes(input)
		if err != nil {
			g.Nodes = g.Nodes[:v-1]
			return v - 1
		}
		shapes = all
		return v
	}
	for range 6 {
		x, out := nn.Value(len(g.Nodes)), []int{16, 16, 32, 48, 5, 24}[r.IntN(6)]
		other, in := nn.Value(r.IntN(len(shapes))), shapes[x].C
		switch r.IntN(7) {
		case 0:
			add(randomConv(r, in, out, 1, 1), x)
		case 1:
			c := randomConv(r, in, out, 3, 1)
			c.Before, c.After = [2]int{r.IntN(3), r.IntN(7)}, [2]int{r.IntN(7), r.IntN(3)}
			add(c, x)
		case 2:
			add(randomConv(r, in, out, 1+r.IntN(5), 2+r.IntN(2)), x)
		case 3:
			add(nn.Add{}, x, add(randomConv(r, in, in, 1+2*r.IntN(2), 1), x))
		case 4:
			add(nn.Add{}, x, other)
		case 5: // a skip connection
			add(randomConv(r, in, out, 3, 1), add(nn.UpsampleAdd{}, add(randomConv(r, in, in, 3, 2), x), x))
		case 6:
			low := add(randomConv(r, in, out, 4, 2), x)
			add(nn.UpsampleAdd{}, low, add(randomConv(r, in, out, 1+2*r.IntN(2), 1), x))
		}
	}
	return g
}

func TestFusedLayersEqualSeparateOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	seen := map[any]int{}
	for range 150 {
		even := 1 + min(1, r.IntN(4))
		x := noiseTensor(r, nn.Shape{N: 1 + r.IntN(2), H: even * (1 + r.IntN(9)), W: even * (1 + r.IntN(r.IntN(170)+1)), C: []int{3, 16, 32}[r.IntN(3)]})
		g := randomGraph(r, x.Shape)
		for _, node := range fuse(g).Nodes {
			if f, ok := node.Op.(*fused); ok {
				seen[f.upsampled]++
				for _, s := range f.steps {
					seen[s.kind]++
				}
			}
		}
		separate, err := newMachine(g, 1, newLayer)
		if err != nil {
			t.Fatal(err)
		}
		want, err := separate.forward(t.Context(), x, false)
		if err != nil {
			t.Fatal(err)
		}
		one := mustRun(t, g, 1, x)
		assertClose(t, "y", one.Data, want.Data)
		if !slices.Equal(mustRun(t, g, 3, x).Data, one.Data) {
			t.Fatal("the result depends on the number of threads")
		}
	}
	for _, kind := range []any{true, pointwise, add, addUpsampled} {
		if seen[kind] < 10 {
			t.Errorf("the fusion %v occurred %d times", kind, seen[kind])
		}
	}
}

func mustRun(t testing.TB, g *nn.Graph, threads int, x nn.Tensor) nn.Tensor {
	t.Helper()
	runner, err := NewRunner(g, threads)
	if err != nil {
		t.Fatal(err)
	}
	y, err := runner.Run(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return y
}

func TestRunnerTakesItsOwnResult(t *testing.T) {
	r, g := rand.New(rand.NewPCG(3, 3)), &nn.Graph{}
	g.Add("conv", randomConv(r, 16, 16, 3, 1), nn.Input)
	x := noiseTensor(r, nn.Shape{N: 1, H: 40, W: 40, C: 16})
	want := mustRun(t, g, 1, mustRun(t, g, 1, x))
	runner, err := NewRunner(g, 1)
	for i := 0; i < 2 && err == nil; i++ {
		x, err = runner.Run(t.Context(), x)
	}
	if err != nil || !slices.Equal(x.Data, want.Data) {
		t.Errorf("the second result differs; error: %v", err)
	}
}
