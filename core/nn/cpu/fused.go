package cpu

import (
	"iter"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// A fused layer is a convolution and the steps after it that work pixel by pixel.
// It takes a few pixels at a time through all of them, while those are in the
// cache. It serves inference only, and is both a node's operator and its layer.
type fused struct {
	conv      *nn.Conv // nil if the first step reads the input
	head      head     // computes conv
	upsampled bool     // conv reads the first input plus the second, upsampled
	steps     []step
}

// A head computes the convolution that starts a fused layer.
type head interface {
	prepare(w *worker)
	run(workers workerPool, from source, to *sink)
}

type stepKind int

const (
	pointwise    stepKind = iota // a 1×1 convolution
	add                          // nn.Add
	addUpsampled                 // nn.UpsampleAdd, of which the operand is the smaller input
)

type step struct {
	kind    stepKind
	conv    *packedConv // of pointwise
	operand int         // the index among the layer's inputs of what is added
}

func (f *fused) channels() (n int) {
	if f.conv != nil {
		n = f.conv.Out
	}
	for _, s := range f.steps {
		if s.conv != nil {
			n = s.conv.Out
		}
	}
	return n
}

// Shape implements nn.Op for inputs that the graph before fusion has accepted.
func (f *fused) Shape(in []nn.Shape) (out nn.Shape, err error) {
	if out = in[0]; f.conv != nil {
		out, err = f.conv.Shape(in[:1])
	}
	out.C = f.channels()
	return out, err
}

func (f *fused) prepare(w *worker) {
	if f.head != nil {
		f.head.prepare(w)
	}
	for _, s := range f.steps {
		if s.conv != nil {
			s.conv.prepare(w)
		}
	}
}

// runPixels is how many pixels go through the steps together. At 32 channels
// their inputs and results fill the first-level cache.
const runPixels = 128

func (f *fused) forward(workers workerPool, y nn.Tensor, in []nn.Tensor) {
	from, to := source{Tensor: in[0]}, &sink{y, f.steps, in}
	if f.upsampled {
		from.low = in[1]
	}
	if f.head != nil {
		f.head.run(workers, from, to)
		return
	}
	total := y.N * y.H * y.W
	workers.eachRange(ceilDiv(total, runPixels), func(w *worker, first, end int) {
		for at := first * runPixels; at < min(total, end*runPixels); at += runPixels {
			count := min(runPixels, total-at)
			pixels := from.Data[at*from.C:][:count*from.C]
			if count%kernel.RowUnit != 0 {
				copy(sized(&w.pixels, runPixels*from.C), pixels)
				pixels = w.pixels
			}
			to.put(w, at, count, pixels)
		}
	})
}

// A run is a part of one row of a grid: count cells from column on, which are offset cells into a range.
type run struct{ row, column, count, offset int }

// runs cuts count cells from first on, of a grid that is width across, where its rows end.
func runs(first, count, width int) iter.Seq[run] {
	return func(yield func(run) bool) {
		for offset := 0; offset < count; {
			row, column := (first+offset)/width, (first+offset)%width
			r := run{row, column, min(width-column, count-offset), offset}
			if offset += r.count; !yield(r) {
				return
			}
		}
	}
}

// A source is what a head reads: a tensor, to which low is added upsampled if it has data.
type source struct {
	nn.Tensor
	low nn.Tensor
}

// window returns rows × columns pixels of picture n from (top, left) on, with
// zeros beyond its edges, and the elements from one row to the next. It copies only if it must.
func (s *source) window(w *worker, n, top, left, rows, columns int) (pixels []float32, pitch int) {
	if s.low.Data == nil && min(top, left) >= 0 && top+rows <= s.H && left+columns <= s.W {
		return s.Data[((n*s.H+top)*s.W+left)*s.C:], s.W * s.C
	}
	skip := 0
	if s.low.Data != nil { // whole pairs of pixels
		skip = left & 1
		left, columns = left-skip, roundUp(columns+skip, 2)
	}
	pitch = columns * s.C
	pixels = sized(&w.window, rows*pitch)
	from, to := max(left, 0)*s.C, min(left+columns, s.W)*s.C
	for i := range rows {
		y, row := top+i, pixels[i*pitch:][:pitch]
		if y < 0 || y >= s.H || from >= to {
			clear(row)
			continue
		}
		clear(row[:from-left*s.C])
		clear(row[to-left*s.C:])
		if row = row[from-left*s.C : to-left*s.C]; s.low.Data == nil {
			copy(row, s.Row(n, y)[from:])
		} else {
			kernel.AddUpsampled(row, s.Row(n, y)[from:], s.low.Row(n, y/2)[from/2:], s.C)
		}
	}
	return pixels[skip*s.C:], pitch
}

// A sink takes a head's pixels through the steps and into the layer's result.
type sink struct {
	nn.Tensor
	steps    []step
	operands []nn.Tensor
}

// put is given count pixels, which have room for whole kernel.RowUnits, and the index of the first in the result.
func (s *sink) put(w *worker, at, count int, pixels []float32) {
	result, rows := s.Data[at*s.C:][:count*s.C], roundUp(count, kernel.RowUnit)
	for i, step := range s.steps {
		operand := &s.operands[min(step.operand, len(s.operands)-1)]
		channels := operand.C
		if step.kind == pointwise {
			channels = step.conv.Out
		}
		dst := result
		if i < len(s.steps)-1 {
			dst = sized(&w.stages[i%2], rows*channels)[:count*channels]
		}
		switch step.kind {
		case pointwise:
			step.conv.convolve(w, dst, pixels, 0)
		case add:
			w.add(dst, pixels, operand.Data[at*channels:])
		case addUpsampled:
			for r := range runs(at, count, s.W) {
				kernel.AddUpsampled(dst[r.offset*channels:][:r.count*channels], pixels[r.offset*channels:],
					operand.Row(0, r.row/2)[r.column/2*channels:], channels)
			}
		}
		pixels = dst[:cap(dst)]
	}
	if len(s.steps) == 0 {
		copy(result, pixels)
	}
}
