package trainer

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// The networks of Mask R-CNN (He et al. 2017).
const (
	backbone = iota
	proposer
	boxHead
	maskHead
	networks
)

// branches says how a model file holds those after the backbone.
func branches() [networks]onnx.Branch {
	return [...]onnx.Branch{
		proposer: {Name: boxmap.Proposals},
		boxHead:  {Name: boxmap.Boxes, Pooled: [2]int{boxmap.BoxRows, boxmap.BoxColumns}},
		maskHead: {Name: boxmap.Masks, Pooled: [2]int{boxmap.MaskRows, boxmap.MaskColumns}},
	}
}

// maskRecipe trains all of Mask R-CNN at once on the line fragments of patches,
// after section 4.1 of the paper that package maskrcnn names.
type maskRecipe struct {
	*setup
	tapes
	graphs  [networks]*nn.Graph
	samples *samplers
	anchors []geom.Rect
	batches [2]fragmentBatch // of even and odd steps
}

// A fragmentBatch is patches with their line fragments.
type fragmentBatch struct {
	input     nn.Tensor
	fragments [][]fragment
}

func newMaskRCNN(ctx context.Context, r *setup) (_ recipe, err error) {
	start, rng := r.start, rand.New(rand.NewPCG(r.Seed, 0))
	m := &maskRecipe{setup: r, samples: newSamplers(r.pages, r.Threads, r.Patch, boxmap.Spacing, true), anchors: boxmap.Anchors(r.Patch)}
	for i := range m.batches {
		m.batches[i] = fragmentBatch{nn.NewTensor(nn.Shape{N: r.Batch, H: r.Patch, W: r.Patch, C: 1}), make([][]fragment, r.Batch)}
	}
	if err := m.sample(0); err != nil {
		return nil, err
	}
	if start != nil {
		return m, m.reopen(ctx, start, rng)
	}
	unet, input := newGreyUNet(rng), m.batches[0].input
	if r.encoder != nil {
		if unet, err = reopenGrey(ctx, r.encoder, input, r.Threads); err != nil {
			return nil, err
		}
	}
	m.graphs = [...]*nn.Graph{proposer: newProposer(rng), boxHead: newBoxHead(rng), maskHead: newMaskHead(rng)}
	m.graphs[backbone], err = newBackbone(unet, input.Shape, rng)
	return m, err
}

// reopen takes all networks from a model, with the statistics of the first batch.
func (m *maskRecipe) reopen(ctx context.Context, start *onnx.Model, rng *rand.Rand) (err error) {
	batch := &m.batches[0]
	if m.graphs[backbone], err = reopen(ctx, start, batch.input, m.Threads); err != nil {
		return err
	}
	tape, err := cpu.NewTape(m.graphs[backbone], m.Threads)
	if err != nil {
		return err
	}
	features, _, err := tape.Forward(batch.input)
	if err != nil {
		return err
	}
	var regions []boxmap.Region
	for n, fragments := range batch.fragments {
		regions = append(regions, jitteredBoxes(rng, n, batch.input.W, fragments)...)
	}
	for i := proposer; i < networks; i++ {
		input, branch := features, branches()[i]
		if i != proposer {
			input = alignRegions(features, regions, branch.Pooled)
		}
		model, err := start.Branch(branch.Name)
		if err != nil {
			return fmt.Errorf("the starting model: %w", err)
		}
		if m.graphs[i], err = reopen(ctx, model, input, m.Threads); err != nil {
			return err
		}
	}
	return nil
}

func alignRegions(features nn.Tensor, regions []boxmap.Region, size [2]int) nn.Tensor {
	pooled := nn.NewTensor(nn.Shape{N: len(regions), H: size[0], W: size[1], C: features.C})
	boxmap.Align(pooled, features, regions)
	return pooled
}

func (m *maskRecipe) weights() *nn.Graph { return together(m.graphs[:]...) }

func (m *maskRecipe) begin() (device, error) { return m.open(m.setup, m.graphs[:]...) }

func (m *maskRecipe) sample(step int) error {
	batch := &m.batches[step%2]
	return m.samples.each(m.Seed, step, m.Batch, func(s *sampler, rng *rand.Rand, n int) error {
		bands, err := s.bandPatch(rng, picture(batch.input, n))
		batch.fragments[n] = fragmentsOf(bands, batch.input.W)
		return err
	})
}

func (m *maskRecipe) learn(optimiser nn.AdamW) (float64, error) {
	loss, used, err := m.differentiate(&m.batches[optimiser.Step%2], rand.New(rand.NewPCG(^m.Seed, uint64(optimiser.Step))))
	for _, tape := range used {
		tape.Update(optimiser)
	}
	return loss, err
}

// differentiate returns the loss of a batch, and the tapes that hold its gradients.
func (m *maskRecipe) differentiate(batch *fragmentBatch, rng *rand.Rand) (loss float64, used tapes, err error) {
	features, dFeatures, err := m.tapes[backbone].Forward(batch.input)
	if err != nil {
		return 0, nil, err
	}
	predictions, dVerdicts, err := m.tapes[proposer].Forward(features)
	if err != nil {
		return 0, nil, err
	}
	if predictions.Len() != m.Batch*len(m.anchors)*boxmap.Outputs {
		return 0, nil, fmt.Errorf("the proposals are %v, which does not suit the anchors", predictions.Shape)
	}
	var anchors, boxes []boxTarget
	for n, fragments := range batch.fragments {
		anchors = append(anchors, anchorTargets(n, m.anchors, fragments)...)
		proposals := boxmap.DecodeAndNMS(n, batch.input.W, m.anchors, picture(predictions, n), -2, 0.55, proposalsToLearn)
		boxes = append(boxes, boxTargets(append(proposals, jitteredBoxes(rng, n, batch.input.W, fragments)...), fragments)...)
	}
	loss = boxLoss(dVerdicts.Data, predictions.Data, anchors)
	copy(dFeatures.Data, m.tapes[proposer].Backward(true).Data)
	used = tapes{m.tapes[backbone], m.tapes[proposer]}

	for head, targets := range [...][]boxTarget{boxHead: boxes, maskHead: maskTargets(rng, m.Batch, boxes)} {
		if len(targets) < 2 { // too few to normalise
			continue
		}
		regions := make([]boxmap.Region, len(targets))
		for i, l := range targets {
			regions[i] = l.Region
		}
		out, dOut, err := m.tapes[head].Forward(alignRegions(features, regions, branches()[head].Pooled))
		switch {
		case err != nil:
			return 0, nil, err
		case head == maskHead:
			loss += maskLoss(dOut, out, targets)
		case out.Len() != len(targets)*boxmap.Outputs:
			return 0, nil, fmt.Errorf("the predictions on %d boxes are %v", len(targets), out.Shape)
		default:
			loss += boxLoss(dOut.Data, out.Data, targets)
		}
		boxmap.Unalign(m.tapes[head].Backward(true), dFeatures, regions)
		used = append(used, m.tapes[head])
	}
	m.tapes[backbone].Backward(false)
	return loss, used, nil
}

func (m *maskRecipe) export(opts onnx.WriteOptions) (_ []byte, err error) {
	all := branches()
	for i := proposer; i < networks; i++ {
		if all[i].Graph, err = nn.Fold(m.graphs[i]); err != nil {
			return nil, err
		}
	}
	opts.Branches = all[proposer:]
	return exportFolded(m.graphs[backbone], opts)
}
