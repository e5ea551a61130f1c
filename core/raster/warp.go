package raster

import (
	"context"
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

// Four greys are summed at once, in the 16-bit lanes of a word.
const (
	laneBytes = 0x00ff00ff00ff00ff
	laneHalf  = 0x0080008000800080 // for rounding
)

// resizeRows makes four rows at a time. Down the columns a word's lanes are pixels
// of one row, and along the rows they are those of one column.
func resizeRows(dst, src *image.Gray, across, down taps, from, to int) {
	words := (src.Rect.Dx() + 7) / 8
	var rows [4][]uint64
	for r := range rows {
		rows[r] = make([]uint64, 2*words)
	}
	columns := make([]uint64, 8*words)
	for y := from; y < to; y += len(rows) {
		var out [4][]byte
		for r := range rows {
			y := min(y+r, to-1)
			first, weights := down.at(y)
			sumRows(rows[r], src, first, weights)
			out[r] = dst.Pix[y*dst.Stride:][:dst.Rect.Dx()]
		}
		transpose(columns, &rows)
		across.apply(&out, columns)
	}
}

// sumRows weighs the rows of src from first on. Of each eight pixels, sums gets a word
// for the even ones and a word for the odd, times tapUnit.
func sumRows(sums []uint64, src *image.Gray, first int, weights []uint32) {
	clear(sums)
	width := src.Rect.Dx()
	for k, weight := range weights {
		if weight == 0 {
			continue
		}
		pixels, w := src.Pix[(first+k)*src.Stride:][:width], uint64(weight)
		for i := range width / 8 {
			v, sum := loadWord(pixels[8*i:]), (*[2]uint64)(sums[2*i:])
			sum[0] += v & laneBytes * w
			sum[1] += v >> 8 & laneBytes * w
		}
		for x := width &^ 7; x < width; x++ {
			sums[x/8*2+x%2] += uint64(pixels[x]) * w << (x % 8 / 2 * 16)
		}
	}
}

// transpose rounds the sums of four rows to greys, and gives each column a word.
func transpose(columns []uint64, rows *[4][]uint64) {
	const evenLanes, lowLanes = 0x0000ffff0000ffff, 0x00000000ffffffff
	r0 := rows[0]
	r1, r2, r3 := rows[1][:len(r0)], rows[2][:len(r0)], rows[3][:len(r0)]
	for i := range r0 {
		a, b := (r0[i]+laneHalf)>>8&laneBytes, (r1[i]+laneHalf)>>8&laneBytes
		c, d := (r2[i]+laneHalf)>>8&laneBytes, (r3[i]+laneHalf)>>8&laneBytes
		a, b = a&evenLanes|b&evenLanes<<16, a>>16&evenLanes|b&^evenLanes
		c, d = c&evenLanes|d&evenLanes<<16, c>>16&evenLanes|d&^evenLanes
		out := (*[7]uint64)(columns[i>>1<<3+i&1:])
		out[0], out[2], out[4], out[6] = a&lowLanes|c<<32, b&lowLanes|d<<32, a>>32|c&^lowLanes, b>>32|d&^lowLanes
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

// apply resizes four rows, whose pixels are the lanes of columns.
func (t taps) apply(rows *[4][]byte, columns []uint64) {
	n, weights := len(t.first), t.weights
	r0, r1, r2, r3 := rows[0][:n], rows[1][:n], rows[2][:n], rows[3][:n]
	for i, first := range t.first {
		sum := uint64(laneHalf)
		switch t.count { // the common sizes, without an inner loop
		case 2:
			w, p := (*[2]uint32)(weights[2*i:]), (*[2]uint64)(columns[first:])
			sum += uint64(w[0])*p[0] + uint64(w[1])*p[1]
		case 3:
			w, p := (*[3]uint32)(weights[3*i:]), (*[3]uint64)(columns[first:])
			sum += uint64(w[0])*p[0] + uint64(w[1])*p[1] + uint64(w[2])*p[2]
		default:
			w := weights[i*t.count:][:t.count]
			for k, p := range columns[first:][:len(w)] {
				sum += uint64(w[k]) * p
			}
		}
		r0[i], r1[i], r2[i], r3[i] = byte(sum>>8), byte(sum>>24), byte(sum>>40), byte(sum>>56)
	}
}
