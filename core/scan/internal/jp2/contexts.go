package jp2

import (
	"math/bits"
	"sync"
)

// A column is the state of four coefficients of a stripe, one above another.
//
//	bits 0-17   which are significant, three to a row, of these and their
//	            neighbours: the rows -1 to 4, each from left to right
//	bits 18-23  which are negative, of the rows -1 to 4
//	bits 24-27  which were coded by this bit-plane's significance pass
//	bits 28-31  which have been refined
type column uint32

const (
	neighbourhood column = 1<<9 - 1 // of row 0; row j is 3j bits higher
	self          column = 1 << 4
	anySelf              = self | self<<3 | self<<6 | self<<9
	anyNear       column = 1<<18 - 1
	negativeBit          = 19 // of row 0; row j is j bits higher
	visited       column = 1 << 24
	refined       column = 1 << 28

	north, west, east, south = 1 << 1, 1 << 3, 1 << 5, 1 << 7
)

type contextTables struct {
	// significance is table D.1, by orientation and neighbourhood.
	significance [4][512]uint8
	// sign is tables D.2 and D.3: twice the context, and the bit that flips the
	// symbol. The index has the significance of the four nearest neighbours as
	// in a neighbourhood, and the sign of each in the bit below.
	sign [256]uint8
}

var contexts = sync.OnceValue(func() *contextTables {
	t := new(contextTables)
	for n := range uint(512) {
		h, v := bits.OnesCount(n&(west|east)), bits.OnesCount(n&(north|south))
		d := bits.OnesCount(n & 0b101_000_101)
		t.significance[ll][n], t.significance[lh][n] = alongEdge(h, v, d), alongEdge(h, v, d)
		t.significance[hl][n] = alongEdge(v, h, d)
		t.significance[hh][n] = [...][3]uint8{{0, 1, 2}, {3, 4, 5}, {6, 7, 7}, {8, 8, 8}}[min(d, 3)][min(h+v, 2)]
	}
	for n := range 256 {
		vote := func(a, b int) int {
			sum := min(n&a, 1)*(1-2*min(n&(a>>1), 1)) + min(n&b, 1)*(1-2*min(n&(b>>1), 1))
			return min(max(sum, -1), 1)
		}
		context, flip := 3*vote(west, east)+vote(north, south), 0
		if context < 0 {
			context, flip = -context, 1
		}
		t.sign[n] = uint8(2*(signContexts+context) + flip)
	}
	return t
})

// alongEdge returns the context from the number of significant neighbours along
// a subband's edges, across them and on the diagonals.
func alongEdge(along, across, diagonal int) uint8 {
	switch {
	case along == 2:
		return 8
	case along == 1 && across > 0:
		return 7
	case along == 1:
		return uint8(5 + min(diagonal, 1))
	case across > 0:
		return uint8(2 + across)
	}
	return uint8(min(diagonal, 2))
}
