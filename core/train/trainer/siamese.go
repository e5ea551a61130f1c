package trainer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/internal/inference/backend"
	"github.com/mistara-dev/mistara/core/internal/maps/patchmap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// siameseRecipe trains a branch to tell whether the lines of two patches run the
// same way, after section 3.1 of the paper that package siamese names.
//
// The branch is fully convolutional. A patch's embedding is the mean of its
// maps, and a head judges two embeddings side by side. Only the branch is exported.
type siameseRecipe struct {
	*setup
	tapes
	branch, head *nn.Graph
	buffer       []byte
	batches      [2]pairs // of even and odd steps
}

// testPairs make a validation that tells an accuracy to about 0.003.
const testPairs = 4000

func newSiamese(_ context.Context, r *setup) (recipe, error) {
	rng := rand.New(rand.NewPCG(r.Seed, 0))
	layer := func(g *nn.Graph, name string, in, out, kernel, stride, dilation int) {
		c := nn.NewConv(in, out, kernel, stride)
		c.Dilation, c.Before, c.After = [2]int{dilation, dilation}, [2]int{}, [2]int{}
		b := builder{g, rng}
		b.layer(name, b.last(), c)
	}
	s := &siameseRecipe{setup: r, branch: &nn.Graph{}, head: &nn.Graph{}, batches: [2]pairs{newPairs(r.Batch), newPairs(r.Batch)}}
	// Five layers, which see a square of two spacings. The paper finds that a
	// much wider field gives no blob lines (section 4.2).
	layer(s.branch, "conv1", 1, 16, 4, patchmap.Shrink, 1)
	layer(s.branch, "conv2", 16, 16, 3, 1, 1)
	layer(s.branch, "conv3", 16, 32, 3, 1, 2)
	layer(s.branch, "conv4", 32, 32, 3, 1, 3)
	layer(s.branch, "conv5", 32, patchmap.Channels, 3, 1, 1)

	const hidden = 32
	layer(s.head, "compare", 2*patchmap.Channels, hidden, 1, 1, 1)
	verdict := nn.NewConv(hidden, 1, 1, 1)
	verdict.Bias = &nn.Param{Value: []float32{0}}
	s.head.Add("verdict", verdict, nn.Value(len(s.head.Nodes)))
	return s, nil
}

func (s *siameseRecipe) weights() *nn.Graph {
	return together(s.branch, s.head)
}

func (s *siameseRecipe) begin() (device, error) { return s.open(s.setup, s.branch, s.head) }

func (s *siameseRecipe) sample(step int) error {
	rng := rand.New(rand.NewPCG(s.Seed, uint64(step)))
	return s.batches[step%2].fill(rng, &s.buffer, s.pages.draw)
}

// embed returns the mean of each patch's maps, with those of a pair side by side.
func embed(maps nn.Tensor) nn.Tensor {
	means := nn.NewTensor(nn.Shape{N: maps.N / 2, H: 1, W: 1, C: 2 * maps.C})
	cells := maps.H * maps.W
	for i, v := range maps.Data {
		means.Data[i/maps.C/cells*maps.C+i%maps.C] += v / float32(cells)
	}
	return means
}

func (s *siameseRecipe) learn(optimiser nn.AdamW) (loss float64, err error) {
	batch, branchTape, headTape := &s.batches[optimiser.Step%2], s.tapes[0], s.tapes[1]
	count := float64(len(batch.alike))
	maps, dMaps, err := branchTape.Forward(batch.patches)
	if err != nil {
		return 0, err
	}
	logits, dLogits, err := headTape.Forward(embed(maps))
	if err != nil {
		return 0, err
	}
	for i, alike := range batch.alike {
		sign := -1.0
		if alike {
			sign = 1
		}
		odds := math.Exp(-sign * float64(logits.Data[i])) // against the truth
		loss += math.Log1p(odds) / count
		dLogits.Data[i] = float32(-sign / (1 + 1/odds) / count)
	}
	dMeans, cells := headTape.Backward(true), maps.H*maps.W
	for i := range dMaps.Data {
		dMaps.Data[i] = dMeans.Data[i/maps.C/cells*maps.C+i%maps.C] / float32(cells)
	}
	branchTape.Backward(false)
	headTape.Update(optimiser)
	branchTape.Update(optimiser)
	return loss, nil
}

// accuracy returns the share of pairs from some pages that the present
// weights judge rightly. The pairs are the same each time.
func (s *siameseRecipe) accuracy(ctx context.Context, pages []cachedPage) (_ float64, err error) {
	var runners [2]nn.Runner
	for i, g := range []*nn.Graph{s.branch, s.head} {
		if g, err = nn.Fold(g); err != nil {
			return 0, err
		}
		if runners[i], err = backend.NewRunner(backend.NameOf(s.tapes[0]), g, s.Threads); err != nil {
			return 0, err
		}
		defer func() { err = errors.Join(err, runners[i].Close()) }()
	}
	rng, batch, right := rand.New(rand.NewPCG(0, 0)), newPairs(s.Batch), 0
	draw := func(rng *rand.Rand) *cachedPage { return &pages[rng.IntN(len(pages))] }
	batches := 1 + min(testPairs, 320*len(pages))/len(batch.alike) // a page has only so many patches
	for range batches {
		if err := batch.fill(rng, &s.buffer, draw); err != nil {
			return 0, err
		}
		maps, err := runners[0].Run(ctx, batch.patches)
		if err != nil {
			return 0, err
		}
		logits, err := runners[1].Run(ctx, embed(maps))
		if err != nil {
			return 0, err
		}
		for i, alike := range batch.alike {
			if alike == (logits.Data[i] > 0) {
				right++
			}
		}
	}
	return float64(right) / float64(batches*len(batch.alike)), nil
}

// export pads the convolutions, so that each output lies at the middle of what
// it sees. One pass over a page then does what the paper's sliding window does.
func (s *siameseRecipe) export(opts onnx.WriteOptions) ([]byte, error) {
	folded, err := nn.Fold(s.branch)
	if err != nil {
		return nil, fmt.Errorf("the branch: %w", err)
	}
	for _, node := range folded.Nodes {
		c := node.Op.(*nn.Conv)
		pad := ((c.Kernel[0]-1)*c.Dilation[0] + 1 - c.Stride[0]) / 2
		c.Before, c.After = [2]int{pad, pad}, [2]int{pad, pad}
	}
	return onnx.Write(folded, opts)
}
