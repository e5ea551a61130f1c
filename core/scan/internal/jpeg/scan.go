package jpeg

import "cmp"

// maxScans is several times what any encoder writes. Each scan costs a pass
// over the picture, however few bytes it has.
const maxScans = 256

// A scan is a pass over some coefficients of some components (B.2.3).
type scan struct {
	parts       []part
	first, last int  // the band, in zigzag order
	shift       int  // the place of the lowest bit sent
	refining    bool // higher bits came before
	ended       int  // how many more blocks have nothing new in the band
	block       block
}

// A part is a component's share of a scan.
type part struct {
	*component
	h, v      int // blocks in an MCU
	dc, ac    *huffman
	predicted int64 // the last DC coefficient
}

// readScan decodes a scan, and returns the data that follows.
func (d *decoder) readScan(header, data []byte) ([]byte, error) {
	s, err := d.readScanHeader(header)
	if err != nil {
		return nil, err
	}
	if d.scans++; d.scans > maxScans {
		return nil, format.TooLarge("more than %d scans", maxScans)
	}
	if d.scans == 1 {
		if err := d.allocate(len(data)); err != nil {
			return nil, err
		}
	}
	wanted := false
	for _, p := range s.parts {
		if s.shift == 0 {
			p.finished |= s.band()
		}
		if p.pix != nil && p.steps == nil {
			p.steps = newSteps(d.quantisation[p.table])
		}
		wanted = wanted || p.pix != nil
	}
	if !wanted {
		return data, nil // The search for the next marker passes over it.
	}
	return d.decodeScan(s, data)
}

// band returns a bit for each coefficient of the scan.
func (s *scan) band() uint64 { return 2<<s.last - 1<<s.first }

func (d *decoder) readScanHeader(header []byte) (*scan, error) {
	bad := func() error { return format.Invalid("a bad scan header") }
	if len(header) < 6 || len(header) != 4+2*int(header[0]) {
		return nil, bad()
	}
	s := &scan{last: 63}
	if tail := header[len(header)-3:]; d.progressive {
		s.first, s.last, s.shift, s.refining = int(tail[0]), int(tail[1]), int(tail[2]&15), tail[2]>>4 != 0
		if s.first > s.last || s.last > 63 || s.shift > 13 || s.first == 0 && s.last > 0 || s.first > 0 && header[0] > 1 {
			return nil, bad()
		}
	}
	// Components come in the frame's order, which also serves the files that
	// give them all one id.
	candidates := d.components
	for p := header[1 : len(header)-3]; len(p) > 0; p = p[2:] {
		for len(candidates) > 0 && candidates[0].id != p[0] {
			candidates = candidates[1:]
		}
		if len(candidates) == 0 {
			return nil, bad()
		}
		c, dc, ac := candidates[0], d.huffman[0][p[1]>>4&3], d.huffman[1][p[1]&3]
		if dc == nil && s.first == 0 && !s.refining || ac == nil && s.last > 0 || d.quantisation[c.table] == nil {
			return nil, format.Invalid("a table is missing")
		}
		s.parts, candidates = append(s.parts, part{component: c, h: c.h, v: c.v, dc: dc, ac: ac}), candidates[1:]
	}
	return s, nil
}

// decodeScan walks the MCUs of a scan (A.2), and returns the data that follows.
func (d *decoder) decodeScan(s *scan, data []byte) ([]byte, error) {
	p := &s.parts[0]
	across, down := p.across/p.h, p.down/p.v
	if len(s.parts) == 1 {
		p.h, p.v = 1, 1
		across, down = d.extent(p.component)
	}
	decode := s.readMCUs
	switch {
	case s.first > 0:
		decode = s.readBands
	case d.progressive:
		decode = s.readDCs
	}
	interval := cmp.Or(d.interval, across*down)
	data = d.bits.fill(data)
	for y, sinceRestart := 0, 0; y < down; y++ {
		for x := 0; x < across; {
			if sinceRestart == interval {
				marker, rest := nextMarker(data)
				if marker < rst0 || marker > rst7 {
					return nil, brokenScan(data)
				}
				data, sinceRestart, s.ended = d.bits.fill(rest), 0, 0
				for i := range s.parts {
					s.parts[i].predicted = 0
				}
			}
			count := min(across-x, interval-sinceRestart)
			if !decode(&d.bits, x, y, count) {
				return nil, brokenScan(data)
			}
			x, sinceRestart = x+count, sinceRestart+count
		}
	}
	return data, nil
}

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

// brokenScan explains why decoding failed, given what follows the segment.
func brokenScan(rest []byte) error {
	if len(rest) < 2 {
		return format.Truncated()
	}
	return format.Invalid("its compressed data is corrupt")
}
