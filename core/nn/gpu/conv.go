package gpu

import (
	"fmt"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
)

// A product is one run of conv.wgsl, whose Args explain the fields.
type product struct {
	x, y, addend *tensor // addend may be nil

	size, taps, stride, dilation, origin, tapStep [2]int
	outStep, outOrigin                            [2]int
	firstTap, spread, weights, bias               int
	relu, transposed                              bool
}

// product describes y = op(x).
func (p *program) product(op *nn.Conv, x, y *tensor) product {
	c := product{
		x: x, y: y, size: y.extent(), taps: op.Kernel, stride: op.Stride, dilation: op.Dilation,
		origin: [2]int{-op.Before[0], -op.Before[1]}, tapStep: [2]int{op.Kernel[1], 1}, outStep: [2]int{1, 1},
		spread: 1, weights: p.layout.offset(op.Weights.Value), bias: -1, relu: op.Relu,
	}
	if op.Bias != nil {
		c.bias = p.layout.offset(op.Bias.Value)
	}
	return c
}

// convolve adds c's kernel. Sizes are arguments rather than constants, so a
// whole network needs two pipelines, and a new size of tile needs none.
func (p *program) convolve(c product) {
	columns := 4
	if (c.y.quads()-1)%8 < 4 {
		columns = 2 // Blocks of 32 channels would leave half of one idle.
	}
	tileHeight, tileWidth := 32/columns, 8
	addend := c.addend
	if addend == nil {
		addend = c.x // bound, and never read
	}
	in, out := c.x.extent(), c.y.extent()
	p.kernels = append(p.kernels, kernel{
		shader:    fmt.Sprintf("const columns = %d;\nconst transposed = %t;\n", columns, c.transposed) + preludeShader + convShader,
		tensors:   []*tensor{c.x, lasting(paramsBuffer), addend, c.y},
		groups:    c.y.N * ceilDiv(c.size[0], tileHeight) * ceilDiv(c.size[1], tileWidth) * ceilDiv(c.y.quads(), 2*columns),
		groupWork: float64(tileHeight*tileWidth*8*columns) * float64(c.taps[0]*c.taps[1]*4*c.x.quads()),
		args: slices.Concat(
			c.size[:], in[:], c.taps[:], c.stride[:], c.dilation[:], c.origin[:], c.tapStep[:], out[:], c.outStep[:], c.outOrigin[:],
			[]int{c.firstTap, c.spread, c.x.quads(), c.y.quads(), c.weights, c.bias, flag(c.relu), flag(c.addend != nil)},
		),
	})
}

// transpose adds the kernels of the transpose of the convolution c, which takes
// c.x from that convolution's output back to its input, c.y. The pixels of one
// phase of the stride all meet the same taps, so each phase is a small
// convolution and none multiplies the zeros between them.
func (p *program) transpose(c product) {
	for phase := range c.stride[0] * c.stride[1] {
		part := c
		part.transposed, part.stride, part.outStep = true, [2]int{1, 1}, c.stride
		part.outOrigin = [2]int{phase / c.stride[1], phase % c.stride[1]}
		for axis, stride := range c.stride {
			// Tap k joins pixel i·stride + phase to pixel i + reach(k)/stride, if that is whole.
			reach := func(k int) int { return part.outOrigin[axis] - c.origin[axis] - k*c.dilation[axis] }
			var taps []int
			for k := range c.taps[axis] {
				if reach(k)%stride == 0 {
					taps = append(taps, k)
				}
			}
			part.size[axis], part.taps[axis] = ceilDiv(c.y.extent()[axis]-part.outOrigin[axis], stride), len(taps)
			if len(taps) > 0 {
				part.firstTap, part.origin[axis] = part.firstTap+taps[0]*c.tapStep[axis], reach(taps[0])/stride
			}
			if len(taps) > 1 {
				gap := taps[1] - taps[0]
				part.tapStep[axis], part.dilation[axis] = gap*c.tapStep[axis], -gap*c.dilation[axis]/stride
			}
		}
		if part.size[0] > 0 && part.size[1] > 0 {
			p.convolve(part)
		}
	}
}
