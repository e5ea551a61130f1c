package raster

import (
	"context"
	"encoding/binary"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/internal/parallel"
)

// Resize returns src with another width and height. Each new pixel is the mean
// of the area that it covers, or of one old pixel's area if that is larger, so
// that enlarging interpolates linearly.
func Resize(src *image.Gray, width, height int) *image.Gray { return ResizeOn(1, src, width, height) }

// ResizeOn is Resize on so many threads; 0 means every core.
func ResizeOn(threads int, src *image.Gray, width, height int) *image.Gray {
	const band = 64 // rows
	dst := image.NewGray(image.Rect(0, 0, width, height))
	across, down := newTaps(src.Rect.Dx(), width), newTaps(src.Rect.Dy(), height)
	_ = parallel.For(context.Background(), threads, (height+band-1)/band, func(_, i int) { // It fails only with its context.
		resizeRows(dst, src, across, down, i*band, min(height, (i+1)*band))
	})
	return dst
}

func resizeRows(dst, src *image.Gray, across, down taps, from, to int) {
	size := src.Rect.Size()
	// Rows are summed eight pixels at a time, in the 16-bit lanes of two words.
	const lanes = 0x00ff00ff00ff00ff
	words := size.X / 8
	even, odd := make([]uint64, words), make([]uint64, words)
	row := make([]byte, size.X)
	for y := from; y < to; y++ {
		first, weights := down.at(y)
		clear(even)
		clear(odd)
		for k, weight := range weights {
			pixels, w := src.Pix[(first+k)*src.Stride:][:8*words], uint64(weight)
			for i := range even {
				v := binary.LittleEndian.Uint64(pixels[8*i:])
				even[i] += v & lanes * w
				odd[i] += v >> 8 & lanes * w
			}
		}
		for i := range even {
			const half = 0x0080008000800080
			binary.LittleEndian.PutUint64(row[8*i:], (even[i]+half)>>8&lanes|(odd[i]+half)&^lanes)
		}
		for x := 8 * words; x < size.X; x++ {
			sum := uint32(tapUnit / 2)
			for k, weight := range weights {
				sum += weight * uint32(src.Pix[(first+k)*src.Stride+x])
			}
			row[x] = byte(sum / tapUnit)
		}
		across.apply(dst.Pix[y*dst.Stride:][:dst.Rect.Dx()], row)
	}
}

// tapUnit is the sum of one new pixel's weights.
const tapUnit = 256

// taps hold, for each new pixel along one axis, the weights of count old ones.
type taps struct {
	count   int
	first   []int32
	weights []uint32
}

func newTaps(from, to int) taps {
	ratio := float64(from) / float64(to)
	span := min(max(1, ratio), float64(from))
	t := taps{count: min(from, int(math.Ceil(span))+1), first: make([]int32, to)}
	t.weights = make([]uint32, to*t.count)
	for i := range to {
		start := min(max(0, float64((float64(i)+0.5)*ratio)-span/2), float64(from)-span)
		first := min(int(start), from-t.count)
		t.first[i] = int32(first)
		given := uint32(0)
		for k := range t.count {
			upTo := uint32(math.Round(tapUnit * min(1, max(0, (float64(first+k+1)-start)/span))))
			t.weights[i*t.count+k], given = upTo-given, upTo
		}
	}
	return t
}

func (t taps) at(i int) (first int, weights []uint32) {
	return int(t.first[i]), t.weights[i*t.count:][:t.count]
}

func (t taps) apply(dst, src []byte) {
	switch t.count { // the common sizes, without an inner loop
	case 2:
		for i, first := range t.first {
			w, p := (*[2]uint32)(t.weights[2*i:]), (*[2]byte)(src[first:])
			dst[i] = byte((w[0]*uint32(p[0]) + w[1]*uint32(p[1]) + tapUnit/2) / tapUnit)
		}
	case 3:
		for i, first := range t.first {
			w, p := (*[3]uint32)(t.weights[3*i:]), (*[3]byte)(src[first:])
			dst[i] = byte((w[0]*uint32(p[0]) + w[1]*uint32(p[1]) + w[2]*uint32(p[2]) + tapUnit/2) / tapUnit)
		}
	default:
		for i := range dst {
			first, weights := t.at(i)
			sum := uint32(tapUnit / 2)
			for k, p := range src[first:][:len(weights)] {
				sum += weights[k] * uint32(p)
			}
			dst[i] = byte(sum / tapUnit)
		}
	}
}
