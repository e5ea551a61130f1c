package trainer

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/internal/inference/backend"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/seammap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// ganRecipe trains pix2pix to draw separators, after section 4 of the paper that
// package gan names. Only the generator is exported.
type ganRecipe struct {
	*setup
	tapes
	generator, discriminator         *nn.Graph // the second has no nodes with NoDiscriminator
	generatorTape, discriminatorTape backend.Tape
	samples                          *samplers
	batches                          [2]struct{ input, target nn.Tensor } // of even and odd steps
	pairs                            nn.Tensor                            // the discriminator's input: the true pairs, then the drawn ones
}

// normWeight is l_weight of equation 10, where gan_weight is 1.
const normWeight = 100

func newGAN(ctx context.Context, r *setup) (recipe, error) {
	side, start, rng := r.Patch, r.start, rand.New(rand.NewPCG(r.Seed, 0))
	g := &ganRecipe{setup: r, samples: newSamplers(r.pages, r.Threads, side, seammap.Spacing, true), discriminator: &nn.Graph{}}
	drawn := nn.Shape{N: r.Batch, H: side / seammap.Shrink, W: side / seammap.Shrink, C: seammap.Channels}
	for i := range g.batches {
		g.batches[i].input, g.batches[i].target = nn.NewTensor(nn.Shape{N: r.Batch, H: side, W: side, C: 1}), nn.NewTensor(drawn)
	}
	g.pairs = nn.NewTensor(nn.Shape{N: 2 * r.Batch, H: drawn.H, W: drawn.W, C: 1 + drawn.C})

	b := newBuilder(rng)
	b.head("separators", b.unet(1, []level{{16, 1, 0}, {32, 1, 0}, {48, 1, 0}, {64, 1, 0}, {96, 1, 0}}, 0, r.Arch != encoderDecoder)[0], nn.NewConv(16, seammap.Channels, 1, 1))
	g.generator = b.Graph
	if !r.NoDiscriminator {
		// Each prediction is on a square of 34 output pixels, which are 68 of the page's: the paper's PatchGAN has 70.
		b = newBuilder(rng)
		b.layer("judge1", b.last(), nn.NewConv(g.pairs.C, 16, 4, 2))
		b.layer("judge2", b.last(), nn.NewConv(16, 16, 4, 2))
		b.layer("judge3", b.last(), nn.NewConv(16, 32, 4, 1))
		b.head("prediction", b.last(), nn.NewConv(32, 1, 4, 1))
		g.discriminator = b.Graph
	}
	if start == nil {
		return g, nil
	}
	err := g.sample(0)
	if err == nil {
		g.generator, err = reopen(ctx, start, g.batches[0].input, r.Threads)
	}
	return g, err
}

func (g *ganRecipe) weights() *nn.Graph { return together(g.generator, g.discriminator) }

func (g *ganRecipe) begin() (device, error) {
	graphs := []*nn.Graph{g.generator, g.discriminator}
	if g.NoDiscriminator {
		graphs = graphs[:1]
	}
	d, err := g.open(g.setup, graphs...)
	if err != nil {
		return nil, err
	}
	if g.generatorTape = g.tapes[0]; !g.NoDiscriminator {
		g.discriminatorTape = g.tapes[1]
	}
	return d, nil
}

func (g *ganRecipe) sample(step int) error {
	batch := &g.batches[step%2]
	clear(batch.target.Data)
	return g.samples.each(g.Seed, step, g.Batch, func(s *sampler, rng *rand.Rand, n int) error {
		bands, err := s.bandPatch(rng, picture(batch.input, n))
		for _, b := range bands {
			drawSeparators(batch.target, n, b)
		}
		return err
	})
}

func drawSeparators(target nn.Tensor, n int, b *band.Band) {
	reach := max(1.5, seammap.Reach*b.Height()/seammap.Shrink)
	for i, c := range b.Columns {
		for channel, at := range [...]float64{seammap.Upper: c.Top / seammap.Shrink, seammap.Lower: c.Bottom / seammap.Shrink} {
			for y := max(0, int(at-reach)); y < min(target.H, int(at+reach)+1); y++ {
				pixel := &target.Row(n, y)[(b.First+i)*seammap.Channels+channel]
				*pixel = max(*pixel, float32(1-math.Abs(float64(y)+0.5-at)/reach))
			}
		}
	}
}

// learn returns the L1 and L2 losses. The adversarial one says nothing of progress.
func (g *ganRecipe) learn(optimiser nn.AdamW) (float64, error) {
	optimiser.Beta1 = 0.5 // section 5.2
	batch := &g.batches[optimiser.Step%2]
	drawn, gradient, err := g.generatorTape.Forward(batch.input)
	if err != nil {
		return 0, err
	}
	loss := normLosses(gradient.Data, drawn.Data, batch.target.Data)
	if g.discriminatorTape != nil {
		g.pairUp(batch.input, batch.target, drawn)
		if err := g.adversarialStep(gradient, optimiser); err != nil {
			return 0, err
		}
	}
	g.generatorTape.Backward(false)
	g.generatorTape.Update(optimiser)
	return loss, nil
}

// normLosses returns the mean absolute error plus the root of the mean squared
// one (equations 8 and 9), and writes their gradient times normWeight.
func normLosses(gradient, drawn, target []float32) float64 {
	var absolute, squares float64
	for i, v := range drawn {
		d := float64(v - target[i])
		absolute, squares = absolute+math.Abs(d), squares+d*d
	}
	count := float64(len(drawn))
	root := math.Sqrt(squares / count)
	for i, v := range drawn {
		d := float64(v - target[i])
		gradient[i] = float32(normWeight * (math.Copysign(1, d) + d/(root+1e-9)) / count)
	}
	return absolute/count + root
}

// pairUp puts each patch, at the separators' size, beside its true ones and beside the drawn ones.
func (g *ganRecipe) pairUp(input, target, drawn nn.Tensor) {
	for y := range target.N * target.H {
		above, below := input.Row(0, 2*y), input.Row(0, 2*y+1)
		for half, separators := range []nn.Tensor{target, drawn} {
			row, from := g.pairs.Row(half*target.N, y), separators.Row(0, y)
			for x := range target.W {
				row[3*x] = (above[2*x] + above[2*x+1] + below[2*x] + below[2*x+1]) / 4
				row[3*x+1], row[3*x+2] = from[2*x], from[2*x+1]
			}
		}
	}
}

// adversarialStep takes the discriminator's step on equation 6. It then adds to the
// generator's gradient that of −log D, which does not vanish when D is sure.
func (g *ganRecipe) adversarialStep(gradient nn.Tensor, optimiser nn.AdamW) error {
	for _, generating := range []bool{false, true} {
		predictions, slopes, err := g.discriminatorTape.Forward(g.pairs)
		if err != nil {
			return err
		}
		half := len(predictions.Data) / 2
		for i, v := range predictions.Data {
			var target float32
			if generating || i < half {
				target = 1
			}
			_, slope := crossEntropy(v, target)
			if slopes.Data[i] = slope / float32(half); generating && i < half {
				slopes.Data[i] = 0
			}
		}
		dPairs := g.discriminatorTape.Backward(generating)
		if !generating {
			g.discriminatorTape.Update(optimiser)
			continue
		}
		dDrawn := dPairs.Data[len(dPairs.Data)/2:]
		for i := range gradient.Data {
			gradient.Data[i] += dDrawn[i/2*3+1+i%2]
		}
	}
	return nil
}

func (g *ganRecipe) export(opts onnx.WriteOptions) ([]byte, error) {
	return exportFolded(g.generator, opts)
}
