package trainer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/mistara-dev/mistara/core/internal/inference/backend"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// fcnRecipe trains the networks that draw linemap's channels.
type fcnRecipe struct {
	*setup
	lines *fcnNetwork
	// page is nil if the model has no page network, or if that is not trained.
	page *fcnNetwork
	// frozen is the page network, folded, if it is not trained.
	frozen *nn.Graph
}

// pageEvery is the number of the line network's steps to one of the page
// network, which has far fewer different pictures to learn from.
const pageEvery = 3

// An fcnNetwork is one of the two networks in training.
type fcnNetwork struct {
	graph    *nn.Graph
	heads    []nn.Head
	learner  backend.Learner
	samplers *samplers
	example  func(s *sampler, r *rand.Rand, batch nn.PackedBatch, n int, spec *linemap.Spec) error
	batches  [2]nn.PackedBatch // of even and odd steps
}

func newFCN(ctx context.Context, r *setup) (_ recipe, err error) {
	f, start := &fcnRecipe{setup: r}, r.start
	before, spec := *r.spec, r.spec
	if spec.Page != nil {
		addClasses(spec, r.pages.pages, r.Zones, r.LineTypes)
		r.pages.oldZones = len(before.Zones)
		r.pages.indexZones(spec)
	}
	f.lines = f.newNetwork(r.Batch, r.Patch, spec.Stride, lineHeads(spec), (*sampler).linePatch)
	teachesZones := func(c cachedPage) bool { return c.teachesZones(spec) }
	if spec.Page != nil && (start == nil || !r.FreezePage && slices.ContainsFunc(r.pages.pages, teachesZones)) {
		f.page = f.newNetwork(max(2, r.Batch/2), spec.Page.Side, spec.Page.Stride, pageHeads(spec), (*sampler).wholePage)
	}
	switch rng := rand.New(rand.NewPCG(r.Seed, 0)); {
	case start != nil:
		err = f.reopen(ctx, start, &before)
	case r.Arch == fcn8:
		f.lines.graph = newFCN8(rng, cmp.Or(r.Width, 16))
	case spec.Page == nil:
		f.lines.graph = newGreyUNet(rng)
	default:
		f.lines.graph, f.page.graph = newLineNetwork(rng, spec), newPageNetwork(rng, spec)
		if r.encoder != nil {
			err = f.inherit(ctx, r.encoder)
		}
	}
	return f, err
}

func (f *fcnRecipe) newNetwork(size, side, stride int, heads []nn.Head,
	example func(*sampler, *rand.Rand, nn.PackedBatch, int, *linemap.Spec) error,
) *fcnNetwork {
	n := &fcnNetwork{heads: heads, example: example, samplers: newSamplers(f.pages, f.Threads, side, f.spec.Spacing, false)}
	for i := range n.batches {
		n.batches[i] = nn.NewPackedBatch(nn.Shape{N: size, H: side, W: side, C: len(f.spec.Input)}, nn.Shape{N: size, H: side / stride, W: side / stride, C: len(heads)})
	}
	return n
}

// manyPages are enough to train a model anew.
const manyPages = 300

// reopen starts from a model, whose classes were those of before.
func (f *fcnRecipe) reopen(ctx context.Context, start *onnx.Model, before *linemap.Spec) error {
	open := func(n *fcnNetwork, model *onnx.Model, channels int) (err error) {
		if err = f.fill(n, 0); err != nil {
			return err
		}
		if n.graph, err = reopen(ctx, model, n.batches[0].Input, f.Threads); err != nil {
			return err
		}
		// The statistics of a few pages would replace those of all that the model has seen.
		if !f.batchNorm && len(f.pages.pages) < manyPages {
			freezeNorms(n.graph)
		}
		if head, ok := n.graph.Nodes[len(n.graph.Nodes)-1].Op.(*nn.Conv); !ok || head.Out != channels || head.Bias == nil {
			return fmt.Errorf("the starting model does not end in a convolution to %d channels", channels)
		}
		insertClasses(n.graph, channels, f.spec.ZoneChannels()-before.ZoneChannels())
		return nil
	}
	if err := open(f.lines, start, before.LineChannels()); err != nil {
		return err
	}
	insertClasses(f.lines.graph, before.FirstLine(), len(f.spec.LineTypes)-len(before.LineTypes))
	if f.spec.Page == nil {
		return nil
	}
	if f.page == nil {
		var err error
		if f.frozen, err = pageNetworkOf(start, f.spec); err == nil {
			insertClasses(f.frozen, before.PageChannels(), f.spec.ZoneChannels()-before.ZoneChannels())
		}
		return err
	}
	branch, err := start.Branch(linemap.PageBranch)
	if err != nil {
		return fmt.Errorf("the starting model: %w", err)
	}
	return open(f.page, branch, before.PageChannels())
}

// pageNetworkOf returns a model's page network, folded.
func pageNetworkOf(model *onnx.Model, spec *linemap.Spec) (*nn.Graph, error) {
	branch, err := model.Branch(linemap.PageBranch)
	if err != nil {
		return nil, fmt.Errorf("the starting model: %w", err)
	}
	return branch.Graph(nn.Shape{N: 1, H: spec.Page.Side, W: spec.Page.Side, C: len(spec.Input)})
}

// inherit gives a new line network the weights of a grey U-Net, all of whose layers but the last it has too.
func (f *fcnRecipe) inherit(ctx context.Context, model *onnx.Model) error {
	if err := f.fill(f.lines, 0); err != nil {
		return err
	}
	colour := f.lines.batches[0].Input
	grey := nn.NewTensor(nn.Shape{N: colour.N, H: colour.H, W: colour.W, C: 1})
	for i := range grey.Data {
		grey.Data[i] = colour.Data[i*colour.C]
	}
	from, err := reopen(ctx, model, grey, f.Threads)
	if err != nil {
		return err
	}
	return copyGreyUNet(f.lines.graph, from)
}

func (f *fcnRecipe) networks() []*fcnNetwork {
	if f.page == nil {
		return []*fcnNetwork{f.lines}
	}
	return []*fcnNetwork{f.lines, f.page}
}

func (f *fcnRecipe) weights() *nn.Graph {
	if f.page == nil {
		return f.lines.graph
	}
	return together(f.lines.graph, f.page.graph)
}

func (f *fcnRecipe) begin() (_ device, err error) {
	name := f.Backend
	for _, n := range f.networks() {
		if f.Muon {
			n.learner, err = backend.NewMuonLearner(n.graph, n.heads, f.Threads)
		} else {
			n.learner, err = backend.NewLearner(name, n.graph, n.heads, f.Threads)
		}
		if err != nil {
			return nil, err
		}
		name = backend.NameOf(n.learner)
	}
	return f.lines.learner, nil
}

// fill makes a network's batch for one of its steps. That depends on nothing but the seed and the step.
func (f *fcnRecipe) fill(n *fcnNetwork, step int) error {
	batch := n.batches[step%2]
	return n.samplers.each(f.Seed+uint64(batch.Input.W)<<32, step, batch.Input.N, func(s *sampler, r *rand.Rand, i int) error {
		return n.example(s, r, batch, i, f.spec)
	})
}

// pageStep returns the page network's step that goes with one of the line network's, or 0.
func (f *fcnRecipe) pageStep(step int) int {
	if f.page == nil || step%pageEvery != 1 {
		return 0
	}
	return 1 + step/pageEvery
}

func (f *fcnRecipe) sample(step int) error {
	var pages sync.WaitGroup
	var failure error
	if own := f.pageStep(step); own > 0 {
		pages.Go(func() { failure = f.fill(f.page, own) })
	}
	err := f.fill(f.lines, step)
	pages.Wait()
	return cmp.Or(err, failure)
}

// learn returns the line network's loss.
func (f *fcnRecipe) learn(optimiser nn.AdamW) (float64, error) {
	// To read a loss leaves a GPU idle until the next batch has come.
	const lossEvery = 16
	wait := optimiser.Step <= warmUpSteps || optimiser.Step%lossEvery == 0
	loss, err := f.lines.learner.StepPacked(f.lines.batches[optimiser.Step%2], optimiser, wait)
	if optimiser.Step = f.pageStep(optimiser.Step); optimiser.Step > 0 && err == nil {
		var pageLoss float64
		if pageLoss, err = f.page.learner.StepPacked(f.page.batches[optimiser.Step%2], optimiser, wait); !(pageLoss < divergedLoss) {
			loss = pageLoss
		}
	}
	return loss, err
}

func (f *fcnRecipe) sync() (err error) {
	for _, n := range f.networks() {
		err = errors.Join(err, n.learner.Sync())
	}
	return err
}

func (f *fcnRecipe) export(opts onnx.WriteOptions) (_ []byte, err error) {
	page := f.frozen
	if f.page != nil {
		if page, err = nn.Fold(f.page.graph); err != nil {
			return nil, err
		}
	}
	if page != nil {
		opts.Branches = []onnx.Branch{{Name: linemap.PageBranch, Graph: page, Independent: true}}
	}
	opts.Metadata[linemap.KeySpec] = f.spec.String()
	return exportFolded(f.lines.graph, opts)
}

func (f *fcnRecipe) close() (err error) {
	for _, n := range f.networks() {
		if n.learner != nil {
			err = errors.Join(err, n.learner.Close())
		}
	}
	return err
}
