package jp2

import "math/bits"

// A state is a context's estimate: the probability Qe in bits 16-31, the states
// after a less and after a more probable symbol in bits 8-15 and 0-7. The
// lowest bit of a state's index, and so of the state, is the more probable
// symbol.
type state uint32

// states is table C.2, with a row for each more probable symbol.
var states = func() (table [256]state) {
	for i, row := range [47]struct{ qe, more, less state }{
		{0x5601, 1, 1}, {0x3401, 2, 6}, {0x1801, 3, 9}, {0x0ac1, 4, 12}, {0x0521, 5, 29}, {0x0221, 38, 33},
		{0x5601, 7, 6}, {0x5401, 8, 14}, {0x4801, 9, 14}, {0x3801, 10, 14}, {0x3001, 11, 17}, {0x2401, 12, 18},
		{0x1c01, 13, 20}, {0x1601, 29, 21}, {0x5601, 15, 14}, {0x5401, 16, 14}, {0x5101, 17, 15}, {0x4801, 18, 16},
		{0x3801, 19, 17}, {0x3401, 20, 18}, {0x3001, 21, 19}, {0x2801, 22, 19}, {0x2401, 23, 20}, {0x2201, 24, 21},
		{0x1c01, 25, 22}, {0x1801, 26, 23}, {0x1601, 27, 24}, {0x1401, 28, 25}, {0x1201, 29, 26}, {0x1101, 30, 27},
		{0x0ac1, 31, 28}, {0x09c1, 32, 29}, {0x08a1, 33, 30}, {0x0521, 34, 31}, {0x0441, 35, 32}, {0x02a1, 36, 33},
		{0x0221, 37, 34}, {0x0141, 38, 35}, {0x0111, 39, 36}, {0x0085, 40, 37}, {0x0049, 41, 38}, {0x0025, 42, 39},
		{0x0015, 43, 40}, {0x0009, 44, 41}, {0x0005, 45, 42}, {0x0001, 45, 43}, {0x5601, 46, 46},
	} {
		for likely := range state(2) {
			after := likely
			if i == 0 || i == 6 || i == 14 {
				after ^= 1
			}
			table[2*i+int(likely)] = row.qe<<16 | (2*row.less+after)<<8 | (2*row.more + likely)
		}
	}
	return table
}()

// Contexts (D.3), after the nine of significance.
const (
	signContexts   = 9
	refineContexts = 14
	runContext     = 17
	uniformContext = 18
)

// An mq is the arithmetic decoder of annex C. The 16 bits of the registers A
// and C are bits 47 to 62, and C has more of the data below them.
type mq struct {
	a, c     int64
	spare    int // bits of data below C's 16
	data     []byte
	stuffed  bool // the last byte was 0xff
	raw      bool // the segment is not arithmetic-coded (D.6)
	contexts [32]state
}

// reset sets the contexts as in table D.7.
func (m *mq) reset() {
	for i := range m.contexts {
		m.contexts[i] = states[0]
	}
	m.contexts[0], m.contexts[runContext], m.contexts[uniformContext] = states[2*4], states[2*3], states[2*46]
}

func (m *mq) start(segment []byte, raw bool) {
	m.a, m.c, m.spare, m.data, m.stuffed, m.raw = 1<<62, 0, -15, segment, false, raw
	m.fill()
}

// fill tops C up. After the data or a marker come ones (C.3.4).
func (m *mq) fill() {
	for m.spare <= 38 {
		b := byte(0xff)
		if len(m.data) > 0 && (!m.stuffed || m.data[0] <= 0x8f) {
			if b, m.data = m.data[0], m.data[1:]; m.stuffed {
				m.spare--
			}
			m.stuffed = b == 0xff
		}
		m.c += int64(b) << ((39 - m.spare) & 63)
		m.spare += 8
	}
}

// decode returns the next symbol. It selects with masks, since the lower
// bit-planes are noise that no branch predictor can follow.
func (m *mq) decode(context uint8) uint32 {
	if m.spare < 16 {
		m.fill()
	}
	s := m.contexts[context&31]
	qe := int64(s>>16) << 47
	a := m.a - qe
	lower := (m.c - qe) >> 63
	unlikely := lower ^ (a-qe)>>63 // with the conditional exchange
	a ^= (a ^ qe) & lower
	next := states[uint8(s>>(unlikely&8))]
	if a >= 1<<62 {
		next = s
	}
	shift := (bits.LeadingZeros64(uint64(a)|1) - 1) & 63
	m.a, m.c, m.spare, m.contexts[context&31] = a<<shift, (m.c-qe&^lower)<<shift, m.spare-shift, next
	return (uint32(s) ^ uint32(unlikely)) & 1
}

// rawBit returns the next bit of a segment that is not arithmetic-coded.
func (m *mq) rawBit() uint32 {
	if m.spare < 0 {
		m.fill()
	}
	bit := uint32(m.c>>61) & 1
	m.c, m.spare = m.c<<1, m.spare-1
	return bit
}
