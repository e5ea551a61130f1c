package onnx

import (
	"math"

	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// minQuantised is the least number of weights for which 8 bits are worth their
// error. The first and the last layer of a network have fewer, and suffer most.
const minQuantised = 4096

// A convolution of manyWeights or more averages its errors out, so it takes a
// fifth of the levels. A compressed model is then a fifth smaller.
const (
	manyWeights = 20_000
	fewLevels   = 25
)

// quantise rounds one output channel's weights, [in, taps], to multiples of scale, from -levels to levels.
//
// Neighbouring pixels are alike, so what shows of a kernel's rounding errors is
// mostly their sum. That is kept within half a step by rounding the other way
// where it costs least (Guo et al. 2022, SQuant).
func quantise(weights []float32, taps int, levels float32) (steps []byte, scale float32) {
	for _, v := range weights {
		scale = max(scale, v/levels, -v/levels)
	}
	steps = make([]byte, len(weights))
	if scale == 0 {
		return steps, 1
	}
	exact, rounded := make([]float64, taps), make([]float64, taps)
	for first := 0; first < len(weights); first += taps {
		excess := 0.0
		for k := range taps {
			exact[k] = float64(weights[first+k]) / float64(scale)
			rounded[k] = math.Round(exact[k])
			excess += rounded[k] - exact[k]
		}
		sign := math.Copysign(1, excess)
		for range int(math.Round(math.Abs(excess))) {
			worst := 0
			for k := range taps {
				if sign*(rounded[k]-exact[k]) > sign*(rounded[worst]-exact[worst]) {
					worst = k
				}
			}
			rounded[worst] -= sign
		}
		for k, v := range rounded {
			steps[first+k] = byte(int8(min(max(float32(v), -levels), levels)))
		}
	}
	return steps, scale
}

// quantised adds weights [out, in, ky, kx] as 8-bit integers with a scale for
// each output channel, under the name of their float32 value.
func (w *writer) quantised(name string, weights []float32, dims ...int) {
	raw, scales, size := make([]byte, 0, len(weights)), make([]float32, dims[0]), len(weights)/dims[0]
	levels := float32(math.MaxInt8)
	if len(weights) >= manyWeights {
		levels = fewLevels
	}
	for o := range scales {
		steps, scale := quantise(weights[o*size:][:size], dims[2]*dims[3], levels)
		raw, scales[o] = append(raw, steps...), scale
	}
	w.node("DequantizeLinear", name, []string{
		w.tensor(name+".int8", pb.Int8, raw, dims...), w.floats(name+".scales", scales, false, dims[0]),
	}, numberAttribute("axis", 0))
}

// dequantise reads weights that are stored as integers. Activations are always floats.
func (l *lowering) dequantise() value {
	require(l.int("block_size", 0) == 0, ErrUnsupported, "scales for blocks are not supported")
	x, scale, zero := l.known(0), l.known(1), []float64{0}
	if l.has(2) {
		zero = l.known(2).numbers
	}
	axis, inner := l.int("axis", 1), 1
	if len(scale.numbers) != 1 {
		axis = axisOf(axis, len(x.dims))
		require(len(scale.numbers) == x.dims[axis], ErrInvalid, "it has %d scales for an axis of %d", len(scale.numbers), x.dims[axis])
		inner = product(x.dims[axis+1:])
	}
	require(!l.has(2) || len(zero) == len(scale.numbers), ErrInvalid, "it has %d zero points and %d scales", len(zero), len(scale.numbers))
	v := value{dims: x.dims, kind: scale.kind, numbers: make([]float64, l.spend(x.dims...))}
	for first := 0; first < len(v.numbers); first += inner {
		c := first / inner % len(scale.numbers)
		step, offset := scale.numbers[c], zero[c%len(zero)]
		for i, n := range x.numbers[first:][:inner] {
			if n = (n - offset) * step; v.kind == pb.Float {
				v.numbers[first+i] = float64(float32(n))
			} else {
				v.numbers[first+i] = narrow(n, v.kind)
			}
		}
	}
	return v
}
