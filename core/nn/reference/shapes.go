//go:build !js

package reference

import (
	"slices"

	"gorgonia.org/tensor"
)

func counting(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

func concat(s *step) array { return joined(s.in[0].axis(s.int("axis", 0)), s.in...) }

func pad(s *step) array {
	x, pads, mode := s.in[0], s.ints("pads", 1), s.choice("mode", "constant", "reflect", "edge")
	for k, axis := range s.ints("", 3, counting(len(x.shape))...) {
		axis = x.axis(axis)
		last := x.shape[axis] - 1
		x = x.picked(axis, pads[k]+last+1+pads[len(pads)/2+k], s.numbers("value", 2, 0)[0], func(i int) int {
			switch i -= pads[k]; mode {
			case "edge":
				return min(max(i, 0), last)
			case "reflect":
				return min(max(i, -i), 2*last-i)
			}
			return i
		})
	}
	return x
}

// span returns the positions that a Python slice takes from a list of n.
func span(n, start, end, step int) (positions []int) {
	resolve := func(i int) int {
		if i < 0 {
			i += n
		}
		if step < 0 {
			return min(max(i, -1), n-1)
		}
		return min(max(i, 0), n)
	}
	for i := resolve(start); (resolve(end)-i)*step > 0; i += step {
		positions = append(positions, i)
	}
	return positions
}

func slice(s *step) array {
	x, starts, ends := s.in[0], s.ints("starts", 1), s.ints("ends", 2)
	steps := s.ints("", 4, slices.Repeat([]int{1}, len(starts))...)
	for k, axis := range s.ints("axes", 3, counting(len(starts))...) {
		positions := span(x.shape[x.axis(axis)], starts[k], ends[k], steps[k])
		x = x.picked(x.axis(axis), len(positions), 0, func(i int) int { return positions[i] })
	}
	return x
}

func gather(s *step) array {
	x, indices := s.in[0], s.ints("", 1)
	axis := x.axis(s.int("axis", 0))
	y := x.picked(axis, len(indices), 0, func(i int) int { return (indices[i] + x.shape[axis]) % x.shape[axis] })
	return y.as(slices.Concat(x.shape[:axis], s.in[1].shape, x.shape[axis+1:])...)
}

func transpose(s *step) array { return s.in[0].transposed(s.ints("perm", -1)...) }

func depthToSpace(s *step) array {
	x, b := s.in[0], s.int("blocksize", 0)
	n, c, h, w := x.shape[0], x.shape[1]/b/b, x.shape[2], x.shape[3]
	if s.choice("mode", "DCR", "CRD") == "DCR" {
		return x.as(n, b, b, c, h, w).transposed(0, 3, 4, 1, 5, 2).as(n, c, h*b, w*b)
	}
	return x.as(n, c, b, b, h, w).transposed(0, 1, 4, 2, 5, 3).as(n, c, h*b, w*b)
}

func reshape(s *step) array {
	x, to := s.in[0], s.ints("", 1)
	for i := range to {
		if to[i] == 0 {
			to[i] = x.shape[i]
		}
	}
	if i := slices.Index(to, -1); i >= 0 {
		to[i] = len(x.data) / -size(to)
	}
	return x.as(to...)
}

func squeeze(s *step) array {
	x, axes := s.in[0], s.ints("axes", 1)
	var to []int
	for axis, extent := range x.shape {
		if extent != 1 || axes != nil && !slices.ContainsFunc(axes, func(a int) bool { return x.axis(a) == axis }) {
			to = append(to, extent)
		}
	}
	return x.as(to...)
}

func unsqueeze(s *step) array {
	x, axes := s.in[0], s.ints("axes", 1)
	to, rest := make([]int, len(x.shape)+len(axes)), x.shape
	for i := range to {
		if to[i] = 1; !slices.Contains(axes, i) && !slices.Contains(axes, i-len(to)) {
			to[i], rest = rest[0], rest[1:]
		}
	}
	return x.as(to...)
}

func expand(s *step) array { return s.in[0].spread(s.ints("", 1)) }

func shape(s *step) array {
	x := s.in[0]
	y := array{whole: true}
	for _, axis := range span(len(x.shape), s.int("start", 0), s.int("end", len(x.shape)), 1) {
		y.data = append(y.data, float32(x.shape[axis]))
	}
	return y.as(len(y.data))
}

// constant reads the forms without a tensor; the others became initialisers.
func constant(s *step) array {
	for _, name := range []string{"value_int", "value_float"} {
		if v := s.numbers(name, -1); v != nil {
			return array{data: v, whole: name == "value_int"}
		}
		if v := s.numbers(name+"s", -1); v != nil {
			return array{shape: []int{len(v)}, data: v, whole: name == "value_int"}
		}
	}
	panic("its value is not a number")
}

func constantOfShape(s *step) array {
	fill := scalar(0)
	if t, ok := s.attributes["value"].(tensor.Tensor); ok {
		fill = array{data: floats(t.Data()), whole: t.Dtype() == tensor.Int64}
	}
	return fill.spread(s.ints("", 0))
}
