package jpeg

// readMCUs decodes count MCUs of a sequential scan, from (x, y) rightwards.
func (s *scan) readMCUs(b *bitstream, x, y, count int) (ok bool) {
	for ; count > 0; x, count = x+1, count-1 {
		for i := range s.parts {
			p := &s.parts[i]
			for row := y * p.v; row < (y+1)*p.v; row++ {
				for column := x * p.h; column < (x+1)*p.h; column++ {
					if p.pix == nil {
						ok = p.skipBlock(b)
					} else {
						ok = p.readBlock(b, &s.block, p.pix[8*(8*row*p.across+column):])
					}
					if !ok || b.overrun() {
						return false
					}
				}
			}
		}
	}
	return true
}

// readBlock decodes a block of a sequential scan (F.2.2) into pixels at dst.
//
// Each symbol is looked up in the bits loaded for the one before, so that the
// next load and the look-up overlap in the processor.
func (p *part) readBlock(b *bitstream, sum *block, dst []uint8) bool {
	w, at, offset := b.window()
	bits := w.peek(at)
	s := p.dc.first(bits)
	if s == 0 {
		if s = p.dc.long(bits); s == 0 {
			return false
		}
	}
	p.predicted += s.value(bits)
	ac, steps, k := p.ac, p.steps, 0
	for at -= s.length(); k < 63; {
		s = ac.first(bits << (s & 63))
		bits = w.peek(at)
		if s == 0 {
			if s = ac.long(bits); s == 0 {
				return false
			}
		}
		at -= s.length()
		next := k + s.advance()
		if next > 63 {
			break
		}
		k = next
		sum.add(&steps[k&63], s.value(bits))
	}
	b.top = at + offset
	sum.add(&steps[0], p.predicted)
	sum.flush(dst, 8*p.across, k)
	return true
}

// skipBlock passes over a block of a sequential scan.
func (p *part) skipBlock(b *bitstream) bool {
	w, at, offset := b.window()
	bits := w.peek(at)
	s := p.dc.first(bits)
	if s == 0 {
		if s = p.dc.long(bits); s == 0 {
			return false
		}
	}
	at -= s.length()
	for ac, k := p.ac, 0; k < 63; k += s.advance() {
		s = ac.first(bits << (s & 63))
		bits = w.peek(at)
		if s == 0 {
			if s = ac.long(bits); s == 0 {
				return false
			}
		}
		at -= s.length()
	}
	b.top = at + offset
	return true
}
