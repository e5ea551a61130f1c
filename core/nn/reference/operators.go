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
		"GlobalAveragePool": globalAverage, "Softmax": softmax, "MatMul": matMul, "LayerNormalization": layerNorm,
		"ReduceMean": reduce, "ReduceSum": reduce, "ReduceProd": reduce, "ReduceMin": reduce, "ReduceMax": reduce, "ReduceL2": reduce,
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

func reduce(s *step) array {
	s.without("noop_with_empty_axes")
	x := s.in[0]
	var kept []int
	axes := s.ints("axes", 1, counting(len(x.shape))...)
	for axis, extent := range s.in[0].shape {
		if !slices.ContainsFunc(axes, func(a int) bool { return x.axis(a) == axis }) {
			kept = append(kept, extent)
			continue
		}
		if s.op == "ReduceMean" {
			x = x.mean(axis)
			continue
		}
		combine := map[string]func(a, b float64) float64{
			"ReduceSum": func(a, b float64) float64 { return a + b }, "ReduceProd": func(a, b float64) float64 { return a * b },
			"ReduceMin": math.Min, "ReduceMax": math.Max, "ReduceL2": math.Hypot,
		}[s.op]
		x = x.along(axis, 1, func(_ int, old func(int) float32) float32 {
			result := float64(old(0))
			if s.op == "ReduceL2" {
				result = math.Abs(result)
			}
			for i := 1; i < extent; i++ {
				result = combine(result, float64(old(i)))
			}
			return float32(result)
		})
	}
	if s.int("keepdims", 1) == 0 {
		return x.as(kept...)
	}
	return x
}

// matMul multiplies by the definition. Gorgonia would take a matrix of one row or column for a vector.
func matMul(s *step) array {
	a, b := s.in[0], s.in[1]
	need(len(b.shape) >= 2 && len(a.shape) >= len(b.shape), "the shapes %v and %v are not supported by this back end", a.shape, b.shape)
	last := len(a.shape) - 1
	rows, depth, columns := a.shape[last-1], a.shape[last], b.shape[len(b.shape)-1]
	shape := append(slices.Clone(a.shape[:last-1]), depth, columns)
	b = b.spread(shape).as(shape...)
	y := array{shape: append(slices.Clone(a.shape[:last]), columns)}
	y.data = make([]float32, size(y.shape))
	for row := range len(a.data) / depth {
		for k, v := range a.data[row*depth:][:depth] {
			for j, w := range b.data[(row/rows*depth+k)*columns:][:columns] {
				y.data[row*columns+j] += v * w
			}
		}
	}
	return y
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
	if s.int("training_mode", 0) != 0 || s.outputs > 1 {
		need(x.shape[0] == 1, "the statistics of a batch are not supported by this back end")
		return groupNorm(s)
	}
	return s.standardised(x, s.in[3].column(x), s.in[4].column(x)).times(s.in[1].column(x)).plus(s.in[2].column(x))
}

// standardisedRows brings each of so many equal parts of x to mean 0 and variance 1.
func (s *step) standardisedRows(x array, rows int) array {
	matrix := x.as(rows, len(x.data)/rows)
	mean := matrix.mean(1)
	return s.standardised(matrix, mean, matrix.minus(mean).each(gorgonia.Square).mean(1)).as(x.shape...)
}

func groupNorm(s *step) array {
	x := s.in[0]
	return s.standardisedRows(x, x.shape[0]*s.int("num_groups", x.shape[1])).times(s.in[1].column(x)).plus(s.in[2].column(x))
}

func layerNorm(s *step) array {
	x := s.in[0]
	y := s.standardisedRows(x, size(x.shape[:x.axis(s.int("axis", -1))])).times(s.in[1])
	if len(s.in) > 2 && len(s.in[2].data) > 0 {
		return y.plus(s.in[2])
	}
	return y
}
