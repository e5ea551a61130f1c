//go:build !js

package reference

import (
	"math"

	"gorgonia.org/gorgonia"
)

func conv(s *step) array {
	s.choice("auto_pad", "NOTSET", "VALID")
	x, pads := s.in[0], s.ints("pads", -1, 0, 0, 0, 0)
	return s.convolve(x.padded(2, pads[0], pads[2], 0).padded(3, pads[1], pads[3], 0), s.in[1], s.ints("strides", -1, 1, 1))
}

// convolve has Gorgonia convolve each group, without padding, and adds the bias.
func (s *step) convolve(x, w array, strides []int) array {
	for k, dilation := range s.ints("dilations", -1) {
		w = w.thinned(2+k, dilation)
	}
	groups, parts := s.int("group", 1), []array(nil)
	in, out := w.shape[1], w.shape[0]/groups
	for g := range groups {
		parts = append(parts, evaluate(func(in ...*gorgonia.Node) (*gorgonia.Node, error) {
			return gorgonia.Conv2d(in[0], in[1], w.shape[2:], []int{0, 0}, strides, []int{1, 1})
		}, x.part(1, g*in, in), w.part(0, g*out, out)))
	}
	y := joined(1, parts...)
	if len(s.in) > 2 && s.in[2].data != nil {
		y = y.plus(s.in[2].column(y))
	}
	return y
}

// thinned puts step − 1 zeros between neighbours.
func (a array) thinned(axis, step int) array {
	return a.picked(axis, (a.shape[axis]-1)*step+1, 0, func(i int) int {
		if i%step != 0 {
			return -1
		}
		return i / step
	})
}

// convTranspose convolves the thinned input with the mirrored kernel.
func convTranspose(s *step) array {
	s.choice("auto_pad", "NOTSET", "VALID")
	s.without("output_shape")
	x, w, groups := s.in[0], s.in[1], s.int("group", 1)
	pads, extra := s.ints("pads", -1, 0, 0, 0, 0), s.ints("output_padding", -1, 0, 0)
	for k, stride := range s.ints("strides", -1, 1, 1) {
		kernel := w.shape[2+k]
		reach := (kernel - 1) * s.ints("dilations", -1, 1, 1)[k]
		x = x.thinned(2+k, stride).padded(2+k, reach-pads[k], reach-pads[2+k]+extra[k], 0)
		w = w.picked(2+k, kernel, 0, func(i int) int { return kernel - 1 - i })
	}
	in, out, rows, columns := w.shape[0]/groups, w.shape[1], w.shape[2], w.shape[3]
	w = w.as(groups, in, out, rows*columns).transposed(0, 2, 1, 3).as(groups*out, in, rows, columns)
	return s.convolve(x, w, []int{1, 1})
}

func pool(s *step) array {
	s.choice("auto_pad", "NOTSET", "VALID")
	x, pads, countsPadding := s.in[0], s.ints("pads", -1, 0, 0, 0, 0), s.int("count_include_pad", 0) == 1
	for k, kernel := range s.ints("kernel_shape", -1) {
		extent, stride, dilation := x.shape[2+k], s.ints("strides", -1, 1, 1)[k], s.ints("dilations", -1, 1, 1)[k]
		room := extent + pads[k] + pads[2+k] - (kernel-1)*dilation - 1
		count := room/stride + 1
		if s.int("ceil_mode", 0) == 1 && room%stride != 0 && count*stride < extent+pads[k] {
			count++
		}
		x = x.along(2+k, count, func(i int, old func(int) float32) float32 {
			var sum, counted, most float32 = 0, 0, -huge
			for tap := range kernel {
				if at := i*stride - pads[k] + tap*dilation; at >= 0 && at < extent {
					sum, counted, most = sum+old(at), counted+1, max(most, old(at))
				} else if countsPadding && at < extent+pads[2+k] {
					counted++
				}
			}
			if s.op == "MaxPool" {
				return most
			}
			return sum / counted
		})
	}
	return x
}

func resize(s *step) array {
	s.without("antialias", "axes")
	s.choice("keep_aspect_ratio_policy", "stretch")
	x, scales, sizes := s.in[0], s.numbers("", 2), s.ints("", 3)
	mode, rounding := s.choice("mode", "nearest", "linear"), s.choice("nearest_mode", "round_prefer_floor", "floor")
	coordinates := s.choice("coordinate_transformation_mode", "half_pixel", "pytorch_half_pixel", "align_corners", "asymmetric")
	for axis := 2; axis < len(x.shape); axis++ {
		var count int
		var scale float32
		extent := x.shape[axis]
		if sizes != nil {
			count, scale = sizes[axis], float32(sizes[axis])/float32(extent)
		} else {
			count, scale = int(scales[axis]*float32(extent)), scales[axis]
		}
		x = x.along(axis, count, func(i int, old func(int) float32) float32 {
			at := (float32(i)+0.5)/scale - 0.5
			switch {
			case coordinates == "asymmetric":
				at = float32(i) / scale
			case coordinates != "half_pixel" && count == 1:
				at = 0
			case coordinates == "align_corners":
				at = float32(i*(extent-1)) / float32(count-1)
			}
			at = min(max(at, 0), float32(extent-1))
			left, right, share := old(int(at)), old(int(math.Ceil(float64(at)))), at-float32(int(at))
			switch {
			case mode == "linear":
				return left + share*(right-left)
			case share > 0.5 && rounding != "floor":
				return right
			}
			return left
		})
	}
	return x
}
