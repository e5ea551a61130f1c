package trainer

import (
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/nn"
)

// A fragment is what a patch shows of a line: its mask and the box around that.
type fragment struct {
	*band.Band
	box geom.Rect
}

// fragmentsOf cuts bands to where their middles are within a patch.
func fragmentsOf(bands []*band.Band, side int) (all []fragment) {
	for _, b := range bands {
		outside := func(c band.Column) bool { return c.Middle() < 0 || c.Middle() > float64(side) }
		for len(b.Columns) > 0 && outside(b.Columns[0]) {
			b.First, b.Columns = b.First+1, b.Columns[1:]
		}
		for len(b.Columns) > 0 && outside(b.Columns[len(b.Columns)-1]) {
			b.Columns = b.Columns[:len(b.Columns)-1]
		}
		if len(b.Columns) < 3 {
			continue
		}
		top, bottom := math.Inf(1), math.Inf(-1)
		for _, c := range b.Columns {
			top, bottom = min(top, c.Top), max(bottom, c.Bottom)
		}
		box := geom.Rect{Min: geom.Pt(float64(b.First)*band.Pitch, top), Max: geom.Pt(float64(b.End())*band.Pitch, max(bottom, top+1))}
		all = append(all, fragment{b, boxmap.Clip(box, side)})
	}
	return all
}

// A boxTarget says what a network should make of a region.
type boxTarget struct {
	boxmap.Region
	line   *fragment // nil for background
	unsure bool      // it is neither a line nor background, and teaches nothing
}

// The overlaps with a fragment's box from which a region is that line, and below which it is background.
const (
	anchorLine, anchorBackground = 0.55, 0.35
	boxLine                      = 0.5
	// So many proposals and masks of each patch are learnt from.
	proposalsToLearn, masksToLearn = 24, 8
)

func closest(box geom.Rect, fragments []fragment) (index int, overlap float64) {
	for i := range fragments {
		if o := boxmap.IoU(box, fragments[i].box); o > overlap {
			index, overlap = i, o
		}
	}
	return index, overlap
}

// anchorTargets has a boxTarget for every anchor. Those that fit a fragment
// nearly best are its anchors too, so that the oddest shape has some.
func anchorTargets(patch int, anchors []geom.Rect, fragments []fragment) []boxTarget {
	targets, overlaps := make([]boxTarget, len(anchors)), make([]float64, len(anchors))
	nearest, best := make([]int, len(anchors)), make([]float64, len(fragments)+1)
	for i, a := range anchors {
		nearest[i], overlaps[i] = closest(a, fragments)
		best[nearest[i]] = max(best[nearest[i]], overlaps[i])
	}
	for i, a := range anchors {
		targets[i].Region = boxmap.Region{Rect: a, Patch: patch}
		if overlaps[i] > min(anchorLine, 0.9*best[nearest[i]]) {
			targets[i].line = &fragments[nearest[i]]
		} else {
			targets[i].unsure = overlaps[i] > anchorBackground
		}
	}
	return targets
}

// jitteredBoxes returns boxes near those of fragments, and two anywhere. With them the
// heads learn before the proposals are any good.
func jitteredBoxes(rng *rand.Rand, patch, side int, fragments []fragment) (regions []boxmap.Region) {
	add := func(box geom.Rect, spread float64) {
		var code [4]float32
		for i := range code {
			code[i] = float32(spread * rng.NormFloat64())
		}
		if box = boxmap.Clip(boxmap.Decode(box, code[:]), side); box.Max.X-box.Min.X >= 1 && box.Max.Y-box.Min.Y >= 1 {
			regions = append(regions, boxmap.Region{Rect: box, Patch: patch})
		}
	}
	for _, f := range fragments {
		add(f.box, 0.2)
	}
	for range 2 {
		middle := geom.Pt(between(rng, 0.2, 0.8), between(rng, 0.2, 0.8)).Mul(float64(side))
		add(geom.Rect{Min: middle, Max: middle}.Grow(boxmap.Spacing/2), 0.6)
	}
	return regions
}

func boxTargets(regions []boxmap.Region, fragments []fragment) []boxTarget {
	targets := make([]boxTarget, len(regions))
	for i, r := range regions {
		targets[i].Region = r
		if k, overlap := closest(r.Rect, fragments); overlap >= boxLine {
			targets[i].line = &fragments[k]
		}
	}
	return targets
}

// maskTargets picks some of the boxes that hold a line.
func maskTargets(rng *rand.Rand, patches int, boxes []boxTarget) (picked []boxTarget) {
	for _, i := range rng.Perm(len(boxes)) {
		if boxes[i].line != nil && len(picked) < masksToLearn*patches {
			picked = append(picked, boxes[i])
		}
	}
	return picked
}

// boxLoss returns the loss of a prediction on each boxTarget, and writes its gradient: cross-entropy
// for the class, in which lines and background weigh alike, and a smooth L1 for the box of a line.
func boxLoss(gradient, predictions []float32, targets []boxTarget) (loss float64) {
	const knee, least = 0.25, 8 // a few regions are not given the weight of many
	lines, background := float32(least), float32(least)
	for _, l := range targets {
		if l.line != nil {
			lines++
		} else if !l.unsure {
			background++
		}
	}
	clear(gradient)
	for i, l := range targets {
		prediction, slopes := predictions[i*boxmap.Outputs:], gradient[i*boxmap.Outputs:]
		if l.unsure {
			continue
		}
		target, count := float32(0), background
		if l.line != nil {
			target, count = 1, lines
			for k, want := range boxmap.Encode(l.Rect, l.line.box) {
				d := prediction[1+k] - float32(want)
				slope := min(1, max(-1, d/knee))
				loss, slopes[1+k] = loss+float64(slope*(d-slope*knee/2)/count/2), slope/count/2
			}
		}
		cost, slope := crossEntropy(prediction[0], target)
		loss, slopes[0] = loss+cost/float64(count), slope/count
	}
	return loss
}

// maskLoss returns the mean cross-entropy of masks against the share of each
// of their pixels that the boxTarget's line covers, and writes its gradient.
func maskLoss(gradient, masks nn.Tensor, targets []boxTarget) (loss float64) {
	const weight = 3 // a mask's edge is a small part of its pixels
	count := float64(masks.Len()) / weight
	for n, l := range targets {
		window := boxmap.Window(l.Rect)
		size := window.Max.Sub(window.Min)
		width, height := size.X/float64(masks.W), size.Y/float64(masks.H)
		for x := range masks.W {
			left := window.Min.X + float64(x)*width
			across := max(0, min(left+width, l.line.box.Max.X)-max(left, l.line.box.Min.X)) / width
			column := l.line.At(int((left + width/2) / band.Pitch))
			for y := range masks.H {
				top := window.Min.Y + float64(y)*height
				covered := across * max(0, column.Overlap(band.Column{Top: top, Bottom: top + height})) / height
				cost, slope := crossEntropy(masks.Row(n, y)[x*masks.C], float32(covered))
				loss, gradient.Row(n, y)[x*masks.C] = loss+cost/count, slope/float32(count)
			}
		}
	}
	return loss
}
