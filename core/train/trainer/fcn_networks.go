package trainer

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// lineHeads returns the loss of each of the line network's channels. The direction
// of a baseline is logistic because a regression settles for "upright" and stays there.
func lineHeads(spec *linemap.Spec) []nn.Head {
	heads := []nn.Head{
		linemap.Blob:     {Logistic: true, Dice: 1, Weight: 1},
		linemap.Baseline: {Logistic: true, Dice: 1, Weight: 0.5},
		linemap.End:      {Logistic: true, Dice: 0.5, Weight: 1},
		linemap.Size:     {Weight: 0.25},
		linemap.AxisCos:  {Weight: 0.15},
		linemap.AxisSin:  {Weight: 0.15},
		linemap.RunCos:   {Logistic: true, Weight: 0.6},
		linemap.RunSin:   {Logistic: true, Weight: 0.3},
	}
	heads = append(heads, slices.Repeat([]nn.Head{{Logistic: true, Dice: 0.25, Positives: 0.15, Weight: 0.3}}, len(spec.LineTypes))...)
	return append(heads, slices.Repeat([]nn.Head{{Logistic: true, Dice: 0.2, Positives: 0.12, Weight: 0.25}}, spec.ZoneChannels())...)
}

// pageHeads returns the loss of each of the page network's channels.
func pageHeads(spec *linemap.Spec) []nn.Head {
	heads := lineHeads(spec)[:linemap.Channels]
	heads[linemap.Text] = nn.Head{Logistic: true, Dice: 0.5, Weight: 1}
	heads[linemap.Negative], heads[linemap.Paper] = nn.Head{Logistic: true, Weight: 0.3}, nn.Head{Logistic: true, Weight: 0.1}
	heads[linemap.Size].Weight = 0.5
	return append(heads, slices.Repeat([]nn.Head{{Logistic: true, Dice: 0.3, Positives: 0.2, Weight: 1}}, spec.ZoneChannels())...)
}

// rareBias is where the logit of a class starts, since most pixels are of none.
const rareBias = -4

// newLineNetwork returns the default line network with random weights. Its five
// levels have a half to a 32nd of the input's size.
func newLineNetwork(rng *rand.Rand, spec *linemap.Spec) *nn.Graph {
	b := newBuilder(rng)
	up := b.unet(len(spec.Input), []level{{16, 1, 0}, {32, 1, 0}, {64, 2, 1}, {96, 2, 1}, {128, 1, 1}}, 0, true)
	// The 16 channels of the first level could not carry every class.
	b.layer("widen", up[0], nn.NewConv(16, 32, 1, 1))
	b.lineMaps(b.Add("classes", nn.UpsampleAdd{}, up[1], b.last()), nn.NewConv(32, spec.LineChannels(), 1, 1))
	return b.Graph
}

// newPageNetwork returns the page network with random weights. Its last level has
// a 128th of the input's size, so that each output pixel depends on the whole page.
func newPageNetwork(rng *rand.Rand, spec *linemap.Spec) *nn.Graph {
	b := newBuilder(rng)
	up := b.unet(len(spec.Input), []level{{16, 0, 0}, {32, 1, 0}, {48, 0, 1}, {64, 0, 1}, {80, 0, 1}, {80, 0, 1}, {80, 0, 1}}, 1, true)
	bias := append(make([]float32, linemap.Channels), slices.Repeat([]float32{rareBias}, spec.ZoneChannels())...)
	b.head("head", up[1], nn.NewConv(32, spec.PageChannels(), 1, 1), bias...)
	return b.Graph
}

// newGreyUNet returns a small line network for linemap.GreySpec, with random weights.
func newGreyUNet(rng *rand.Rand) *nn.Graph {
	b := newBuilder(rng)
	up := b.unet(1, []level{{16, 1, 0}, {32, 1, 0}, {64, 2, 0}, {96, 2, 0}, {128, 1, 0}}, 0, true)
	b.lineMaps(up[0], nn.NewConv(16, linemap.Channels, 1, 1))
	return b.Graph
}

// copyGreyUNet copies the layers of a grey U-Net into a new line network, whose
// residual blocks and whose weights for chroma then start near to doing nothing.
func copyGreyUNet(to, from *nn.Graph) error {
	const faint = 0.1
	rest := from.Nodes[:len(from.Nodes)-1]
	for _, node := range to.Nodes {
		if len(rest) == 0 {
			return nil
		}
		norm, isNorm := node.Op.(*nn.NormRelu)
		if strings.HasPrefix(node.Name, "block") {
			if isNorm && strings.HasSuffix(node.Name, "b.norm") {
				norm.Scale.Value = slices.Repeat([]float32{faint}, len(norm.Scale.Value))
			}
			continue
		}
		conv, isConv := node.Op.(*nn.Conv)
		switch old := rest[0].Op.(type) {
		case *nn.NormRelu:
			if !isNorm {
				return errNoGreyUNet
			}
			*norm = *old
		case *nn.Conv:
			if !isConv || old.Out != conv.Out || old.Kernel != conv.Kernel || old.In > conv.In {
				return errNoGreyUNet
			}
			for i := range conv.Weights.Value {
				conv.Weights.Value[i] *= faint
			}
			for tap := range conv.Kernel[0] * conv.Kernel[1] {
				copy(conv.Weights.Value[tap*conv.In*conv.Out:], old.Weights.Value[tap*old.In*old.Out:][:old.In*old.Out])
			}
		}
		rest = rest[1:]
	}
	return errNoGreyUNet
}

var errNoGreyUNet = errors.New("only a starting model of the architecture grey-unet can become a unet")

func (b builder) lineMaps(x nn.Value, c *nn.Conv) {
	bias := []float32{linemap.Blob: -2, linemap.Baseline: -2.5, linemap.End: rareBias, linemap.Channels - 1: 0}
	b.head("head", x, c, append(bias, slices.Repeat([]float32{rareBias}, c.Out-linemap.Channels)...)...)
}

// insertClasses gives the last convolution of g so many new output channels from channel at on.
func insertClasses(g *nn.Graph, at, count int) {
	head := g.Nodes[len(g.Nodes)-1].Op.(*nn.Conv)
	var weights []float32
	for row := range slices.Chunk(head.Weights.Value, head.Out) {
		weights = append(weights, slices.Insert(slices.Clone(row), at, make([]float32, count)...)...)
	}
	head.Weights.Value, head.Out = weights, head.Out+count
	head.Bias.Value = slices.Insert(head.Bias.Value, at, slices.Repeat([]float32{rareBias}, count)...)
}

// newFCN8 returns the network of the fcn paper's figure 6: the five stages of
// VGG-16, whose first has width channels, two layers that stand for its fully
// connected ones, and scores that are enlarged and added to those of the fourth
// and the third stage.
func newFCN8(rng *rand.Rand, width int) *nn.Graph {
	const scores = 16
	b, in := newBuilder(rng), 1
	stages := []level{{width, 2, 0}, {2 * width, 2, 0}, {4 * width, 3, 0}, {8 * width, 3, 0}, {8 * width, 3, 0}}
	var pooled []nn.Value
	for i, stage := range stages {
		for range stage.convs {
			b.layer(numbered("conv", i+1), b.last(), nn.NewConv(in, stage.channels, 3, 1))
			in = stage.channels
		}
		pooled = append(pooled, b.Add(numbered("pool", i+1), nn.MaxPool{}, b.last()))
	}
	b.layer("fc6", b.last(), nn.NewConv(in, 2*in, 7, 1))
	b.layer("fc7", b.last(), nn.NewConv(2*in, 2*in, 1, 1))
	x := b.head("score", b.last(), nn.NewConv(2*in, scores, 1, 1))
	for _, i := range []int{3, 2} {
		skip := b.head(numbered("score", i+1), pooled[i], nn.NewConv(stages[i].channels, scores, 1, 1))
		x = b.Add(numbered("fuse", i+1), nn.UpsampleAdd{}, x, skip)
	}
	// Repeating pixels and convolving is a transposed convolution without its chequers.
	b.layer("enlarge", b.Add("up", nn.Upsample{}, x), nn.NewConv(scores, scores, 3, 1))
	b.lineMaps(b.Add("up", nn.Upsample{}, b.last()), nn.NewConv(scores, linemap.Channels, 3, 1))
	return b.Graph
}
