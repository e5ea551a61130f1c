package jpeg

// lookupBits is the length of the codes that one look-up finds. Longer ones
// are under 1% of a page's, and the table of 4 KiB stays in the first cache.
const lookupBits = 10

// A symbol is a decoded Huffman code, packed for the inner loops.
//
//	bits 0-7    its length, with the value that follows it; 0 for no code
//	bits 8-15   how far it moves along the block: its run of zeros and one,
//	            or endOfBlock and its run
//	bits 16-31  a mask as wide as the value
type symbol uint32

const endOfBlock = 128

func (s symbol) length() int  { return int(s & 63) }
func (s symbol) advance() int { return int(s >> 8 & 255) }

// raw returns the bits that follow the code, given those from its start on.
func (s symbol) raw(bits uint64) int64 { return int64(bits >> (-s & 63) & uint64(s>>16)) }

// value returns the signed number that follows the code (figure F.12).
func (s symbol) value(bits uint64) int64 {
	v, mask := s.raw(bits), int64(s>>16)
	return v - mask&((2*v-mask)>>63)
}

type huffman struct {
	short [1 << lookupBits]symbol
	// The codes of n bits are less than limit[n], and code c of them is
	// symbols[c+offset[n]] (F.2.2.3).
	limit, offset [17]int
	symbols       [256]symbol
}

// first returns the symbol that bits start with, or 0 if its code is long.
func (h *huffman) first(bits uint64) symbol { return h.short[bits>>(64-lookupBits)] }

// long returns the symbol of a long code, or 0 if bits start with no code.
func (h *huffman) long(bits uint64) symbol {
	for n := lookupBits + 1; n <= 16; n++ {
		if code := int(bits >> ((64 - n) & 63)); code < h.limit[n] {
			return h.symbols[uint8(code+h.offset[n])]
		}
	}
	return 0
}

// readHuffman reads Huffman tables (B.2.4.2, annex C).
func (d *decoder) readHuffman(body []byte) error {
	bad := func() error { return format.Invalid("a bad Huffman table") }
	for len(body) > 0 {
		class, id := body[0]>>4, body[0]&15
		if len(body) < 17 || class > 1 || id > 3 {
			return bad()
		}
		h, values := new(huffman), body[17:]
		code, count := 0, 0
		for n := 1; n <= 16; n++ {
			code <<= 1
			h.offset[n] = count - code
			for range body[n] {
				if count >= min(len(values), len(h.symbols)) || code >= 1<<n {
					return bad()
				}
				s := newSymbol(n, int(values[count]), class == 1)
				h.symbols[count] = s
				if spare := lookupBits - n; spare >= 0 {
					for i := range 1 << spare {
						h.short[code<<spare+i] = s
					}
				}
				code, count = code+1, count+1
			}
			h.limit[n] = code
		}
		d.huffman[class][id], body = h, values[count:]
	}
	return nil
}

// newSymbol packs a code of the given length. The end of a block is followed
// by as many bits as its run says, which count the blocks ended (table G.1).
func newSymbol(length, runAndSize int, ac bool) symbol {
	run, size := runAndSize>>4, runAndSize&15
	advance := run + 1
	if ac && size == 0 && run < 15 {
		advance, size = endOfBlock+run, run
	}
	return symbol(length+size) | symbol(advance)<<8 | symbol(1<<size-1)<<16
}
