package gpu

import (
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// The buffers that outlast a program. Tensors share those that follow.
const (
	paramsBuffer = device.ArgsBuffer + 1 + iota
	gradientsBuffer
	momentumBuffer
	varianceBuffer
	optimiserBuffer
	headsBuffer
	firstTensorBuffer
)

// A tensor is an array on the device.
type tensor struct {
	nn.Shape
	size   int // bytes
	buffer int // 0 until assignBuffers
}

// lasting returns one of the buffers that outlast a program, as a kernel's argument.
func lasting(buffer int) *tensor { return &tensor{buffer: buffer} }

func (t *tensor) quads() int     { return ceilDiv(t.C, 4) }
func (t *tensor) pixels() int    { return t.N * t.H * t.W }
func (t *tensor) elements() int  { return t.pixels() * t.quads() } // of type vec4f
func (t *tensor) extent() [2]int { return [2]int{t.H, t.W} }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// A kernel is one run of a shader.
type kernel struct {
	shader    string
	tensors   []*tensor // for the bindings from 1 on
	groups    int
	groupWork float64 // multiply-adds
	count     int
	args      []int // the fields of the shader's Args after first and count; pairs come first
}

// uniform returns the Args of the dispatch that starts at a workgroup.
func (k *kernel) uniform(first int) []int32 {
	words := make([]int32, device.ArgsSize/4)
	for i, v := range append([]int{first, k.count}, k.args...) {
		words[i] = int32(v)
	}
	return words
}

// bits returns a float32 as a field of Args.
func bits(v float32) int { return int(int32(math.Float32bits(v))) }

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

// A program is the kernels that compute a graph for one shape of input. Each
// tensor is written once, so that its life can be read from the list.
type program struct {
	graph   *nn.Graph
	shapes  []nn.Shape // by nn.Value
	layout  *layout
	kernels []kernel
	phases  []int     // the kernels before which the host has a turn
	uploads []*tensor // what the host writes before the first kernel
	result  *tensor   // what it reads after the last
	largest float64   // bytes
}

func newProgram(g *nn.Graph, input nn.Shape, l *layout) (*program, error) {
	shapes, err := g.Shapes(input)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(shapes, func(s nn.Shape) bool { return min(s.N, s.H, s.W, s.C) < 1 }); i >= 0 {
		return nil, fmt.Errorf("a tensor of %v is empty", shapes[i])
	}
	return &program{graph: g, shapes: shapes, layout: l}, nil
}

// endPhase lets the host read and write between the kernels so far and the next.
func (p *program) endPhase() { p.phases = append(p.phases, len(p.kernels)) }

// dense returns a tensor as the host has it.
func (p *program) dense(s nn.Shape) *tensor {
	p.largest = max(p.largest, 4*float64(s.N)*float64(s.H)*float64(s.W)*float64(s.C))
	return &tensor{Shape: s, size: 4 * s.Len()}
}

// padded returns a tensor as the shaders have it.
func (p *program) padded(s nn.Shape) *tensor {
	t := p.dense(nn.Shape{N: s.N, H: s.H, W: s.W, C: 4 * ceilDiv(s.C, 4)})
	t.Shape = s
	return t
}

// scratch returns an array of so many quads.
func (p *program) scratch(elements int) *tensor {
	return p.dense(nn.Shape{N: 1, H: 1, W: elements, C: 4})
}

// eachThreads is the workgroup size of each.wgsl.
const eachThreads = 128

// each adds a kernel that calls a shader's function element count times.
func (p *program) each(shader string, count int, args []int, tensors ...*tensor) {
	p.kernels = append(p.kernels, kernel{
		shader: preludeShader + shader + eachShader, tensors: tensors, args: args,
		count: count, groups: ceilDiv(count, eachThreads),
	})
}

// upload returns a tensor for the host to write, and its padded form.
func (p *program) upload(s nn.Shape) (dense, padded *tensor) {
	dense = p.dense(s)
	p.uploads = append(p.uploads, dense)
	if s.C%4 == 0 {
		return dense, dense
	}
	padded = p.padded(s)
	p.each(rechannelShader, dense.pixels(), []int{s.C, 4 * padded.quads()}, dense, padded)
	return dense, padded
}

// uploadPacked is upload for the bytes of an nn.PackedBatch.
func (p *program) uploadPacked(s nn.Shape) (bytes, padded *tensor) {
	bytes, padded = p.scratch(ceilDiv(s.Len(), 16)), p.padded(s)
	p.uploads = append(p.uploads, bytes)
	p.each(unpackShader, padded.elements(), []int{s.C, padded.quads(), bits(1.0 / nn.PackedOne)}, bytes, padded)
	return bytes, padded
}

// download returns t in the form that the host reads.
func (p *program) download(t *tensor) *tensor {
	if p.result = t; t.C%4 != 0 {
		p.result = p.dense(t.Shape)
		p.each(rechannelShader, t.pixels(), []int{4 * t.quads(), t.C}, t, p.result)
	}
	return p.result
}

// assignBuffers has tensors that are never needed at the same time share a
// buffer, and returns the buffers' sizes. One arena would not do, since WebGPU
// lets no dispatch bind a buffer both for reading and for writing.
func (p *program) assignBuffers() (sizes []int) {
	lastUse := map[*tensor]int{}
	for i, k := range p.kernels {
		for _, t := range k.tensors {
			lastUse[t] = i
		}
	}
	lastUse[p.result] = len(p.kernels)
	var busyUntil []int
	assign := func(tensors []*tensor, now int) {
		for _, t := range tensors {
			if t.buffer != 0 {
				continue
			}
			misfit := func(i int) int { return max(sizes[i]-t.size, t.size-sizes[i]) }
			best := -1
			for i, until := range busyUntil {
				if until < now && (best < 0 || misfit(i) < misfit(best)) {
					best = i
				}
			}
			if best < 0 {
				best, sizes, busyUntil = len(sizes), append(sizes, 0), append(busyUntil, 0)
			}
			t.buffer, sizes[best], busyUntil[best] = firstTensorBuffer+best, max(sizes[best], t.size), lastUse[t]
		}
	}
	assign(p.uploads, 0)
	for i, k := range p.kernels {
		assign(k.tensors, i)
	}
	return sizes
}
