package jpeg

// The inverse DCT (A.3.3) works on two columns at once, as the 32-bit halves of
// an int64. It is linear and never shifts, so the halves need no guard between
// them: a borrow is worth 2⁻²¹ of a grey level.
//
// The pass along the rows costs nothing for the many coefficients that are 0:
// each other one adds its cosine to its row as it is decoded. Cosines are even
// or odd about the middle, so four samples of each kind make a row.
const (
	rowBits    = 8  // fraction bits of the row pass
	columnBits = 10 // and of the column pass
	pixelShift = rowBits + columnBits + 3

	halves = 1<<32 + 1
	// level shifts the samples by 128 (A.3.1) and rounds them.
	level = (128<<pixelShift + 1<<(pixelShift-1)) * halves
)

// A block holds, for each vertical frequency, the sums of the even and of the
// odd horizontal frequencies, each at columns (0, 4) and (1, 5).
type block [8 * 2][2]int64

// A step is what one unit of a coefficient adds to a block.
type step struct {
	cosines [2]int64
	index   int64
	_       int64 // makes the size a power of two
}

func (b *block) add(s *step, coefficient int64) {
	sums := &b[s.index&15]
	sums[0] += coefficient * s.cosines[0]
	sums[1] += coefficient * s.cosines[1]
}

// cosine returns √2 cos((2x+1)uπ/16), or 1 if u is 0, with 24 fraction bits.
func cosine(u, x int) int64 {
	if u == 0 {
		return 1 << 24
	}
	quarter := [9]int64{23726566, 23270667, 21920489, 19727919, 16777216, 13181774, 9079764, 4628823, 0}
	angle := (2*x + 1) * u % 32
	if angle = min(angle, 32-angle); angle > 8 {
		return -quarter[16-angle]
	}
	return quarter[angle]
}

// newSteps folds a quantisation table into the row pass, in zigzag order
// (figure A.6).
func newSteps(quantisation *[64]uint16) *[64]step {
	steps, k := new([64]step), 0
	for diagonal := range 15 {
		for i := max(0, diagonal-7); i <= min(7, diagonal); i++ {
			u, v := i, diagonal-i
			if diagonal%2 == 1 {
				u, v = v, u
			}
			at := func(x int) int64 { return (int64(quantisation[k])*cosine(u, x) + 1<<(23-rowBits)) >> (24 - rowBits) }
			steps[k] = step{cosines: [2]int64{at(0) + at(4)<<32, at(1) + at(5)<<32}, index: int64(2*v + u%2)}
			k++
		}
	}
	return steps
}

// lastOfUpperHalf is the last coefficient, in zigzag order, before any with a
// vertical frequency of 4.
const lastOfUpperHalf = 9

// flush writes the block's pixels and clears it. No coefficient after last, in
// zigzag order, was added.
func (b *block) flush(dst []uint8, stride, last int) {
	if last == 0 {
		flat := uint64(clamp(b[0][0]<<columnBits+level)) * 0x0101010101010101
		for y := range 8 {
			store((*[8]byte)(dst[y*stride:y*stride+8]), flat)
		}
		b[0] = [2]int64{}
		return
	}
	// The sum of even and odd is columns (0, 4) and (1, 5). Their difference is
	// the mirror image: (7, 3) and (6, 2).
	var columns [4][8]int64
	if last <= lastOfUpperHalf {
		for i := range 2 {
			upperColumns(&columns[i], b[0][i]+b[1][i], b[2][i]+b[3][i], b[4][i]+b[5][i], b[6][i]+b[7][i])
			upperColumns(&columns[3-i], b[0][i]-b[1][i], b[2][i]-b[3][i], b[4][i]-b[5][i], b[6][i]-b[7][i])
		}
	} else {
		for i := range 2 {
			wholeColumns(&columns[i], b[0][i]+b[1][i], b[2][i]+b[3][i], b[4][i]+b[5][i], b[6][i]+b[7][i],
				b[8][i]+b[9][i], b[10][i]+b[11][i], b[12][i]+b[13][i], b[14][i]+b[15][i])
			wholeColumns(&columns[3-i], b[0][i]-b[1][i], b[2][i]-b[3][i], b[4][i]-b[5][i], b[6][i]-b[7][i],
				b[8][i]-b[9][i], b[10][i]-b[11][i], b[12][i]-b[13][i], b[14][i]-b[15][i])
		}
	}
	*b = block{}
	for y := range 8 {
		const bytes, beyond = 0xff * halves, 7 << (pixelShift + 8) * halves
		c04, c15, c62, c73 := uint64(columns[0][y]), uint64(columns[1][y]), uint64(columns[2][y]), uint64(columns[3][y])
		if (c04|c15|c62|c73)&beyond != 0 {
			c04, c15, c62, c73 = saturate(c04), saturate(c15), saturate(c62), saturate(c73)
		}
		straight := c04>>pixelShift&bytes | c15>>(pixelShift-8)&(bytes<<8)
		mirrored := c62>>(pixelShift-16)&(bytes<<16) | c73<<(24-pixelShift)&(bytes<<24)
		store((*[8]byte)(dst[y*stride:y*stride+8]), straight|mirrored>>32|mirrored<<32)
	}
}

// clamp returns the pixel in the lower half of v.
func clamp(v int64) uint8 { return uint8(min(max(int32(v)>>pixelShift, 0), 255)) }

// saturate brings both pixels of v into 0 to 255, in bits pixelShift and up.
func saturate(v uint64) uint64 {
	negative, over := v>>31&halves, (v>>30|v>>29)&halves
	return (v | over*(0xff<<pixelShift)) &^ (negative * (0xff << pixelShift))
}

// cN is √2 cos(Nπ/16) with columnBits fraction bits.
const (
	c1, c2, c3 = 1420, 1338, 1204
	c5, c6, c7 = 805, 554, 283
)

// upperColumns is wholeColumns where f4 to f7 are 0.
func upperColumns(out *[8]int64, f0, f1, f2, f3 int64) {
	mean, wide, narrow := f0<<columnBits+level, c2*f2, c6*f2
	even, odd := mean+wide, c1*f1+c3*f3
	out[0], out[7] = even+odd, even-odd
	even, odd = mean+narrow, c3*f1-c7*f3
	out[1], out[6] = even+odd, even-odd
	even, odd = mean-narrow, c5*f1-c1*f3
	out[2], out[5] = even+odd, even-odd
	even, odd = mean-wide, c7*f1-c5*f3
	out[3], out[4] = even+odd, even-odd
}

// wholeColumns transforms eight vertical frequencies into eight rows.
func wholeColumns(out *[8]int64, f0, f1, f2, f3, f4, f5, f6, f7 int64) {
	outer, inner := (f0+f4)<<columnBits+level, (f0-f4)<<columnBits+level
	wide, narrow := c2*f2+c6*f6, c6*f2-c2*f6
	even, odd := outer+wide, c1*f1+c3*f3+c5*f5+c7*f7
	out[0], out[7] = even+odd, even-odd
	even, odd = inner+narrow, c3*f1-c7*f3-c1*f5-c5*f7
	out[1], out[6] = even+odd, even-odd
	even, odd = inner-narrow, c5*f1-c1*f3+c7*f5+c3*f7
	out[2], out[5] = even+odd, even-odd
	even, odd = outer-wide, c7*f1-c5*f3+c3*f5-c1*f7
	out[3], out[4] = even+odd, even-odd
}
