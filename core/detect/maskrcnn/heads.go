package maskrcnn

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// The networks that follow the backbone.
const (
	proposalHead = iota
	boxHead
	maskHead
	headCount
)

// contracts has each head's name in the file, and its input and output for one patch or region.
func contracts() [headCount]struct {
	name    string
	in, out nn.Shape
} {
	const cells = boxmap.Side / boxmap.Shrink
	one := func(h, w, c int) nn.Shape { return nn.Shape{N: 1, H: h, W: w, C: c} }
	return [...]struct {
		name    string
		in, out nn.Shape
	}{
		{boxmap.Proposals, one(cells, cells, boxmap.Features), one(cells, boxmap.Side/boxmap.AnchorStep, boxmap.Shapes*boxmap.Outputs)},
		{boxmap.Boxes, one(boxmap.BoxRows, boxmap.BoxColumns, boxmap.Features), one(1, 1, boxmap.Outputs)},
		{boxmap.Masks, one(boxmap.MaskRows, boxmap.MaskColumns, boxmap.Features), one(2*boxmap.MaskRows, 2*boxmap.MaskColumns, 1)},
	}
}

type headModels [headCount]*onnx.Model

func readHeads(m *onnx.Model) (models headModels, err error) {
	for i, c := range contracts() {
		if models[i], err = m.Branch(c.name); err != nil {
			return models, err
		}
		g, err := models[i].Graph(c.in)
		if err != nil {
			return models, err
		}
		if shapes, err := g.Shapes(c.in); err != nil || shapes[len(shapes)-1] != c.out {
			return models, fmt.Errorf("the model's output %q is not the %v that its format has", c.name, c.out)
		}
	}
	return models, nil
}

// heads are at work on one page. They run on the CPU: they are small, and each
// waits for a choice of boxes that is made there.
type heads struct {
	runners [headCount]nn.Runner
	anchors []geom.Rect
	pooled  []float32
}

func (m headModels) open(threads int) (_ *heads, err error) {
	h := &heads{anchors: boxmap.Anchors(boxmap.Side)}
	for i, c := range contracts() {
		h.runners[i], err = m[i].Runner(c.in, func(g *nn.Graph) (nn.Runner, error) { return cpu.NewRunner(g, threads) })
		if err != nil {
			return nil, err
		}
	}
	return h, nil
}

// run checks that a head keeps its contract for a whole batch too.
func (h *heads) run(ctx context.Context, head int, in nn.Tensor) (nn.Tensor, error) {
	out, err := h.runners[head].Run(ctx, in)
	c := contracts()[head]
	if c.out.N = in.N; err == nil && (out.Shape != c.out || in.H != c.in.H || in.W != c.in.W) {
		err = fmt.Errorf("the model's output %q is %v, where its format has %v", c.name, out.Shape, c.out)
	}
	return out, err
}

// look pools the features of regions, and runs a head on them.
func (h *heads) look(ctx context.Context, head int, features nn.Tensor, regions []boxmap.Region) (nn.Tensor, error) {
	if len(regions) == 0 {
		return nn.Tensor{}, nil
	}
	pooled := nn.Tensor{Shape: contracts()[head].in}
	pooled.N = len(regions)
	h.pooled = slices.Grow(h.pooled[:0], pooled.Len())
	pooled.Data = h.pooled[:pooled.Len()]
	boxmap.Align(pooled, features, regions)
	return h.run(ctx, head, pooled)
}

const (
	// So many proposals of a patch are kept, if their logit exceeds minProposal.
	maxProposals    = 48
	minProposal     = -1
	proposalOverlap = 0.55
	// A box gives a mask if its logit exceeds minBox.
	minBox     = 0
	boxOverlap = 0.35
)

// fragments calls found with each line fragment in the features of the patches at corners.
func (h *heads) fragments(ctx context.Context, features nn.Tensor, corners []image.Point, found func(corner image.Point, b *band.Band)) error {
	predictions, err := h.run(ctx, proposalHead, features)
	if err != nil {
		return err
	}
	if predictions.N != batchPatches {
		return fmt.Errorf("the model gives the features of %d patches for %d", predictions.N, batchPatches)
	}
	for n, corner := range corners {
		own := predictions.Data[n*len(h.anchors)*boxmap.Outputs:]
		proposals := boxmap.DecodeAndNMS(n, boxmap.Side, h.anchors, own, minProposal, proposalOverlap, maxProposals)
		second, err := h.look(ctx, boxHead, features, proposals)
		if err != nil {
			return err
		}
		boxes := make([]geom.Rect, len(proposals))
		for i, p := range proposals {
			boxes[i] = p.Rect
		}
		lines := boxmap.DecodeAndNMS(n, boxmap.Side, boxes, second.Data, minBox, boxOverlap, maxProposals)
		masks, err := h.look(ctx, maskHead, features, lines)
		if err != nil {
			return err
		}
		for i, r := range lines {
			for _, b := range bandsOf(masks, i, r, corner) {
				found(corner, b)
			}
		}
	}
	return nil
}

// bandsOf returns the connected pieces of the n-th mask, in the view's pixels.
func bandsOf(masks nn.Tensor, n int, r boxmap.Region, corner image.Point) (pieces []*band.Band) {
	window := boxmap.Window(r.Rect)
	size := window.Max.Sub(window.Min)
	sure := 1 / (1 + math.Exp(-float64(r.Logit)))
	logits := make([]float64, masks.H)
	var b *band.Band
	for x := max(0, int(window.Min.X/band.Pitch)); float64(x)*band.Pitch < min(boxmap.Side, window.Max.X); x++ {
		at := min(float64(masks.W-1), max(0, ((float64(x)+0.5)*band.Pitch-window.Min.X)/size.X*float64(masks.W)-0.5))
		left := min(masks.W-2, int(at))
		for y := range logits {
			row := masks.Row(n, y)
			logits[y] = float64(row[left]) + (at-float64(left))*float64(row[left+1]-row[left])
		}
		top, bottom := extent(logits)
		if !(bottom-top > float64(masks.H)/8) {
			b = nil
			continue
		}
		if b == nil {
			b = &band.Band{First: corner.X/band.Pitch + x}
			pieces = append(pieces, b)
		}
		place := func(row float64) float64 { return float64(corner.Y) + window.Min.Y + row/float64(masks.H)*size.Y }
		b.Columns = append(b.Columns, band.Column{Top: place(top), Bottom: place(bottom), Strength: sure})
	}
	return pieces
}

// extent returns where the logits around the greatest are positive, in rows from the first's top.
func extent(logits []float64) (top, bottom float64) {
	peak := slices.Index(logits, slices.Max(logits))
	if peak < 0 || logits[peak] <= 0 {
		return 0, 0
	}
	edge := func(step int) float64 {
		y := peak
		for y+step >= 0 && y+step < len(logits) {
			if next := logits[y+step]; next <= 0 {
				return float64(y) + 0.5 + float64(step)*logits[y]/(logits[y]-next)
			}
			y += step
		}
		return float64(y) + 0.5 + float64(step)/2
	}
	return edge(-1), edge(1)
}
