package boxmap

import (
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/nn"
)

// Cells returns a region's window as ONNX's RoiAlign of opset 13 takes it: in
// cells of the features, whose middles are at whole numbers.
func Cells(r Region) geom.Rect {
	w, half := Window(r.Rect), geom.Pt(0.5, 0.5)
	return geom.Rect{Min: w.Min.Mul(1.0 / Shrink).Sub(half), Max: w.Max.Mul(1.0 / Shrink).Sub(half)}
}

// neighbours returns the two cells around position v of an axis, and their
// weights. Those are 0 more than a cell beyond its ends.
func neighbours(v float64, size int) (cells [2]int, weights [2]float32) {
	if !(v >= -1 && v <= float64(size)) {
		return cells, weights
	}
	v = min(max(v, 0), float64(size-1))
	low := int(v)
	share := float32(v - float64(low))
	return [2]int{low, min(low+1, size-1)}, [2]float32{1 - share, share}
}

// eachBin calls do with each bin of pooled, the four cells of features around
// its middle, and their weights in a linear interpolation.
func eachBin(pooled, features nn.Tensor, regions []Region, do func(bin []float32, cells [4][]float32, weights [4]float32)) {
	for n, r := range regions {
		window := Cells(r)
		size := window.Max.Sub(window.Min)
		for y := range pooled.H {
			rows, down := neighbours(window.Min.Y+size.Y*(float64(y)+0.5)/float64(pooled.H), features.H)
			above, below, bins := features.Row(r.Patch, rows[0]), features.Row(r.Patch, rows[1]), pooled.Row(n, y)
			for x := range pooled.W {
				columns, across := neighbours(window.Min.X+size.X*(float64(x)+0.5)/float64(pooled.W), features.W)
				left, right := columns[0]*features.C, columns[1]*features.C
				do(bins[x*pooled.C:][:pooled.C], [4][]float32{above[left:], above[right:], below[left:], below[right:]},
					[4]float32{down[0] * across[0], down[0] * across[1], down[1] * across[0], down[1] * across[1]})
			}
		}
	}
}

// Align is RoIAlign (He et al. 2017) with one sample a bin. It fills the first
// pictures of pooled with the features of each region's window.
func Align(pooled, features nn.Tensor, regions []Region) {
	eachBin(pooled, features, regions, func(bin []float32, cells [4][]float32, w [4]float32) {
		a, b, c, d := cells[0][:len(bin)], cells[1][:len(bin)], cells[2][:len(bin)], cells[3][:len(bin)]
		for i := range bin {
			bin[i] = w[0]*a[i] + w[1]*b[i] + w[2]*c[i] + w[3]*d[i]
		}
	})
}

// Unalign is the backward pass of Align. It adds to the features' gradient.
func Unalign(dPooled, dFeatures nn.Tensor, regions []Region) {
	eachBin(dPooled, dFeatures, regions, func(bin []float32, cells [4][]float32, w [4]float32) {
		a, b, c, d := cells[0][:len(bin)], cells[1][:len(bin)], cells[2][:len(bin)], cells[3][:len(bin)]
		for i, g := range bin {
			a[i] += w[0] * g
			b[i] += w[1] * g
			c[i] += w[2] * g
			d[i] += w[3] * g
		}
	})
}
