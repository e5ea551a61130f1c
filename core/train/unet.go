package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
)

// heads is the loss of each of linemap's channels. The direction of a baseline
// is logistic because a regression settles for "upright" and stays there.
func heads() []nn.Head {
	return []nn.Head{
		linemap.Blob:     {Logistic: true, Dice: 1, Weight: 1},
		linemap.Baseline: {Logistic: true, Dice: 1, Weight: 0.5},
		linemap.End:      {Logistic: true, Dice: 0.5, Weight: 1},
		linemap.Size:     {Weight: 0.25},
		linemap.AxisCos:  {Weight: 0.15},
		linemap.AxisSin:  {Weight: 0.15},
		linemap.RunCos:   {Logistic: true, Weight: 1},
		linemap.RunSin:   {Logistic: true, Weight: 0.5},
	}
}

// newUNet returns the default network with random weights. Its five levels
// have a half to a 32nd of the input's size.
func newUNet(r *rand.Rand) *nn.Graph {
	levels := []struct{ channels, convs int }{{16, 1}, {32, 1}, {64, 2}, {96, 2}, {128, 1}}
	g := &nn.Graph{}
	conv := func(name string, x nn.Value, in, out, kernel, stride int) nn.Value {
		c := nn.NewConv(in, out, kernel, stride)
		size := math.Sqrt(2 / float64(kernel*kernel*in)) // He et al. 2015
		for i := range c.Weights.Value {
			c.Weights.Value[i] = float32(r.NormFloat64() * size)
		}
		return g.Add(name+".norm", nn.NewNormRelu(out), g.Add(name, c, x))
	}

	x, in, kernel := nn.Input, 1, 4
	var skips []nn.Value
	for i, level := range levels {
		x = conv(fmt.Sprint("down", i), x, in, level.channels, kernel, 2)
		in, kernel = level.channels, 3
		for range level.convs {
			x = conv(fmt.Sprint("encode", i), x, in, in, 3, 1)
		}
		skips = append(skips, x)
	}
	for i := len(levels) - 2; i >= 0; i-- {
		x = conv(fmt.Sprint("narrow", i), x, in, levels[i].channels, 1, 1)
		in = levels[i].channels
		x = g.Add(fmt.Sprint("up", i), nn.UpsampleAdd{}, x, skips[i])
		x = conv(fmt.Sprint("decode", i), x, in, in, 3, 1)
	}

	head := nn.NewConv(in, linemap.Channels, 1, 1)
	for i := range head.Weights.Value {
		head.Weights.Value[i] = float32(r.NormFloat64() * 0.05)
	}
	head.Bias = &nn.Param{Value: make([]float32, linemap.Channels)}
	copy(head.Bias.Value, []float32{linemap.Blob: -2, linemap.Baseline: -2.5, linemap.End: -4}) // most pixels are none of these
	g.Add("head", head, x)
	return g
}

// filterSize is the root mean square of a filter's weights after unfolding:
// about where weight decay leaves it in training, so that a learning rate
// means the same as it did there.
const filterSize = 0.1

// unfold undoes nn.Fold. It returns a graph that computes what folded does,
// with a NormRelu after each clamped convolution, set from its statistics on input.
func unfold(ctx context.Context, folded *nn.Graph, input nn.Tensor, threads int) (*nn.Graph, error) {
	g := &nn.Graph{}
	renamed := make([]nn.Value, len(folded.Nodes)+1)
	for i, node := range folded.Nodes {
		var in []nn.Value
		for _, v := range node.In {
			in = append(in, renamed[v])
		}
		op, ok := node.Op.(*nn.Conv)
		if !ok || !op.Relu {
			renamed[i+1] = g.Add(node.Name, node.Op, in...)
			continue
		}
		linear := *op
		linear.Relu, linear.Bias = false, nil
		linear.Weights = &nn.Param{Value: append([]float32(nil), op.Weights.Value...), Decays: true}
		upTo := &nn.Graph{Nodes: append(folded.Nodes[:i:i], nn.Node{Name: node.Name, Op: &linear, In: node.In})}
		runner, err := cpu.NewRunner(upTo, threads)
		if err != nil {
			return nil, err
		}
		out, err := runner.Run(ctx, input)
		if err != nil {
			return nil, errors.Join(err, runner.Close())
		}
		norm := normalise(&linear, op.Bias, out)
		if err := runner.Close(); err != nil {
			return nil, err
		}
		renamed[i+1] = g.Add(node.Name+".norm", norm, g.Add(node.Name, &linear, in...))
	}
	return g, nil
}

// normalise rescales the filters of c, which gave out, and returns the
// normalisation that turns its new result into the old one plus bias.
func normalise(c *nn.Conv, bias *nn.Param, out nn.Tensor) *nn.NormRelu {
	moments := func(data []float32, channel int) (mean, square float64) {
		for i := channel; i < len(data); i += c.Out {
			mean += float64(data[i])
			square += float64(data[i]) * float64(data[i])
		}
		n := float64(len(data) / c.Out)
		return mean / n, square / n
	}
	norm := nn.NewNormRelu(c.Out)
	for o := range c.Out {
		_, size := moments(c.Weights.Value, o)
		gain := filterSize / max(math.Sqrt(size), 1e-6)
		for i := o; i < len(c.Weights.Value); i += c.Out {
			c.Weights.Value[i] *= float32(gain)
		}
		mean, square := moments(out.Data, o)
		variance := max(0, square-mean*mean) * gain * gain
		norm.Mean[o], norm.Variance[o] = float32(mean*gain), float32(variance)
		norm.Scale.Value[o], norm.Shift.Value[o] = float32(math.Sqrt(variance+nn.NormEpsilon)/gain), float32(mean)
		if bias != nil {
			norm.Shift.Value[o] += bias.Value[o]
		}
	}
	return norm
}
