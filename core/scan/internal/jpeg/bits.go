package jpeg

import "math/bits"

// A bitstream is one entropy-coded segment, without its stuffed bytes and in
// reverse: a plain little-endian load then gives the bits in their order, which
// spares WebAssembly a byte swap. Reading needs no buffer, only a position
// that counts down.
type bitstream struct {
	buffer []byte
	top    int // the index of the next bit in buffer
	end    int // the index of the last bit
}

// windowBytes is more than one block can take: 64 codes of 31 bits.
const windowBytes = 256

// A window is the part of a bitstream that one block can reach. Its fixed size
// removes the bounds checks from the inner loops.
type window [windowBytes + 8]byte

// window returns the window at the current position and that position in it,
// and the offset to add to turn a later position back.
func (b *bitstream) window() (w *window, at, offset int) {
	first := b.top>>3 - windowBytes - 6
	offset = 8 * (first + 7)
	return (*window)(b.buffer[first:]), b.top - offset, offset
}

// peek returns at least 57 bits from a position on, the first one highest.
func (w *window) peek(at int) uint64 {
	i := at >> 3 & (windowBytes - 1)
	return load((*[8]byte)(w[i:i+8])) << (^at & 7)
}

// overrun tells whether more bits were read than the segment has.
func (b *bitstream) overrun() bool { return b.top < b.end-1 }

// fill takes the segment at the start of data, and returns what follows it,
// from its closing marker on (B.1.1.5).
func (b *bitstream) fill(data []byte) []byte {
	const margin = 2 * len(window{})
	if len(b.buffer) < len(data)+margin {
		b.buffer = make([]byte, len(data)+margin)
	}
	buffer := b.buffer[:len(b.buffer)-1]
	to := len(buffer)
	for len(data) > 0 {
		if len(data) >= 8 {
			const ones = 0x0101010101010101
			if v := load((*[8]byte)(data)); (^v-ones)&v&(ones<<7) == 0 { // no 0xff
				to -= 8
				store((*[8]byte)(buffer[to:]), bits.ReverseBytes64(v))
				data = data[8:]
				continue
			}
		}
		v := data[0]
		if v == 0xff {
			if len(data) == 1 || data[1] != 0 {
				break
			}
			data = data[1:]
		}
		to--
		buffer[to], data = v, data[1:]
	}
	b.top, b.end = 8*len(buffer)-1, 8*to
	return data
}
