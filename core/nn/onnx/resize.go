package onnx

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/op"
)

// An interpolation is the settings of a Resize.
type interpolation struct {
	mode, coordinates, rounding string
	cubic                       float64
	antialias, excludeOutside   bool
}

// An axisScale is what a Resize does to one axis.
type axisScale struct {
	axis, from, to int
	scale          float64
}

func (l *lowering) resize() value {
	l.ignore("extrapolation_value") // only for the coordinates that we refuse
	x := l.in(0)
	how := interpolation{mode: l.choice("mode", "nearest", "linear", "cubic"), coordinates: "asymmetric", rounding: "floor"}
	scalesInput := 1
	if l.node.op == "Resize" && l.Opset >= 11 {
		scalesInput = 2
		how.coordinates = l.choice("coordinate_transformation_mode",
			"half_pixel", "half_pixel_symmetric", "pytorch_half_pixel", "align_corners", "asymmetric")
		how.rounding = l.choice("nearest_mode", "round_prefer_floor", "round_prefer_ceil", "floor", "ceil")
		how.cubic, how.antialias, how.excludeOutside = l.float("cubic_coeff_a", -0.75), l.flag("antialias"), l.flag("exclude_outside")
	}
	y := x
	var scales []float64
	for _, s := range slices.Backward(l.axisScales(x, scalesInput)) {
		if s.scale != 1 {
			y = l.resampled(y, s.axis, s.to, op.Resample{}, func(i int) []op.Tap { return l.taps(how, s, i) })
			scales = append(scales, float64(s.axis), s.scale)
		}
	}
	if len(x.dims) == 4 && slices.Equal(scales, []float64{3, 2, 2, 2}) && how.mode == "nearest" && how.coordinates == "asymmetric" && how.rounding == "floor" {
		y = l.emit(nn.Upsample{}, l.nhwc(x))
		l.upsampledFrom[y.tensor] = x
	}
	return y
}

func (l *lowering) axisScales(x value, scalesInput int) []axisScale {
	axes, scales, sizes := l.axes(onlyAttribute, len(x.dims), len(x.dims)), l.numbers("scales", scalesInput), l.ints("sizes", 3)
	policy := l.choice("keep_aspect_ratio_policy", "stretch", "not_larger", "not_smaller")
	require(len(scales)+len(sizes) == len(axes) && len(scales)*len(sizes) == 0, ErrInvalid, "it needs a scale or a size for each of %d axes", len(axes))
	for k, size := range sizes {
		scales, l.sizeDependent = append(scales[:k:k], float64(size)/float64(x.dims[axes[k]])), true
	}
	all := make([]axisScale, len(axes))
	for k, axis := range axes {
		s := axisScale{axis: axis, from: x.dims[axis], scale: scales[k]}
		switch {
		case len(sizes) == 0:
			s.to = toInt(float64(float32(s.scale) * float32(s.from)))
		case policy == "stretch":
			s.to = sizes[k]
		default:
			if s.scale = slices.Max(scales); policy == "not_larger" {
				s.scale = slices.Min(scales)
			}
			s.to = toInt(math.Round(s.scale * float64(s.from)))
		}
		require(s.from > 0 && s.to > 0 && s.scale > 0, ErrInvalid, "it resizes an axis of %d to %d", s.from, s.to)
		all[k] = s
	}
	return all
}

// source returns where position i of the output lies in the input. It computes
// in single precision like ONNX Runtime, so that the nearest pixel is the same.
func (how interpolation) source(s axisScale, i int) float64 {
	x, scale, from, to := float32(i), float32(s.scale), float32(s.from), float32(s.to)
	switch how.coordinates {
	case "asymmetric":
		return float64(x / scale)
	case "align_corners":
		return float64(x * (from - 1) / max(to-1, 1))
	case "pytorch_half_pixel":
		if s.to == 1 {
			return 0
		}
	case "half_pixel_symmetric":
		return float64(float32(from/2*(1-to/(scale*from))) + (x+0.5)/scale - 0.5)
	}
	return float64((x+0.5)/scale - 0.5)
}

func (how interpolation) nearest(x float64) float64 {
	switch how.rounding {
	case "floor":
		return math.Floor(x)
	case "ceil":
		return math.Ceil(x)
	case "round_prefer_ceil":
		return math.Floor(x + 0.5)
	}
	return math.Ceil(x - 0.5)
}

// weight is the filter at a distance d: a tent, or the cubic of Keys (1981).
func (how interpolation) weight(d float64) float64 {
	a := how.cubic
	switch {
	case how.mode == "linear":
		return max(1-d, 0)
	case d <= 1:
		return ((a+2)*d-(a+3))*d*d + 1
	case d < 2:
		return a * (((d-5)*d+8)*d - 4)
	}
	return 0
}

func (l *lowering) taps(how interpolation, s axisScale, i int) (taps []op.Tap) {
	x := how.source(s, i)
	inside := func(at int) int { return min(max(at, 0), s.from-1) }
	if how.mode == "nearest" {
		return []op.Tap{{At: inside(toInt(how.nearest(x))), Weight: 1}}
	}
	width := 1.0
	if how.antialias {
		width = max(1/s.scale, 1)
	}
	var sum float32
	first, end := toInt(math.Ceil(x-2*width)), toInt(x+2*width)+1
	for _, at := range sequence(first, 1, l.spend(end-first)) {
		if w := float32(how.weight(math.Abs(float64(at)-x) / width)); w != 0 && (at == inside(at) || !how.excludeOutside) {
			taps, sum = append(taps, op.Tap{At: inside(at), Weight: w}), sum+w
		}
	}
	for t := range taps {
		taps[t].Weight /= sum
	}
	return taps
}
