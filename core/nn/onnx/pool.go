package onnx

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// pool works along one axis after another. That is exact for an average too,
// since the count of a window's pixels is the product of its counts.
func (l *lowering) pool() value {
	l.ignore("storage_order")
	x, kernel := l.channelled(), l.ints("kernel_shape", onlyAttribute)
	require(len(kernel) == len(x.dims)-2, ErrInvalid, "its kernel does not suit an input of %v", x.dims)
	roundsUp, countsPadding := l.flag("ceil_mode"), l.flag("count_include_pad")
	how := op.Resample{Max: l.node.op == "MaxPool"}
	if how.Max {
		how.Fill = -math.MaxFloat32
	}
	windows, halving := l.slidingOver(x, kernel), window{kernel: 2, stride: 2, dilation: 1}
	// nn.MaxPool can be trained and runs on a GPU, but takes no odd size, as other programs' models may need.
	if l.Producer == producer && how.Max && x.dynamic && slices.Equal(windows, []window{halving, halving}) {
		return l.emit(nn.MaxPool{}, l.nhwc(x))
	}
	for k, w := range windows {
		size := x.dims[2+k]
		room := size + w.before + w.after - w.span()
		if roundsUp {
			room += w.stride - 1
		}
		require(room >= 0, ErrInvalid, "the input is smaller than the kernel")
		count := room/w.stride + 1
		if roundsUp && (count-1)*w.stride >= size+w.before { // no window starts in the padding after
			count--
		}
		l.spend(count, w.kernel)
		x = l.resampled(x, 2+k, count, how, func(i int) (taps []op.Tap) {
			counted := 0
			for _, at := range sequence(i*w.stride-w.before, w.dilation, w.kernel) {
				inside := at >= 0 && at < size
				if inside {
					taps = append(taps, op.Tap{At: at})
				}
				if inside || countsPadding && at < size+w.after {
					counted++
				}
			}
			for t := range taps {
				taps[t].Weight = 1 / float32(counted)
			}
			return taps
		})
	}
	return x
}

// reduced leaves one position along an axis: the greatest, or the weighted sum.
func (l *lowering) reduced(x value, axis int, greatest bool, weight float32) value {
	return l.resampled(x, axis, 1, op.Resample{Max: greatest}, func(int) []op.Tap {
		taps := make([]op.Tap, l.spend(x.dims[axis]))
		for i := range taps {
			taps[i] = op.Tap{At: i, Weight: weight}
		}
		return taps
	})
}

func (l *lowering) globalPool() value {
	x := l.channelled()
	for axis := 2; axis < len(x.dims); axis++ {
		x = l.reduced(x, axis, l.node.op == "GlobalMaxPool", 1/float32(x.dims[axis]))
	}
	return x
}
