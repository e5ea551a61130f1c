package onnx

import (
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// The limits of a file. Subgraphs are not read, so nothing nests.
const (
	maxBytes   = 256 << 20
	maxWeights = 1 << 26
	maxFields  = 1 << 20 // of the protocol buffer, apart from the numbers of tensors
	maxNodes   = 10_000  // in the file, and again in the graph made of it
	maxRank    = 8
	maxWindow  = 1 << 12 // any kernel size, stride, dilation or padding
)

// limits bound what a small file can make us allocate and compute.
type limits struct {
	derived int     // numbers computed while a graph is made, beyond a few copies of the weights
	memory  int     // elements that a run holds at once
	work    float64 // multiplications of a run
}

func defaultLimits() limits { return limits{derived: 1 << 24, memory: 1 << 29, work: 1 << 42} }

// volume multiplies extents without overflow.
func volume(dims ...int) float64 {
	v := 1.0
	for _, d := range dims {
		v *= float64(d)
	}
	return v
}

func (b limits) hold(elements float64) {
	require(elements <= float64(b.memory), ErrTooLarge,
		"it needs %.0f MiB of memory for an input of this size, and the limit is %d", elements/(1<<18), b.memory>>18)
}

func (b limits) check(g *nn.Graph, input nn.Shape) {
	shapes, err := g.Shapes(input)
	require(err == nil, ErrInvalid, "%v", err)
	var work, kept, scratch float64
	for i, node := range g.Nodes {
		out, each := shapes[i+1], float64(len(node.In))
		b.hold(volume(dimsOf(out)...))
		switch o := node.Op.(type) {
		case *nn.Conv:
			// A back end pads the channels to whole vectors, transforms the
			// weights, and copies a stretch of input for each row of the kernel.
			each = volume(o.Kernel[0], o.Kernel[1], o.In)
			kept += 2 * each * float64(o.Out+16)
			row := 2*(shapes[node.In[0]].W+o.Before[1]+o.After[1]) + 260*o.Stride[1] + o.Kernel[1]*o.Dilation[1]
			scratch = max(scratch, volume(o.Kernel[0]+3, row, o.In+o.Out+16))
		case *op.Depthwise:
			each = volume(o.Kernel[:]...)
		case op.MatMul:
			right := shapes[node.In[1]]
			each, scratch = float64(right.W), max(scratch, volume(right.W+128, right.C+16)+volume(128, right.W))
		case *op.Resample:
			for _, taps := range o.Taps {
				each += float64(len(taps)) / float64(len(o.Taps))
			}
		}
		work += each * float64(out.Len())
	}
	require(work <= b.work, ErrTooLarge, "it needs %.2g multiplications for an input of this size, and the limit is %.2g", work, b.work)
	plan, err := nn.NewPlan(g, input, false)
	require(err == nil, ErrInvalid, "%v", err)
	b.hold(float64(plan.Size) + kept + scratch)
}
