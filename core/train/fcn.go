package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/mistara-dev/mistara/core/detect/fcn"
	"github.com/mistara-dev/mistara/core/internal/backend"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// fcnRecipe trains the networks that draw linemap's channels.
type fcnRecipe struct {
	*Options
	spec  *linemap.Spec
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
	graph      *nn.Graph
	heads      []nn.Head
	learner    backend.Learner
	samplers   []*sampler // by goroutine, made when first used
	newSampler func() *sampler
	example    func(s *sampler, r *rand.Rand, batch nn.PackedBatch, n int, spec *linemap.Spec) error
	batches    [2]nn.PackedBatch // of even and odd steps
}

func newFCN(ctx context.Context, r *run, start *onnx.Model) (_ recipe, err error) {
	f := &fcnRecipe{Options: &r.Options, spec: r.spec}
	before, spec := *r.spec, r.spec
	if spec.Page != nil {
		addClasses(spec, r.data.pages, r.Zones, r.LineTypes)
	}
	f.lines = f.newNetwork(&r.data, r.Batch, r.side, spec.Stride, lineHeads(spec), (*sampler).linePatch)
	teachesZones := func(c cachedPage) bool { return c.teachesZones(spec) }
	if spec.Page != nil && (start == nil || slices.ContainsFunc(r.data.pages, teachesZones)) {
		f.page = f.newNetwork(&r.data, max(2, r.Batch/2), spec.Page.Side, spec.Page.Stride, pageHeads(spec), (*sampler).wholePage)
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
	}
	return f, err
}

func (f *fcnRecipe) newNetwork(data *dataset, size, side, stride int, heads []nn.Head,
	example func(*sampler, *rand.Rand, nn.PackedBatch, int, *linemap.Spec) error,
) *fcnNetwork {
	n := &fcnNetwork{heads: heads, example: example, samplers: make([]*sampler, f.Threads)}
	n.newSampler = func() *sampler { return newSampler(data, side, f.spec.Spacing) }
	for i := range n.batches {
		n.batches[i] = nn.NewPackedBatch(nn.Shape{N: size, H: side, W: side, C: len(f.spec.Input)}, nn.Shape{N: size, H: side / stride, W: side / stride, C: len(heads)})
	}
	return n
}

// reopen starts from a model, whose classes were those of before.
func (f *fcnRecipe) reopen(ctx context.Context, start *onnx.Model, before *linemap.Spec) error {
	open := func(n *fcnNetwork, model *onnx.Model, channels int) (err error) {
		if err = f.fill(n, 0); err != nil {
			return err
		}
		if n.graph, err = reopen(ctx, model, n.batches[0].Input, f.Threads); err != nil {
			return err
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
	branch, err := start.Branch(linemap.PageBranch)
	if err != nil {
		return fmt.Errorf("the starting model: %w", err)
	}
	if f.page != nil {
		return open(f.page, branch, before.PageChannels())
	}
	if f.frozen, err = branch.Graph(nn.Shape{N: 1, H: f.spec.Page.Side, W: f.spec.Page.Side, C: len(f.spec.Input)}); err == nil {
		insertClasses(f.frozen, before.PageChannels(), f.spec.ZoneChannels()-before.ZoneChannels())
	}
	return err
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

func (f *fcnRecipe) begin() (device string, err error) {
	if f.lines.learner, err = backend.NewLearner(f.Backend, f.lines.graph, f.lines.heads, f.Threads); err != nil {
		return "", err
	}
	if f.page != nil {
		same := map[bool]string{false: "cpu", true: "gpu"}[f.lines.learner.OnGPU()]
		f.page.learner, err = backend.NewLearner(same, f.page.graph, f.page.heads, f.Threads)
	}
	return f.lines.learner.Device(), err
}

// fill makes a network's batch for one of its steps. That depends on nothing but the seed and the step.
func (f *fcnRecipe) fill(n *fcnNetwork, step int) error {
	batch, failures := n.batches[step%2], make([]error, f.Threads)
	err := parallel.For(context.Background(), f.Threads, batch.Input.N, func(worker, i int) {
		if n.samplers[worker] == nil {
			n.samplers[worker] = n.newSampler()
		}
		r := rand.New(rand.NewPCG(f.Seed+uint64(batch.Input.W)<<32, uint64(step)<<16+uint64(i)))
		failures[worker] = cmp.Or(failures[worker], n.example(n.samplers[worker], r, batch, i, f.spec))
	})
	return cmp.Or(err, cmp.Or(failures...))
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

func (f *fcnRecipe) detector(model []byte) (closingDetector, error) {
	return fcn.New(model, fcn.Options{Backend: "cpu", Threads: 1})
}

func (f *fcnRecipe) close() (err error) {
	for _, n := range f.networks() {
		if n.learner != nil {
			err = errors.Join(err, n.learner.Close())
		}
	}
	return err
}
