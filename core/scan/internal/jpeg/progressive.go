package jpeg

import "math/bits"

// readDCs decodes or refines the DC coefficients of count MCUs, from (x, y)
// rightwards (G.1.2.1).
func (s *scan) readDCs(b *bitstream, x, y, count int) bool {
	for ; count > 0; x, count = x+1, count-1 {
		for i := range s.parts {
			p := &s.parts[i]
			w, at, offset := b.window() // A part has 16 blocks at most.
			for row := y * p.v; row < (y+1)*p.v; row++ {
				for n := row*p.across + x*p.h; n < row*p.across+(x+1)*p.h; n++ {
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
					if n < len(p.dcs) {
						p.dcs[n] |= int16(value << (s.shift & 15))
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
func (s *scan) readBands(b *bitstream, x, y, count int) bool {
	p, band := &s.parts[0], s.band()
	for n, end := y*p.across+x, y*p.across+x+count; n < end; n++ {
		switch {
		case s.ended > 0 && (!s.refining || p.nonzero[n]&band == 0):
			s.ended--
		case s.refining:
			if !s.refineBand(b, p, n, band) || b.overrun() {
				return false
			}
		case !s.readBand(b, p, n) || b.overrun():
			return false
		}
	}
	return true
}

// endedBlocks returns how many blocks an end-of-block symbol ends.
func endedBlocks(code symbol, ahead uint64) int { return int(code>>16) + 1 + int(code.raw(ahead)) }

// readBand decodes the first bits of a band of block n (G.1.2.2).
func (s *scan) readBand(b *bitstream, p *part, n int) bool {
	w, at, offset := b.window()
	ac, coefficients, nonzero := p.ac, &p.coefficients[n], p.nonzero[n]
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
		coefficients[k&63] = int16(code.value(ahead) << (s.shift & 15))
		nonzero |= uint64(code>>16&1) << (k & 63)
	}
	b.top, p.nonzero[n] = at+offset, nonzero
	return true
}

// refineBand decodes one more bit of a band of block n (G.1.2.3).
//
// Runs count only the coefficients that are still 0, and each other one that a
// run passes has a correction bit. Masks find both without visiting them, and
// the corrections are gathered and applied together.
func (s *scan) refineBand(b *bitstream, p *part, n int, band uint64) bool {
	old := p.nonzero[n] & band
	w, at, offset := b.window()
	coefficients, one := &p.coefficients[n], int64(1)<<(s.shift&15)
	var fresh, corrections uint64 // the last correction is lowest
	uncorrected, zeros := old, band&^old
	for s.ended == 0 && zeros|uncorrected != 0 {
		ahead := w.peek(at)
		code := p.ac.first(ahead)
		if code == 0 {
			if code = p.ac.long(ahead); code == 0 {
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
			coefficients[bits.TrailingZeros64(target)&63] = int16((2*code.raw(ahead) - 1) * one)
			fresh |= target
		}
	}
	if s.ended > 0 {
		s.ended--
		corrections, at = w.gather(corrections, at, bits.OnesCount64(uncorrected))
	}
	b.top = at + offset
	p.nonzero[n] |= fresh
	corrections <<= -bits.OnesCount64(old) & 63
	for ; corrections != 0; old, corrections = old&(old-1), corrections<<1 {
		c := &coefficients[bits.TrailingZeros64(old)&63]
		*c += (*c>>15 | 1) * int16(one&(int64(corrections)>>63))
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

// reconstruct turns the gathered coefficients into pixels.
func (c *component) reconstruct() {
	var sum block
	for row := range c.down {
		for column := range c.across {
			n, k := row*c.across+column, 0
			sum.add(&c.steps[0], int64(c.dcs[n]))
			for coefficients, left := &c.coefficients[n], c.nonzero[n]; left != 0; left &= left - 1 {
				k = bits.TrailingZeros64(left) & 63
				sum.add(&c.steps[k], int64(coefficients[k]))
			}
			sum.flush(c.pix[8*(8*row*c.across+column):], 8*c.across, k)
		}
	}
	c.coefficients = nil
}
