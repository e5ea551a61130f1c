// Package raster works on the pixels of a grey page: it resamples them, tells
// ink from paper, and finds the connected components of the ink.
package raster

import (
	"context"
	"image"
	"math/bits"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/parallel"
)

// A Run is the pixels X0 ≤ x < X1 of row Y.
type Run struct{ Y, X0, X1 int32 }

// Binarise returns the ink of picture, sorted by row and then by column and
// counted from the picture's top left corner. Ink is what is clearly darker
// than the paper within about spacing pixels, the distance between text lines.
// The ink of a black-and-white picture is exactly its black. threads limits
// the goroutines used; 0 means one for each core.
func Binarise(ctx context.Context, picture *image.Gray, spacing, threads int) ([]Run, error) {
	if picture.Rect.Empty() {
		return nil, ctx.Err()
	}
	s, err := newSurface(ctx, picture, spacing, threads)
	if err != nil {
		return nil, err
	}
	const bandRows, rowsPerLimit = 64, 4
	width, height := picture.Rect.Dx(), picture.Rect.Dy()
	bands := make([][]Run, (height+bandRows-1)/bandRows)
	scratch := make([][]Run, parallel.Workers(threads))
	err = parallel.For(ctx, threads, len(bands), func(worker, band int) {
		runs, limits := scratch[worker][:0], make([]uint8, (width+7)/8)
		for y := band * bandRows; y < min(height, (band+1)*bandRows); y++ {
			if y%rowsPerLimit == 0 {
				s.limits(limits, y+rowsPerLimit/2)
			}
			runs = appendRuns(runs, picture.Pix[y*picture.Stride:][:width], limits, int32(y))
		}
		scratch[worker], bands[band] = runs, slices.Clone(runs)
	})
	if err != nil {
		return nil, err
	}
	return slices.Concat(bands...), nil
}

// appendRuns appends the runs of row that are darker than their limit. There is
// one limit for eight pixels, which are compared at once.
func appendRuns(runs []Run, row, limits []uint8, y int32) []Run {
	var inRun uint64
	var start int32
	for x := 0; x < len(row); x += 64 {
		var dark uint64
		if x+64 <= len(row) {
			pixels, limit := (*[64]uint8)(row[x:]), (*[8]uint8)(limits[x/8:])
			for k := range 8 {
				dark |= darker(loadWord(pixels[8*k:]), limit[k]) << (8 * k)
			}
		} else {
			for k, grey := range row[x:] {
				if grey < limits[(x+k)/8] {
					dark |= 1 << k
				}
			}
		}
		for edges := dark ^ (dark<<1 | inRun); edges != 0; edges &= edges - 1 {
			at := int32(x + bits.TrailingZeros64(edges))
			if inRun ^= 1; inRun == 0 {
				runs = append(runs, Run{y, start, at})
			}
			start = at
		}
	}
	if inRun != 0 {
		runs = append(runs, Run{y, start, int32(len(row))})
	}
	return runs
}

// darker sets bit k of its result if byte k of eight is less than limit.
func darker(eight uint64, limit uint8) uint64 {
	const ones, tops, gather = 0x0101010101010101, 0x8080808080808080, 0x0002040810204081
	limits := uint64(limit) * ones
	lowNotLess := (eight | tops) - limits&^tops // no borrow crosses a byte
	less := (^eight&limits | ^(eight^limits)&^lowNotLess) & tops
	return less * gather >> 56
}
