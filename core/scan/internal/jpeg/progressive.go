package jpeg

import "math/bits"

// readDCs decodes or refines the DC coefficients of count MCUs, from (x, y)
// rightwards (G.1.2.1).
func (s *scan) readDCs(b *bitstream, st *strip, x, y, count int) bool {
	for ; count > 0; x, count = x+1, count-1 {
		for i := range s.parts {
			p := &s.parts[i]
			w, at, offset := b.window() // A part has 16 blocks at most.
			for row := y * p.v; row < (y+1)*p.v; row++ {
				blocks := st.row(p.component, row)
				for column := x * p.h; column < (x+1)*p.h; column++ {
					ahead := w.peek(at)
					value, length := int64(ahead>>63), 1
					if !s.refining {
						code := p.dc.first(ahead)
						if code == 0 {
							if code = p.dc.long(ahead); code == 0 {
								return false
							}
						}
						p.predicted += code.value(ahead)
						value, length = p.predicted, code.length()
					}
					at -= length
					if column < len(blocks) {
						blocks[column].values[0] |= int16(value << (s.shift & 15))
					}
				}
			}
			if b.top = at + offset; b.overrun() {
				return false
			}
		}
	}
	return true
}

// readBands decodes or refines the band of count blocks, from (x, y) rightwards.
func (s *scan) readBands(b *bitstream, st *strip, x, y, count int) bool {
	p, band := &s.parts[0], s.band()
	blocks := st.row(p.component, y)[x:][:count]
	for i := range blocks {
		switch c := &blocks[i]; {
		case s.ended > 0 && (!s.refining || c.nonzero&band == 0):
			s.ended--
		case s.refining:
			if !s.refineBand(b, p.ac, c, band) || b.overrun() {
				return false
			}
		case !s.readBand(b, p.ac, c) || b.overrun():
			return false
		}
	}
	return true
}

// endedBlocks returns how many blocks an end-of-block symbol ends.
func endedBlocks(code symbol, ahead uint64) int { return int(code>>16) + 1 + int(code.raw(ahead)) }

// readBand decodes the first bits of a band of a block (G.1.2.2).
func (s *scan) readBand(b *bitstream, ac *huffman, c *coefficients) bool {
	w, at, offset := b.window()
	nonzero := c.nonzero
	ahead, code := w.peek(at), symbol(0)
	for k := s.first - 1; k < s.last; {
		code = ac.first(ahead << (code & 63))
		ahead = w.peek(at)
		if code == 0 {
			if code = ac.long(ahead); code == 0 {
				return false
			}
		}
		at -= code.length()
		if k += code.advance(); k >= endOfBlock {
			s.ended = endedBlocks(code, ahead) - 1
			break
		}
		c.values[k&63] = int16(code.value(ahead) << (s.shift & 15))
		nonzero |= uint64(code>>16&1) << (k & 63)
	}
	b.top, c.nonzero = at+offset, nonzero
	return true
}

// refineBand decodes one more bit of a band of a block (G.1.2.3).
//
// Runs count only the coefficients that are still 0, and each other one that a
// run passes has a correction bit. Masks find both without visiting them, and
// the corrections are gathered and applied together.
func (s *scan) refineBand(b *bitstream, ac *huffman, c *coefficients, band uint64) bool {
	old := c.nonzero & band
	w, at, offset := b.window()
	one := int64(1) << (s.shift & 15)
	var fresh, corrections uint64 // the last correction is lowest
	uncorrected, zeros := old, band&^old
	for s.ended == 0 && zeros|uncorrected != 0 {
		ahead := w.peek(at)
		code := ac.first(ahead)
		if code == 0 {
			if code = ac.long(ahead); code == 0 {
				return false
			}
		}
		at -= code.length()
		if code.advance() >= endOfBlock {
			s.ended = endedBlocks(code, ahead)
			break
		}
		for range code.advance() - 1 {
			zeros &= zeros - 1
		}
		target := zeros & -zeros // 0 if the run leaves the band
		if passed := bits.OnesCount64(uncorrected & (target - 1)); passed+code.length() <= 57 {
			corrections = corrections<<(passed&63) | ahead<<(code&63)>>1>>(^passed&63)
			at -= passed
		} else {
			corrections, at = w.gather(corrections, at, passed)
		}
		uncorrected &= -target
		zeros ^= target
		if code>>16 != 0 && target != 0 {
			c.values[bits.TrailingZeros64(target)&63] = int16((2*code.raw(ahead) - 1) * one)
			fresh |= target
		}
	}
	if s.ended > 0 {
		s.ended--
		corrections, at = w.gather(corrections, at, bits.OnesCount64(uncorrected))
	}
	b.top = at + offset
	c.nonzero |= fresh
	corrections <<= -bits.OnesCount64(old) & 63
	for ; corrections != 0; old, corrections = old&(old-1), corrections<<1 {
		v := &c.values[bits.TrailingZeros64(old)&63]
		*v += (*v>>15 | 1) * int16(one&(int64(corrections)>>63))
	}
	return true
}

// gather shifts up to 63 bits into the low end of v, and returns it with the
// new position.
func (w *window) gather(v uint64, at, n int) (uint64, int) {
	ahead := w.peek(at)
	if n > 56 {
		ahead |= w.peek(at-32) >> 32
	}
	return v<<(n&63) | ahead>>1>>(^n&63), at - n
}
