//go:build !js

package reference

import (
	"math"
	"slices"

	"gorgonia.org/gorgonia"
)

// operatorFor returns nil for an operator that this back end lacks.
func operatorFor(name string) func(*step) array {
	if f := map[string]func(*gorgonia.Node) (*gorgonia.Node, error){
		"Relu": gorgonia.Rectify, "Sigmoid": gorgonia.Sigmoid, "Tanh": gorgonia.Tanh, "Abs": gorgonia.Abs,
		"Neg": gorgonia.Neg, "Exp": gorgonia.Exp, "Log": gorgonia.Log, "Sqrt": gorgonia.Sqrt, "Reciprocal": gorgonia.Inverse,
		"Floor": gorgonia.Floor, "Ceil": gorgonia.Ceil, "Softplus": gorgonia.Softplus,
	}[name]; f != nil {
		return func(s *step) array { return s.in[0].each(f) }
	}
	if f := map[string]func(a, b *gorgonia.Node) (*gorgonia.Node, error){
		"Add": gorgonia.Add, "Sub": gorgonia.Sub, "Mul": gorgonia.HadamardProd, "Div": gorgonia.HadamardDiv, "Pow": gorgonia.Pow,
	}[name]; f != nil {
		return func(s *step) array { return s.in[0].with(f, s.in[1]).cast(s.in[0].whole) }
	}
	return map[string]func(*step) array{
		"Conv": conv, "ConvTranspose": convTranspose, "MaxPool": pool, "AveragePool": pool, "Resize": resize,
		"GlobalAveragePool": globalAverage, "ReduceMean": reduceMean, "Softmax": softmax,
		"BatchNormalization": batchNorm, "InstanceNormalization": groupNorm, "GroupNormalization": groupNorm,
		"LeakyRelu": leakyRelu, "PRelu": leakyRelu, "Elu": elu, "Clip": clip, "HardSigmoid": hardSigmoid, "HardSwish": hardSwish,
		"DequantizeLinear": dequantise, "Erf": erf, "Gelu": gelu, "Min": extreme, "Max": extreme,
		"Concat": concat, "Pad": pad, "Slice": slice, "Gather": gather, "Transpose": transpose, "DepthToSpace": depthToSpace,
		"Reshape": reshape, "Squeeze": squeeze, "Unsqueeze": unsqueeze, "Expand": expand,
		"Shape": shape, "Constant": constant, "ConstantOfShape": constantOfShape,
		"Cast":     func(s *step) array { return s.in[0].cast(isWhole(s.int("to", 1))) },
		"CastLike": func(s *step) array { return s.in[0].cast(s.in[1].whole) },
		"Identity": func(s *step) array { return s.in[0] },
	}[name]
}

// plain applies a function that Gorgonia lacks.
func (a array) plain(f func(float64) float64) array {
	a.data = slices.Clone(a.data)
	for i, v := range a.data {
		a.data[i] = float32(f(float64(v)))
	}
	return a
}

func (a array) cast(whole bool) array {
	if a.whole = whole; whole {
		return a.plain(math.Trunc)
	}
	return a
}

func (a array) plus(b array) array  { return a.with(gorgonia.Add, b) }
func (a array) minus(b array) array { return a.with(gorgonia.Sub, b) }
func (a array) times(b array) array { return a.with(gorgonia.HadamardProd, b) }
func (a array) over(b array) array  { return a.with(gorgonia.HadamardDiv, b) }

func (a array) clamped(low, high float32) array {
	return a.plain(func(v float64) float64 { return min(max(v, float64(low)), float64(high)) })
}

const huge = math.MaxFloat32

func leakyRelu(s *step) array {
	x, slope := s.in[0], scalar(s.float("alpha", 0.01))
	if s.op == "PRelu" {
		slope = s.in[1]
	}
	return x.clamped(0, huge).plus(x.clamped(-huge, 0).times(slope))
}

func elu(s *step) array {
	x := s.in[0]
	return x.clamped(0, huge).plus(x.clamped(-huge, 0).each(gorgonia.Expm1).times(scalar(s.float("alpha", 1))))
}

func clip(s *step) array {
	return s.in[0].clamped(s.numbers("min", 1, -huge)[0], s.numbers("max", 2, huge)[0])
}

func hardSigmoid(s *step) array {
	return s.in[0].times(scalar(s.float("alpha", 0.2))).plus(scalar(s.float("beta", 0.5))).clamped(0, 1)
}

func hardSwish(s *step) array {
	return s.in[0].plus(scalar(3)).clamped(0, 6).over(scalar(6)).times(s.in[0])
}

func dequantise(s *step) array {
	s.without("block_size")
	x := s.in[0].cast(false)
	spread := func(a array) array {
		return a.as(append([]int{len(a.data)}, slices.Repeat([]int{1}, len(x.shape)-1-x.axis(s.int("axis", 1)))...)...)
	}
	if len(s.in) > 2 && len(s.in[2].data) > 0 {
		x = x.minus(spread(s.in[2]))
	}
	return x.times(spread(s.in[1]))
}

func erf(s *step) array { return s.in[0].plain(math.Erf) }

func gelu(s *step) array {
	s.choice("approximate", "none")
	return s.in[0].plain(func(v float64) float64 { return v * math.Erfc(-v/math.Sqrt2) / 2 })
}

func extreme(s *step) array {
	x := s.in[0]
	for _, b := range s.in[1:] {
		x = x.spread(b.shape)
		x.data = slices.Clone(x.data)
		for i, v := range b.spread(x.shape).data {
			if (v > x.data[i]) == (s.op == "Max") {
				x.data[i] = v
			}
		}
	}
	return x
}

// mean keeps the axis, with size 1.
func (a array) mean(axis int) array {
	return a.along(axis, 1, func(_ int, old func(int) float32) float32 {
		sum := 0.0
		for i := range a.shape[axis] {
			sum += float64(old(i))
		}
		return float32(sum / float64(a.shape[axis]))
	})
}

func globalAverage(s *step) array { return s.in[0].mean(2).mean(3) }

func reduceMean(s *step) array {
	x, axes := s.in[0], s.ints("axes", 1)
	need(s.int("keepdims", 1) == 1 && len(axes) > 0, "only named axes that are kept are supported by this back end")
	for _, axis := range axes {
		x = x.mean(x.axis(axis))
	}
	return x
}

func softmax(s *step) array {
	x := s.in[0]
	axis := x.axis(s.int("axis", -1))
	greatest := x.along(axis, 1, func(_ int, old func(int) float32) float32 {
		largest := old(0)
		for i := range x.shape[axis] {
			largest = max(largest, old(i))
		}
		return largest
	})
	powers := x.minus(greatest).each(gorgonia.Exp)
	return powers.over(powers.mean(axis).times(scalar(float32(x.shape[axis]))))
}

// column shapes a vector so that it spreads along the axes after the second of x.
func (a array) column(x array) array {
	return a.as(append([]int{len(a.data)}, slices.Repeat([]int{1}, len(x.shape)-2)...)...)
}

func (s *step) standardised(x, mean, variance array) array {
	return x.minus(mean).over(variance.plus(scalar(s.float("epsilon", 1e-5))).each(gorgonia.Sqrt))
}

func batchNorm(s *step) array {
	x := s.in[0]
	return s.standardised(x, s.in[3].column(x), s.in[4].column(x)).times(s.in[1].column(x)).plus(s.in[2].column(x))
}

func groupNorm(s *step) array {
	x := s.in[0]
	n, groups := x.shape[0], s.int("num_groups", x.shape[1])
	grouped := x.as(n, groups, len(x.data)/n/groups)
	mean := grouped.mean(2)
	variance := grouped.minus(mean).each(gorgonia.Square).mean(2)
	return s.standardised(grouped, mean, variance).as(x.shape...).times(s.in[1].column(x)).plus(s.in[2].column(x))
}
