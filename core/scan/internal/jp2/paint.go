package jp2

import (
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
)

// A painter turns the samples of tiles into pixels (annex G).
type painter struct {
	*codestream
	canvas   *canvas.Canvas
	origin   image.Point // of the canvas, on the grid of its resolution
	model    canvas.Model
	channels []int // the component of each
	output   canvas.Output
}

func (p *painter) paintTile(index int) error {
	t, err := p.newTile(index)
	if err != nil {
		return err
	}
	if t.transformed = t.transformed && len(t.planes) >= 3; t.transformed {
		for _, other := range t.planes[1:3] {
			if other.component != t.planes[0].component || other.fraction != t.planes[0].fraction {
				return format.Invalid("a colour transform of unlike components")
			}
		}
	}
	area := reduced(t.bounds, p.discarded)
	if area.Empty() {
		return nil
	}
	sources, put := p.sources(t)
	samples, rowsRead := make([][]int32, len(t.planes)), make([]int, len(t.planes))
	for c, plane := range t.planes {
		if slices.Contains(sources, c) || t.transformed && c < 3 {
			samples[c] = make([]int32, max(plane.bounds.Dx(), 1))
		}
	}
	row := make([][]uint8, len(sources))
	for i := range row {
		row[i] = make([]uint8, area.Dx())
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for c := len(t.planes) - 1; c >= 0; c-- {
			plane := &t.planes[c]
			if samples[c] == nil || plane.bounds.Empty() || rowsRead[c] > max(y/plane.step.Y-plane.bounds.Min.Y, 0) {
				continue
			}
			copy(samples[c], plane.rows.next())
			if rowsRead[c]++; c == 0 && t.transformed {
				toRGB(samples[0], samples[1], samples[2], plane.fraction == 0)
			}
		}
		for i, c := range sources {
			t.planes[c].toBytes(row[i], samples[c], area.Min.X)
		}
		put(area.Min.X-p.origin.X, y-p.origin.Y, area.Dx(), row)
	}
	return nil
}

// sources returns the component to read for each channel, and the function that
// draws a row of them. Where the first component is BT.601's luma and no RGB is
// wanted, the tile's colour transform is switched off; for grey, the chroma is
// never decoded.
func (p *painter) sources(t *tile) (components []int, put func(x, y, n int, row [][]uint8)) {
	irreversible := t.transformed && t.planes[0].fraction > 0
	if p.output == canvas.ToRGBA || p.model != canvas.YCbCr && (p.model != canvas.RGB || !irreversible) {
		return p.channels, p.canvas.Put
	}
	components = slices.Clone(p.channels)
	if p.model == canvas.RGB {
		copy(components, []int{0, 1, 2})
		t.transformed = false
	}
	if p.output == canvas.ToYCbCr {
		return components, p.canvas.PutYCbCr
	}
	components[1], components[2] = components[0], components[0]
	return components, p.canvas.Put
}

// toRGB undoes the colour transform in place (G.2.2, G.3.2).
func toRGB(y, cb, cr []int32, reversible bool) {
	cb, cr = cb[:len(y)], cr[:len(y)]
	for i, luma := range y {
		if reversible {
			g := luma - (cb[i]+cr[i])>>2
			y[i], cb[i], cr[i] = g+cr[i], g, g+cb[i]
			continue
		}
		b, r := int64(cb[i]), int64(cr[i])
		y[i], cb[i], cr[i] = luma+int32(91881*r>>16), luma-int32((22553*b+46802*r)>>16), luma+int32(116130*b>>16)
	}
}

// toBytes shifts, rounds and scales samples to 8 bits (G.1.2), and repeats
// those of a subsampled plane. The row starts at column left of the grid.
func (p *plane) toBytes(dst []uint8, samples []int32, left int) {
	top, fraction := int32(1)<<p.depth-1, p.fraction&31
	level := int32(1)<<(p.depth+fraction-1) + 1<<fraction>>1
	scale := int32(1) << (maxDepth - p.depth) // to 16 bits, of which the upper half is kept
	if p.depth < 8 {
		scale = 0xffff / top
	}
	for x := range dst {
		i := x
		if p.step.X > 1 {
			i = max((left+x)/p.step.X-p.bounds.Min.X, 0)
		}
		dst[x] = uint8(min(max((samples[i]+level)>>fraction, 0), top) * scale >> 8)
	}
}
