package onnx

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// A window is how a kernel slides along one axis.
type window struct{ kernel, stride, dilation, before, after int }

func (w window) span() int { return (w.kernel-1)*w.dilation + 1 }

// padTo shares out the padding that auto_pad asks for.
func (w *window) padTo(total int, mode string) {
	w.before = total - total/2
	if mode == "SAME_UPPER" {
		w.before = total / 2
	}
	w.after = total - w.before
}

// windows reads the attributes that convolutions and pools share.
func (l *lowering) windows(kernel []int) (all []window, autoPad string) {
	n := len(kernel)
	list := func(name string, count, minimum int) []int {
		values := l.ints(name, onlyAttribute)
		if len(values) == 0 {
			return slices.Repeat([]int{minimum}, count)
		}
		require(len(values) == count && slices.Min(values) >= minimum, ErrInvalid, "its %s do not suit a kernel of %v", name, kernel)
		require(slices.Max(values) <= maxWindow, ErrTooLarge, "its %s are beyond %d", name, maxWindow)
		return values
	}
	strides, dilations, pads := list("strides", n, 1), list("dilations", n, 1), list("pads", 2*n, 0)
	for i, k := range kernel {
		require(k > 0 && k <= maxWindow, ErrInvalid, "its kernel is %v", kernel)
		all = append(all, window{k, strides[i], dilations[i], pads[i], pads[n+i]})
	}
	return all, l.choice("auto_pad", "NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER")
}

// slidingOver returns the windows of a convolution or a pool over x.
func (l *lowering) slidingOver(x value, kernel []int) []window {
	all, autoPad := l.windows(kernel)
	if autoPad == "SAME_UPPER" || autoPad == "SAME_LOWER" {
		l.sizeDependent = true
		for i, w := range all {
			size := x.dims[2+i]
			all[i].padTo(max((size-1)/w.stride*w.stride+w.span()-size, 0), autoPad)
		}
	}
	return all
}

// picture returns the first input, which must be [n, c, h, w].
func (l *lowering) picture() value {
	x := l.in(0)
	require(len(x.dims) == 4, ErrUnsupported, "its input is %v, not [batch, channels, height, width]", x.dims)
	require(slices.Min(x.dims) > 0, ErrUnsupported, "a tensor is empty")
	return x
}

// filters returns the weights and the number of groups of a convolution.
func (l *lowering) filters() (w value, groups int) {
	l.ignore("kernel_shape") // the weights have it
	w, groups = l.known(1), l.int("group", 1)
	require(len(w.dims) == 4 && len(w.numbers) > 0 && groups > 0 && w.dims[0]%groups == 0,
		ErrInvalid, "weights of shape %v do not make %d groups of filters", w.dims, groups)
	return w, groups
}

// perChannel returns an input that has a number for each of count channels.
func (l *lowering) perChannel(input, count int) []float64 {
	numbers := l.known(input).numbers
	require(len(numbers) == count, ErrInvalid, "its input %d has %d numbers for %d channels", input+1, len(numbers), count)
	return numbers
}

func (l *lowering) bias(channels int) func(int) float64 {
	if !l.has(2) {
		return nil
	}
	numbers := l.perChannel(2, channels)
	return func(o int) float64 { return numbers[o] }
}

func (l *lowering) conv() value {
	x := l.picture()
	w, groups := l.filters()
	out, in, rows, columns := w.dims[0], w.dims[1], w.dims[2], w.dims[3]
	require(in*groups == x.dims[1], ErrInvalid, "it wants %d channels, and its input has %d", in*groups, x.dims[1])
	return l.convolved(x, l.slidingOver(x, w.dims[2:]), groups, out, l.bias(out), func(row []float32, ky, kx, i, first int) {
		from, step := w.numbers[((first*in+i)*rows+ky)*columns+kx:], in*rows*columns
		for o := range row {
			row[o] = finite(from[o*step])
		}
	})
}

// convolved emits a convolution to out channels. weights fills a row for an input
// channel within its group, and the output channels from first on. bias may be nil.
func (l *lowering) convolved(x value, slide []window, groups, out int, bias func(o int) float64, weights func(row []float32, ky, kx, i, first int)) value {
	in, v, h := x.dims[1]/groups, slide[0], slide[1]
	part := func(first, count int) nn.Conv {
		c := nn.Conv{
			In: in, Out: count,
			Kernel: [2]int{v.kernel, h.kernel}, Stride: [2]int{v.stride, h.stride}, Dilation: [2]int{v.dilation, h.dilation},
			Before: [2]int{v.before, h.before}, After: [2]int{v.after, h.after},
		}
		c.Weights = &nn.Param{Value: make([]float32, l.spend(v.kernel, h.kernel, in, count)), Decays: true}
		for row := range v.kernel * h.kernel * in {
			weights(c.Weights.Value[row*count:][:count], row/in/h.kernel, row/in%h.kernel, row%in, first)
		}
		if bias != nil {
			c.Bias = &nn.Param{Value: make([]float32, count)}
			for o := range count {
				c.Bias.Value[o] = finite(bias(first + o))
			}
		}
		return c
	}
	each := out / groups
	switch {
	case groups == 1:
		return l.emit(new(part(0, out)), l.nhwc(x))
	case in == 1:
		c := &op.Depthwise{Conv: part(0, out)}
		if c.In = out; c.Bias == nil {
			c.Bias = &nn.Param{Value: make([]float32, out)}
		}
		return l.emit(c, l.nhwc(l.gathered(x, 1, out, 0, func(o int) int { return o / each })))
	}
	parts := make([]value, groups)
	for g := range parts {
		parts[g] = l.emit(new(part(g*each, each)), l.nhwc(l.cropped(x, 1, g*in, in)))
	}
	return l.joined(parts, 1)
}

func finite(weight float64) float32 {
	if !(math.Abs(weight) <= math.MaxFloat32) {
		refuse(ErrInvalid, "one of its weights is %v", weight)
	}
	return float32(weight)
}

// convTranspose makes each of the stride × stride phases of the output with an
// ordinary convolution, so that no multiplication is spent on inserted zeros.
// Along one axis, before the padding is cut away,
//
//	y[q·stride + phase] = Σ x[q − j] · w[j·stride + phase].
func (l *lowering) convTranspose() value {
	x := l.picture()
	w, groups := l.filters()
	require(w.dims[0] == x.dims[1], ErrInvalid, "it wants %d channels, and its input has %d", w.dims[0], x.dims[1])
	given, sizes := l.transposedWindows(x, w.dims[2:])
	slide := make([]window, 2)
	for i, g := range given {
		taps := (g.span() + g.stride - 1) / g.stride
		blocks := (g.before + sizes[i] + g.stride - 1) / g.stride
		slide[i] = window{taps, 1, 1, taps - 1, max(blocks-x.dims[2+i], 0)}
	}
	// tap returns the index along axis i of the weight that a phase applies at k.
	tap := func(i, k, phase int) (int, bool) {
		at := (slide[i].kernel-1-k)*given[i].stride + phase
		return at / given[i].dilation, at%given[i].dilation == 0 && at < given[i].span()
	}
	in, each, across := w.dims[0]/groups, w.dims[1], given[1].stride
	phases := given[0].stride * across
	all := l.spend(groups, phases, each) // the channels are [group, phase, each]
	bias := l.bias(groups * each)
	if plain := bias; plain != nil {
		bias = func(o int) float64 { return plain(o/each/phases*each + o%each) }
	}
	weight := func(ky, kx, i, o int) float64 {
		group, phase := o/each/phases, o/each%phases
		row, inRow := tap(0, ky, phase/across)
		column, inColumn := tap(1, kx, phase%across)
		if !inRow || !inColumn {
			return 0
		}
		return w.numbers[(((group*in+i)*each+o%each)*w.dims[2]+row)*w.dims[3]+column]
	}
	y := l.convolved(x, slide, groups, all, bias, func(row []float32, ky, kx, i, first int) {
		for o := range row {
			row[o] = finite(weight(ky, kx, i, first+o))
		}
	})
	y = l.gathered(y, 1, all, 0, func(o int) int { return (o/each%groups*phases+o/each/groups)*each + o%each })
	y = l.unfold(y, given[0].stride, across)
	return l.cropped(l.cropped(y, 2, given[0].before, sizes[0]), 3, given[1].before, sizes[1])
}

// transposedWindows returns a ConvTranspose's windows, and the height and width
// of its output.
func (l *lowering) transposedWindows(x value, kernel []int) ([]window, []int) {
	all, autoPad := l.windows(kernel)
	extra, wanted := l.ints("output_padding", onlyAttribute), l.ints("output_shape", onlyAttribute)
	require((len(extra) == 0 || len(extra) == 2) && (len(wanted) == 0 || len(wanted) == 2), ErrInvalid, "its output's shape or padding is not a pair")
	extra = append(extra, 0, 0)
	sizes := make([]int, 2)
	for i := range all {
		w := &all[i]
		full := (x.dims[2+i]-1)*w.stride + w.span() + extra[i]
		switch {
		case len(wanted) > 0:
			sizes[i] = wanted[i]
			w.padTo(max(full-sizes[i], 0), autoPad)
		case autoPad == "SAME_UPPER" || autoPad == "SAME_LOWER":
			sizes[i] = x.dims[2+i] * w.stride
			w.padTo(max(full-sizes[i], 0), autoPad)
		default:
			sizes[i] = full - w.before - w.after
		}
		require(sizes[i] > 0, ErrInvalid, "its output is empty")
	}
	return all, sizes
}
