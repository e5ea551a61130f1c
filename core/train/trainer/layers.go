package trainer

import (
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/nn"
)

// A builder adds layers with random weights to a graph.
type builder struct {
	*nn.Graph
	rng *rand.Rand
}

func newBuilder(rng *rand.Rand) builder { return builder{&nn.Graph{}, rng} }

// last returns the newest value.
func (b builder) last() nn.Value { return nn.Value(len(b.Nodes)) }

func (b builder) scatter(c *nn.Conv, size float64) {
	c.Weights = &nn.Param{Value: make([]float32, c.Kernel[0]*c.Kernel[1]*c.In*c.Out), Decays: true}
	for i := range c.Weights.Value {
		c.Weights.Value[i] = float32(b.rng.NormFloat64() * size)
	}
}

// layer adds a convolution, its normalisation and its clamp.
func (b builder) layer(name string, x nn.Value, c *nn.Conv) nn.Value {
	b.scatter(c, math.Sqrt(2/float64(c.Kernel[0]*c.Kernel[1]*c.In))) // He et al. 2015
	return b.Add(name+".norm", nn.NewNormRelu(c.Out), b.Add(name, c, x))
}

// head adds a bare convolution, whose outputs start near bias.
func (b builder) head(name string, x nn.Value, c *nn.Conv, bias ...float32) nn.Value {
	b.scatter(c, 0.05)
	c.Bias = &nn.Param{Value: make([]float32, c.Out)}
	copy(c.Bias.Value, bias)
	return b.Add(name, c, x)
}

// A level of a U-Net is a strided convolution, so many 3×3, and then so many residual blocks.
type level struct{ channels, convs, blocks int }

// unet adds levels that each halve the size of an input of in channels, and the
// way back up to the level top. Without skips it is a plain encoder and decoder.
// It returns the result at each level on the way up, by level.
func (b builder) unet(in int, levels []level, top int, skips bool) []nn.Value {
	x, kernel := nn.Input, 4
	var encoded []nn.Value
	for i, level := range levels {
		x = b.layer(numbered("down", i), x, nn.NewConv(in, level.channels, kernel, 2))
		in, kernel = level.channels, 3
		for range level.convs {
			x = b.layer(numbered("encode", i), x, nn.NewConv(in, in, 3, 1))
		}
		for range level.blocks {
			x = b.block(numbered("block", i), x, in)
		}
		encoded = append(encoded, x)
	}
	decoded := make([]nn.Value, len(levels))
	for i := len(levels) - 2; i >= top; i-- {
		x = b.layer(numbered("narrow", i), x, nn.NewConv(in, levels[i].channels, 1, 1))
		if in = levels[i].channels; skips {
			x = b.Add(numbered("up", i), nn.UpsampleAdd{}, x, encoded[i])
		} else {
			x = b.Add(numbered("up", i), nn.Upsample{}, x)
		}
		x = b.layer(numbered("decode", i), x, nn.NewConv(in, in, 3, 1))
		decoded[i] = x
	}
	return decoded
}

// block adds a residual block (He et al. 2016), which starts near the identity.
func (b builder) block(name string, x nn.Value, channels int) nn.Value {
	b.layer(name+"a", x, nn.NewConv(channels, channels, 3, 1))
	b.layer(name+"b", b.last(), nn.NewConv(channels, channels, 3, 1))
	b.scaleLast(0.3)
	return b.Add(name, nn.Add{}, x, b.last())
}

// scaleLast sets the scale of the newest normalisation.
func (b builder) scaleLast(scale float32) {
	values := b.Nodes[len(b.Nodes)-1].Op.(*nn.NormRelu).Scale.Value
	for c := range values {
		values[c] = scale
	}
}

func numbered(name string, i int) string { return name + string(rune('0'+i)) }

// together returns one graph with the nodes of several, for a checkpoint. It cannot be run.
func together(graphs ...*nn.Graph) *nn.Graph {
	all := &nn.Graph{}
	for _, g := range graphs {
		all.Nodes = append(all.Nodes, g.Nodes...)
	}
	return all
}

// crossEntropy returns the loss of a logit against a target from 0 to 1, and its derivative.
func crossEntropy(logit, target float32) (loss float64, slope float32) {
	z := float64(logit)
	e := math.Exp(-math.Abs(z))
	p := 1 / (1 + e)
	if z < 0 {
		p = 1 - p
	}
	return max(z, 0) + math.Log1p(e) - z*float64(target), float32(p) - target
}
