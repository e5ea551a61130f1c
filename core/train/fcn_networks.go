package train

import (
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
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
func newUNet(dice *rand.Rand) *nn.Graph {
	b := newBuilder(dice)
	b.lineMaps(b.unet([]level{{16, 1}, {32, 1}, {64, 2}, {96, 2}, {128, 1}}, true), nn.NewConv(16, linemap.Channels, 1, 1))
	return b.Graph
}

func (b builder) lineMaps(x nn.Value, c *nn.Conv) {
	b.head("head", x, c, []float32{linemap.Blob: -2, linemap.Baseline: -2.5, linemap.End: -4}...) // most pixels are none of these
}

// newFCN8 returns the network of the fcn paper's figure 6: the five stages of
// VGG-16, whose first has width channels, two layers that stand for its fully
// connected ones, and scores that are enlarged and added to those of the fourth
// and the third stage.
func newFCN8(dice *rand.Rand, width int) *nn.Graph {
	const scores = 16
	b, in := newBuilder(dice), 1
	stages := []level{{width, 2}, {2 * width, 2}, {4 * width, 3}, {8 * width, 3}, {8 * width, 3}}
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
