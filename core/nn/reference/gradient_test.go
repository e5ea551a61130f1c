//go:build !js

package reference_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
)

// smallUNet has every operator that is trained, and a result with two readers.
func smallUNet() *nn.Graph {
	r, g := rand.New(rand.NewPCG(2, 2)), &nn.Graph{}
	block := func(x nn.Value, in, out, kernel, stride int) nn.Value {
		return g.Add("norm", nn.NewNormRelu(out), g.Add("conv", nn.NewConv(in, out, kernel, stride), x))
	}
	skip := block(nn.Input, 2, 3, 3, 1)
	low := g.Add("narrow", nn.NewConv(5, 3, 1, 1), block(block(skip, 3, 5, 3, 2), 5, 5, 3, 1))
	head := nn.NewConv(3, 2, 3, 1)
	head.Bias = &nn.Param{Value: make([]float32, 2)}
	g.Add("head", head, g.Add("up", nn.UpsampleAdd{}, low, skip))
	for _, p := range g.Params() {
		fill(r, p.Value, 0.6)
	}
	return g
}

// An algebra restates a network as products of matrices in double precision, for
// Gorgonia to differentiate. A tensor is a matrix with a row for each pixel.
type algebra struct {
	graph  *gorgonia.ExprGraph
	params gorgonia.Nodes
	count  int
}

func (a *algebra) matrix(rows, columns int, at func(i, j int) float64) *gorgonia.Node {
	data := make([]float64, rows*columns)
	for k := range data {
		data[k] = at(k/columns, k%columns)
	}
	a.count++
	t := tensor.New(tensor.WithShape(rows, columns), tensor.WithBacking(data))
	return gorgonia.NodeFromAny(a.graph, t, gorgonia.WithName(fmt.Sprint("m", a.count)))
}

func (a *algebra) values(values []float32, columns int) *gorgonia.Node {
	return a.matrix(len(values)/columns, columns, func(i, j int) float64 { return float64(values[i*columns+j]) })
}

// param returns a matrix whose gradient is wanted.
func (a *algebra) param(values []float32, columns int) *gorgonia.Node {
	a.params = append(a.params, a.values(values, columns))
	return a.params[len(a.params)-1]
}

// repeated returns a matrix that has the parameter in each of its rows.
func (a *algebra) repeated(p *nn.Param, rows int) *gorgonia.Node {
	// Gorgonia takes a single row for a vector, so a second, unused one is added.
	twoRows := a.param(slices.Concat(p.Value, p.Value), len(p.Value))
	return product(a.matrix(rows, 2, func(_, j int) float64 { return float64(1 - j) }), twoRows)
}

// moved gives each pixel of the shape to the pixel of x at source, or zeros.
func (a *algebra) moved(x *gorgonia.Node, from, to nn.Shape, source func(y, x int) (int, int)) *gorgonia.Node {
	return product(a.matrix(to.Len()/to.C, from.Len()/from.C, func(i, j int) float64 {
		if y, x := source(i/to.W%to.H, i%to.W); i/to.W/to.H == j/from.W/from.H && y == j/from.W%from.H && x == j%from.W {
			return 1
		}
		return 0
	}), x)
}

func product(a, b *gorgonia.Node) *gorgonia.Node { return gorgonia.Must(gorgonia.Mul(a, b)) }
func times(a, b *gorgonia.Node) *gorgonia.Node   { return gorgonia.Must(gorgonia.HadamardProd(a, b)) }
func over(a, b *gorgonia.Node) *gorgonia.Node    { return gorgonia.Must(gorgonia.HadamardDiv(a, b)) }
func plus(a, b *gorgonia.Node) *gorgonia.Node    { return gorgonia.Must(gorgonia.Add(a, b)) }
func minus(a, b *gorgonia.Node) *gorgonia.Node   { return gorgonia.Must(gorgonia.Sub(a, b)) }
func square(a *gorgonia.Node) *gorgonia.Node     { return gorgonia.Must(gorgonia.Square(a)) }
func relu(a *gorgonia.Node) *gorgonia.Node       { return gorgonia.Must(gorgonia.Rectify(a)) }
func number(v float64) *gorgonia.Node            { return gorgonia.NewConstant(v) }

// forward returns the output, and the sizes of the slices of Graph.Params that
// a.params stand for.
func (a *algebra) forward(g *nn.Graph, input nn.Tensor, shapes []nn.Shape) (out *gorgonia.Node, sizes []int) {
	values := gorgonia.Nodes{a.values(input.Data, input.C)}
	for i, node := range g.Nodes {
		x, from, to := values[node.In[0]], shapes[node.In[0]], shapes[i+1]
		pixels := to.Len() / to.C
		switch op := node.Op.(type) {
		case *nn.Conv:
			out = a.matrix(pixels, to.C, func(int, int) float64 { return 0 })
			for tap, weights := range slices.Collect(slices.Chunk(op.Weights.Value, op.In*op.Out)) {
				out = plus(out, product(a.moved(x, from, to, func(y, x int) (int, int) {
					return y*op.Stride[0] - op.Before[0] + tap/op.Kernel[1], x*op.Stride[1] - op.Before[1] + tap%op.Kernel[1]
				}), a.param(weights, op.Out)))
				sizes = append(sizes, len(weights))
			}
			if op.Bias != nil {
				out, sizes = plus(out, a.repeated(op.Bias, pixels)), append(sizes, to.C)
			}
		case *nn.NormRelu:
			mean := a.matrix(pixels, pixels, func(int, int) float64 { return 1 / float64(pixels) })
			x = minus(x, product(mean, x))
			x = over(x, gorgonia.Must(gorgonia.Sqrt(plus(product(mean, square(x)), number(nn.NormEpsilon)))))
			out = relu(plus(times(x, a.repeated(op.Scale, pixels)), a.repeated(op.Shift, pixels)))
			sizes = append(sizes, to.C, to.C)
		case nn.UpsampleAdd:
			out = plus(a.moved(x, from, to, func(y, x int) (int, int) { return y / 2, x / 2 }), values[node.In[1]])
		}
		values = append(values, out)
	}
	return out, sizes
}

// loss is the formula in the comment of nn.Head.
func (a *algebra) loss(y *gorgonia.Node, batch nn.Batch, heads []nn.Head) *gorgonia.Node {
	t, one, total := a.values(batch.Target.Data, len(heads)), number(1), number(0)
	for c, head := range heads {
		mass := 1.0
		w := a.matrix(y.Shape()[0], len(heads), func(i, j int) float64 {
			if j != c {
				return 0
			}
			mass += float64(batch.Weight.Data[i*len(heads)+c])
			return float64(batch.Weight.Data[i*len(heads)+c])
		})
		sum := func(v *gorgonia.Node) *gorgonia.Node { return gorgonia.Must(gorgonia.Sum(times(w, v))) }
		d := minus(y, t)
		beyond := relu(minus(gorgonia.Must(gorgonia.Abs(d)), number(nn.HuberKnee)))
		loss := over(sum(minus(square(d), square(beyond))), number(2*nn.HuberKnee*mass))
		if head.Logistic {
			p := gorgonia.Must(gorgonia.Sigmoid(y))
			entropy := minus(gorgonia.Must(gorgonia.Log1p(gorgonia.Must(gorgonia.Exp(y)))), times(t, y))
			dice := minus(one, over(plus(times(number(2), sum(times(p, t))), one), plus(sum(plus(square(p), square(t))), one)))
			loss = plus(over(sum(entropy), number(mass)), times(number(float64(head.Dice)), dice))
		}
		total = plus(total, times(number(float64(head.Weight)), loss))
	}
	return total
}

func TestGradientsEqualGorgonias(t *testing.T) {
	g, r, shape := smallUNet(), rand.New(rand.NewPCG(3, 3)), nn.Shape{N: 2, H: 6, W: 10, C: 2}
	heads := []nn.Head{{Logistic: true, Dice: 0.7, Weight: 1}, {Weight: 0.4}}
	batch := nn.Batch{Input: nn.NewTensor(shape), Target: nn.NewTensor(shape), Weight: nn.NewTensor(shape)}
	for i := range shape.Len() {
		batch.Input.Data[i], batch.Target.Data[i], batch.Weight.Data[i] = r.Float32(), r.Float32(), r.Float32()
	}
	shapes, err := g.Shapes(shape)
	if err != nil {
		t.Fatal(err)
	}

	a := &algebra{graph: gorgonia.NewGraph()}
	out, sizes := a.forward(g, batch.Input, shapes)
	cost := a.loss(out, batch, heads)
	var wantLoss gorgonia.Value
	gorgonia.Read(cost, &wantLoss)
	gradients, err := gorgonia.Grad(cost, a.params...)
	if err != nil {
		t.Fatal(err)
	}
	if err := gorgonia.NewTapeMachine(a.graph).RunAll(); err != nil {
		t.Fatal(err)
	}
	var want []float64
	for i, gradient := range gradients {
		want = append(want, gradient.Value().Data().([]float64)[:sizes[i]]...)
	}

	learner, err := cpu.NewLearner(g, heads, 2)
	if err != nil {
		t.Fatal(err)
	}
	// With Beta1 at 0, a step leaves the gradient in Momentum.
	loss, err := learner.Step(batch, nn.AdamW{Step: 1, Beta2: 0.9, Epsilon: 1e-8})
	if err != nil || math.Abs(loss-wantLoss.Data().(float64)) > 1e-5 {
		t.Errorf("the loss is %v, and Gorgonia's %v; error %v", loss, wantLoss, err)
	}
	var got []float32
	for _, p := range g.Params() {
		got = append(got, p.Momentum...)
	}
	if len(got) != len(want) || slices.Max(want) < 0.01 {
		t.Fatalf("%d gradients, and %d from Gorgonia up to %v", len(got), len(want), slices.Max(want))
	}
	for i, w := range want {
		if !(math.Abs(float64(got[i])-w) <= 1e-6+1e-3*math.Abs(w)) {
			t.Errorf("gradient %d is %v, and Gorgonia's %v", i, got[i], w)
		}
	}
}
