package jpeg

import "cmp"

// maxScans is several times what any encoder writes. Each scan costs a pass
// over the picture, however few bytes it has.
const maxScans = 256

// A scan is a pass over some coefficients of some components (B.2.3).
type scan struct {
	parts        []part
	first, last  int  // the band, in zigzag order
	shift        int  // the place of the lowest bit sent
	refining     bool // higher bits came before
	across, down int  // MCUs
	interval     int  // MCUs between restart markers
	cut          bool // the file ends in this scan

	data      []byte // after the current segment
	bits      bitstream
	remaining int // MCUs in the current segment
	ended     int // how many more blocks have nothing new in the band
	block     block
}

// A part is a component's share of a scan.
type part struct {
	*component
	h, v      int // blocks in an MCU
	dc, ac    *huffman
	predicted int64 // the last DC coefficient
}

// readScan notes a scan for later, and returns the data that follows it.
func (d *decoder) readScan(header, data []byte) ([]byte, error) {
	s, err := d.readScanHeader(header)
	if err != nil {
		return nil, err
	}
	if d.scans = append(d.scans, s); len(d.scans) > maxScans {
		return nil, format.TooLarge("more than %d scans", maxScans)
	}
	for _, p := range s.parts {
		if s.shift == 0 {
			p.finished |= s.band()
		}
		if p.steps == nil {
			p.steps = newSteps(d.quantisation[p.table])
		}
	}
	p := &s.parts[0]
	s.across, s.down = p.across/p.h, p.down/p.v
	if len(s.parts) == 1 { // A.2.2
		p.h, p.v = 1, 1
		s.across, s.down = d.extent(p.component)
	}
	s.interval = cmp.Or(d.interval, s.across*s.down)
	s.remaining = s.interval

	marker, rest := nextMarker(data)
	for isRestart(marker) {
		marker, rest = nextMarker(rest)
	}
	if s.cut = marker == 0; s.cut {
		s.data = data
		return nil, nil
	}
	end := len(data) - len(rest) - 2
	s.data = data[:end]
	return data[end:], nil
}

func isRestart(marker byte) bool { return marker >= rst0 && marker <= rst7 }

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

// decodeRows walks some rows of MCUs (A.2), after those before them. It hands
// read the MCUs from (x, y) up to the next restart marker or the row's end.
func (s *scan) decodeRows(from, to int, read func(b *bitstream, x, y, count int) bool) error {
	if from == 0 {
		s.data = s.bits.fill(s.data)
	}
	for y := from; y < min(to, s.down); y++ {
		for x := 0; x < s.across; {
			if s.remaining == 0 {
				marker, rest := nextMarker(s.data)
				if marker == 0 {
					return s.broken()
				}
				s.data, s.remaining, s.ended = s.bits.fill(rest), s.interval, 0
				for i := range s.parts {
					s.parts[i].predicted = 0
				}
			}
			count := min(s.across-x, s.remaining)
			if !read(&s.bits, x, y, count) {
				return s.broken()
			}
			x, s.remaining = x+count, s.remaining-count
		}
	}
	return nil
}

func (s *scan) broken() error {
	if s.cut {
		return format.Truncated()
	}
	return format.Invalid("its compressed data is corrupt")
}
