package tiff

import (
	"encoding/binary"
	"math/bits"
)

// A fax decodes ITU-T T.4 (Group 3) and T.6 (Group 4). A row is the list of
// the columns where its colour changes, starting from white.
type fax struct {
	compression int
	mixed       bool // in Group 3, a bit says how each row is coded
	width       int

	data           []byte
	at             int // in bits
	above, changes []int
	runs           *runTables
}

func (f *fax) start(tile []byte) error {
	f.data, f.at, f.above, f.runs = tile, 0, f.above[:0], faxRuns()
	return nil
}

// peek returns at least the next 25 bits, with zeros past the end.
func (f *fax) peek() uint32 {
	rest := f.data[min(f.at>>3, len(f.data)):]
	if len(rest) < 4 {
		var padded [4]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return binary.BigEndian.Uint32(rest) << (f.at & 7)
}

// row decodes a row into bits that are 1 for black.
func (f *fax) row(dst []byte) error {
	relative := f.compression == group4
	if f.compression == group3 {
		if f.peek()>>21 == 0 { // Some writers leave the end-of-line codes out.
			f.findEndOfLine()
			f.at += bits.LeadingZeros32(f.peek()) + 1
		}
		if f.mixed {
			relative = f.peek()>>31 == 0
			f.at++
		}
	}
	f.changes = f.changes[:0]
	var ok bool
	if relative {
		ok = f.readRelative()
	} else {
		ok = f.readRuns()
	}
	switch {
	case f.at > 8*len(f.data), !ok && f.at+24 > 8*len(f.data):
		return format.Truncated()
	case ok:
		f.above, f.changes = f.changes, f.above
	case f.compression == group3: // As a fax machine does, repeat the row above.
		f.findEndOfLine()
	default:
		return corrupt()
	}
	if f.compression == huffmanRuns {
		f.at = (f.at + 7) &^ 7
	}
	f.paint(dst)
	return nil
}

// findEndOfLine stops at the next 11 to 24 zeros that a one follows (T.4, 4.1.2).
func (f *fax) findEndOfLine() {
	for ; f.at < 8*len(f.data); f.at++ {
		if zeros := bits.LeadingZeros32(f.peek()); zeros >= 11 && zeros <= 24 {
			return
		}
	}
}

// run reads the length of a run of the current colour, or returns -1.
func (f *fax) run() int {
	table := &f.runs[len(f.changes)&1]
	for total := 0; total <= f.width; {
		code := table[f.peek()>>(32-longestRunCode)]
		if code.bits == 0 {
			break
		}
		f.at += int(code.bits)
		if total += int(code.run); code.run < 64 {
			return total
		}
	}
	return -1
}

// change ends the current run at column x, which must not be before from.
func (f *fax) change(from, x int) bool {
	f.changes = append(f.changes, min(x, f.width))
	return x >= from && len(f.changes) <= 2*f.width+2
}

// readRuns reads a row in one-dimensional coding (T.4, 4.1).
func (f *fax) readRuns() bool {
	for x := 0; x < f.width; {
		n := f.run()
		if !f.change(x, x+n) {
			return false
		}
		x += n
	}
	return true
}

// readRelative reads a row that is coded against the one above (T.4, 4.2),
// with the standard's names for the changing elements.
func (f *fax) readRelative() bool {
	above := func(i int) int {
		if i < len(f.above) {
			return f.above[i]
		}
		return f.width
	}
	for a0, next := -1, 0; a0 < f.width; {
		for above(next) <= a0 {
			next++
		}
		b1 := next + (next^len(f.changes))&1 // the index of b1
		from, code := max(a0, 0), f.peek()
		switch zeros := bits.LeadingZeros32(code); zeros {
		case 0, 1, 4, 5: // vertical
			offset := [...]int{1: 1, 4: 2, 5: 3}[zeros]
			if code<<(zeros+1)>>31 == 0 {
				offset = -offset
			}
			f.at += zeros + 1 + min(zeros, 1)
			if a0 = above(b1) + offset; !f.change(from, a0) {
				return false
			}
		case 2: // horizontal
			f.at += 3
			for range 2 {
				if a0 = from + f.run(); !f.change(from, a0) {
					return false
				}
				from = a0
			}
		case 3: // pass
			f.at += 4
			a0 = above(b1 + 1)
		default:
			return false
		}
	}
	return true
}

// paint draws the row that was last decoded.
func (f *fax) paint(dst []byte) {
	clear(dst)
	for i := 0; i < len(f.above); i += 2 {
		from, to := f.above[i], f.width
		if i+1 < len(f.above) {
			to = f.above[i+1]
		}
		for from < to {
			n := min(8-from&7, to-from)
			dst[from>>3] |= byte(0xff<<(8-n)) >> (from & 7)
			from += n
		}
	}
}
