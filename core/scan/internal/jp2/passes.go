package jp2

import "image"

// The kinds of coding pass, in the order of a bit-plane (D.3). A code-block
// starts with a clean-up.
const (
	significancePass = iota
	refinementPass
	cleanUpPass
)

func kind(pass int) int { return (pass + cleanUpPass) % 3 }

// firstRawPass is where the bypass style begins (table D.9).
const firstRawPass = 10

// endsSegment tells whether a codeword segment ends with a pass.
func endsSegment(pass, style int) bool {
	return style&terminateAll != 0 || style&bypass != 0 && pass >= firstRawPass-1 && kind(pass) != significancePass
}

// maxColumns is the most columns of four that a code-block has, with a border
// all round: that of 1024×4. It is rounded up to a power of two.
const maxColumns = 4096

// A blockDecoder decodes code-blocks, one at a time (annex D).
type blockDecoder struct {
	mq
	size         image.Point
	stride       int // between stripes
	causal       bool
	significance *[512]uint8
	sign         *[256]uint8
	joined       []byte

	columns [maxColumns]column
	// The magnitudes are in halves of a step, and lie in the middle of what the
	// bits so far allow (E.1.1.2).
	magnitudes [maxColumns][4]int32
}

// run decodes all the passes of a code-block of the given size.
func (d *blockDecoder) run(b *codeBlock, band *subband, size image.Point) {
	tables := contexts()
	d.size, d.stride, d.causal = size, size.X+2, band.style&causal != 0
	d.significance, d.sign = &tables.significance[band.orientation], &tables.sign
	used := d.stride * (ceilDiv(size.Y, 4) + 2)
	clear(d.columns[:used])
	clear(d.magnitudes[:used])
	d.reset()
	for pass, pieces := 0, b.pieces; len(pieces) > 0; {
		end := pass
		for d.joined = d.joined[:0]; len(pieces) > 0 && (end == pass || !endsSegment(end-1, band.style)); pieces = pieces[1:] {
			d.joined, end = append(d.joined, pieces[0].data...), end+pieces[0].passes
		}
		d.start(d.joined, band.style&bypass != 0 && pass >= firstRawPass && kind(pass) != cleanUpPass)
		for ; pass < end; pass++ {
			d.runPass(kind(pass), 1<<(int(b.bitPlanes)-1-(pass+2)/3))
			if kind(pass) == cleanUpPass && band.style&segmentSymbols != 0 {
				for range 4 {
					d.decode(uniformContext)
				}
			}
			if band.style&resetContexts != 0 {
				d.reset()
			}
		}
	}
}

// runPass codes the bit-plane whose bit is worth twice half.
func (d *blockDecoder) runPass(kind int, half int32) {
	for y, first := 0, d.stride+1; y < d.size.Y; y, first = y+4, first+d.stride {
		switch rows := min(4, d.size.Y-y); kind {
		case significancePass:
			d.propagate(first, rows, half)
		case refinementPass:
			d.refine(first, half)
		default:
			d.cleanUp(first, rows, half)
		}
	}
}

func (d *blockDecoder) column(i int) *column { return &d.columns[i&(maxColumns-1)] }

// propagate codes the coefficients of a stripe that have a significant
// neighbour (D.3.1).
func (d *blockDecoder) propagate(first, rows int, half int32) {
	for i := first; i < first+d.size.X; i++ {
		c := d.column(i)
		if *c&anyNear == 0 || *c&anySelf == anySelf {
			continue
		}
		for j := range rows {
			near := *c >> (3 * j & 31) & neighbourhood
			if near == 0 || near&self != 0 {
				continue
			}
			*c |= visited << (j & 3)
			if d.raw && d.rawBit() != 0 || !d.raw && d.decode(d.significance[near]) != 0 {
				d.readSign(i, j, half)
			}
		}
	}
}

// refine codes one more bit of the coefficients of a stripe that were
// significant already (D.3.3).
func (d *blockDecoder) refine(first int, half int32) {
	for i := first; i < first+d.size.X; i++ {
		c := *d.column(i)
		if c&anySelf == 0 {
			continue
		}
		for j := range 4 {
			near := c >> (3 * j & 31) & neighbourhood
			if near&self == 0 || c>>(j&3)&visited != 0 {
				continue
			}
			var bit uint32
			if d.raw {
				bit = d.rawBit()
			} else {
				context := uint8(refineContexts + (near-self+neighbourhood)>>9&1)
				if c>>(j&3)&refined != 0 {
					context = refineContexts + 2
				}
				bit = d.decode(context)
			}
			d.magnitudes[i&(maxColumns-1)][j] += (2*int32(bit) - 1) * half
			c |= refined << (j & 3)
		}
		*d.column(i) = c
	}
}

// cleanUp codes the rest of a stripe (D.3.4).
func (d *blockDecoder) cleanUp(first, rows int, half int32) {
	for i := first; i < first+d.size.X; i++ {
		c, j := d.column(i), 0
		if *c == 0 && rows == 4 {
			if d.decode(runContext) == 0 {
				continue
			}
			j = int(2 * d.decode(uniformContext))
			j += int(d.decode(uniformContext))
			d.readSign(i, j, half)
			j++
		}
		for ; j < rows; j++ {
			near := *c >> (3 * j & 31) & neighbourhood
			if near&self|*c>>(j&3)&visited == 0 && d.decode(d.significance[near]) != 0 {
				d.readSign(i, j, half)
			}
		}
		*c &^= 15 * visited
	}
}

// readSign makes row j of column i significant, with its sign (D.3.2).
func (d *blockDecoder) readSign(i, j int, half int32) {
	j &= 3
	left, c, right := d.column(i-1), d.column(i), d.column(i+1)
	var negative column
	if d.raw {
		negative = column(d.rawBit())
	} else {
		row := negativeBit + j
		context := d.sign[*c>>(3*j)&(north|west|east|south)|
			*c>>(row-1)&1|*left>>row&1<<2|*right>>row&1<<4|*c>>(row+1)&1<<6]
		negative = column(d.decode(context>>1) ^ uint32(context&1))
	}
	d.magnitudes[i&(maxColumns-1)][j] = 3 * half
	d.mark(i, j+1, negative)
	if j == 3 {
		d.mark(i+d.stride, 0, negative)
	} else if j == 0 && !d.causal {
		d.mark(i-d.stride, 5, negative)
	}
}

// mark tells column i and those beside it of a significant coefficient in it,
// in a row counted from the one above the stripe.
func (d *blockDecoder) mark(i, row int, negative column) {
	bit := column(1) << (3 * row & 31)
	*d.column(i - 1) |= bit << 2
	*d.column(i) |= bit<<1 | negative<<((negativeBit-1+row)&31)
	*d.column(i + 1) |= bit
}

// store writes the dequantised coefficients (E.1) as rows.
func (d *blockDecoder) store(dst []int32, stride int, scale float64) {
	for y := range d.size.Y {
		first, j := (y/4+1)*d.stride+1, y&3
		row := dst[y*stride:][:d.size.X]
		for x := range row {
			v := d.magnitudes[(first+x)&(maxColumns-1)][j]
			if scale == 0 {
				v >>= 1
			} else if v != 0 {
				v = int32(min(float64(v)*scale, 1<<30))
			}
			sign := -int32(*d.column(first + x) >> (negativeBit + j) & 1)
			row[x] = v ^ sign - sign
		}
	}
}
