package extract

import (
	"math/bits"
	"slices"
)

// A mask is a set of cells of a grid, 64 to a word, so that morphology costs
// next to nothing. Cell (x, y) has the index y·64·stride + x. Its users keep
// clear of the outermost cells, which spares every operation a test.
type mask struct {
	stride int // words to a row
	words  []uint64
}

func (m *mask) reset(stride, rows int) {
	m.stride, m.words = stride, slices.Grow(m.words[:0], stride*rows)[:stride*rows]
	clear(m.words)
}

func (m *mask) copyFrom(o *mask) { m.stride, m.words = o.stride, append(m.words[:0], o.words...) }

func (m *mask) has(i int) bool { return m.words[i>>6]>>(i&63)&1 != 0 }

func (m *mask) put(i int, in bool) {
	if m.words[i>>6] &^= 1 << (i & 63); in {
		m.words[i>>6] |= 1 << (i & 63)
	}
}

// fill adds the cells x0 ≤ x ≤ x1 of row y.
func (m *mask) fill(y, x0, x1 int) {
	first, last := y*m.stride+x0>>6, y*m.stride+x1>>6
	ones := ^uint64(0) << (x0 & 63)
	for ; first < last; first++ {
		m.words[first] |= ones
		ones = ^uint64(0)
	}
	m.words[last] |= ones & (^uint64(0) >> (63 - x1&63))
}

func (m *mask) add(o *mask) {
	for i, w := range o.words {
		m.words[i] |= w
	}
}

func (m *mask) remove(o *mask) {
	for i, w := range o.words {
		m.words[i] &^= w
	}
}

func (m *mask) intersect(o *mask) {
	for i, w := range o.words {
		m.words[i] &= w
	}
}

func (m *mask) invert() {
	for i, w := range m.words {
		m.words[i] = ^w
	}
}

// grow adds the cells beside those of m, and with corners also those that touch
// at a corner. It overwrites spare.
func (m *mask) grow(corners bool, spare *mask) {
	n, s := len(m.words), m.stride
	spare.stride, spare.words = s, slices.Grow(spare.words[:0], n)[:n]
	in, wide := m.words, spare.words[:n]
	before, here := uint64(0), in[0]
	for i, after := range in[1:] {
		wide[i] = here | here<<1 | here>>1 | before>>63 | after<<63
		before, here = here, after
	}
	wide[n-1] = here
	if corners {
		out := in[s : n-s]
		above, row, below := wide[:len(out)], wide[s:][:len(out)], wide[2*s:][:len(out)]
		for i := range out {
			out[i] = above[i] | row[i] | below[i]
		}
		return
	}
	out := wide[s : n-s]
	above, below := in[:len(out)], in[2*s:][:len(out)]
	for i := range out {
		out[i] |= above[i] | below[i]
	}
	m.words, spare.words = wide, in
}

// dilate grows m by an octagon of the given radius.
func (m *mask) dilate(radius int, spare *mask) {
	for i := range radius {
		m.grow(i%2 == 0, spare)
	}
}

// unpinch adds cells until no two touch at a corner alone, so that a contour
// never meets itself.
func (m *mask) unpinch() {
	w, s := m.words, m.stride
	for again := true; again; {
		again = false
		for i := range len(w) - s - 1 {
			a, c := w[i], w[i+s]
			b, d := a>>1|w[i+1]<<63, c>>1|w[i+s+1]<<63 // the cells right of a and c
			if pinched := (a ^ b) & (a ^ c) &^ (a ^ d); pinched != 0 {
				w[i] |= pinched
				w[i+s] |= pinched
				again = true
			}
		}
	}
}

// each calls f with the index of each cell of m that is not in but at the time.
func (m *mask) each(but *mask, f func(i int)) {
	for k, w := range m.words {
		for w &^= but.words[k]; w != 0; w = w & (w - 1) &^ but.words[k] {
			f(k<<6 + bits.TrailingZeros64(w))
		}
	}
}

// A corner is a point of the grid: the top left corner of cell (x, y).
type corner struct{ x, y int }

// contour returns the corners at which the outer edge of the part of m that
// holds cell seed turns, clockwise. m must not be pinched.
func (m *mask) contour(ring []corner, seed int) []corner {
	width := 64 * m.stride
	// Heading up, right, down and left from a corner: the step, and the cell
	// that lies ahead on the right hand, which is in m along an edge.
	step := [4]int{-width, 1, width, -1}
	rightHand := [4]int{-width, 0, -1, -width - 1}
	for {
		for m.has(seed - 1) {
			seed--
		}
		ring = ring[:0]
		leftmost, turns := corner{width, 0}, 0
		for at, heading := seed, 0; ; {
			turn := 0
			if !m.has(at + rightHand[heading]) {
				turn = 1
			} else if m.has(at + rightHand[(heading+3)&3]) {
				turn = -1
			}
			if turn != 0 {
				c := corner{at % width, at / width}
				if c.x < leftmost.x || c.x == leftmost.x && c.y < leftmost.y {
					leftmost = c
				}
				ring, heading, turns = append(ring, c), (heading+turn)&3, turns+turn
			}
			if at += step[heading]; at == seed && heading == 0 {
				break
			}
		}
		if turns > 0 {
			return ring
		}
		seed = leftmost.y*width + leftmost.x - 1 // that was a hole: go on beyond it
	}
}

// enclose makes m, which must be empty, the cells inside ring.
func (m *mask) enclose(ring []corner) {
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		for y := min(a.y, b.y); y < max(a.y, b.y); y++ {
			m.words[y*m.stride+a.x>>6] ^= 1 << (a.x & 63)
		}
	}
	var carry uint64
	for i, w := range m.words {
		for shift := 1; w != 0 && shift < 64; shift *= 2 {
			w ^= w << shift
		}
		m.words[i] = w ^ carry
		carry = -(m.words[i] >> 63)
	}
}
