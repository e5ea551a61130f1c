package trainer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// exportFolded returns the model file of a graph that is being trained.
func exportFolded(g *nn.Graph, opts onnx.WriteOptions) ([]byte, error) {
	folded, err := nn.Fold(g)
	if err != nil {
		return nil, err
	}
	return onnx.Write(folded, opts)
}

// reopen returns a model's graph in the form that can be trained further on inputs like this one.
func reopen(ctx context.Context, model *onnx.Model, input nn.Tensor, threads int) (*nn.Graph, error) {
	g, err := model.Graph(input.Shape)
	if err == nil {
		g, err = unfold(ctx, g, input, threads)
	}
	if err != nil {
		return nil, fmt.Errorf("the starting model: %w", err)
	}
	return g, nil
}

// reopenGrey is reopen for grey inputs, of a line network that may see colour.
func reopenGrey(ctx context.Context, model *onnx.Model, input nn.Tensor, threads int) (*nn.Graph, error) {
	spec, err := linemap.ReadSpec(model.Metadata)
	if err != nil {
		return nil, err
	}
	g, err := model.Graph(nn.Shape{N: input.N, H: input.H, W: input.W, C: len(spec.Input)})
	if err != nil {
		return nil, fmt.Errorf("the encoder: %w", err)
	}
	if first, ok := g.Nodes[0].Op.(*nn.Conv); ok { // Grey has no chroma, so its weights can go.
		grey := *first
		grey.In, grey.Weights = 1, &nn.Param{Decays: true}
		for tap := range slices.Chunk(first.Weights.Value, first.In*first.Out) {
			grey.Weights.Value = append(grey.Weights.Value, tap[:first.Out]...)
		}
		g.Nodes[0].Op = &grey
	}
	return unfold(ctx, g, input, threads)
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

func freezeNorms(g *nn.Graph) {
	for _, node := range g.Nodes {
		if norm, ok := node.Op.(*nn.NormRelu); ok {
			norm.Frozen = true
		}
	}
}
