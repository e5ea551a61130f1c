package jp2

import (
	"cmp"
	"image"
	"math/bits"
	"slices"
)

// Progression orders (table A.16): layer, resolution, component and position,
// the slowest first.
const (
	lrcp = iota
	rlcp
	rpcl
	pcrl
	cprl
)

type precinct struct {
	component, resolution int
	x, y                  int64           // on the reference grid
	area                  image.Rectangle // in its subbands
	bands                 []*subband
	trees                 [][2]tagTree // of each subband: first layers, and empty bit-planes
}

type codeBlock struct {
	pieces     []piece
	passes     int32
	bitPlanes  int32 // that are not empty
	lengthBits int32 // 0 until the block is first included
}

// A piece is what one packet adds to one codeword segment.
type piece struct {
	data   []byte
	passes int
}

// readPackets hands a tile's data to its code-blocks (B.12).
func (t *tile) readPackets(bodies [][]byte) error {
	slices.SortStableFunc(t.precincts, func(a, b precinct) int {
		r, c := cmp.Compare(a.resolution, b.resolution), cmp.Compare(a.component, b.component)
		p := cmp.Or(cmp.Compare(a.y, b.y), cmp.Compare(a.x, b.x))
		switch t.order {
		case rpcl:
			return cmp.Or(r, p, c)
		case pcrl:
			return cmp.Or(p, c, r)
		case cprl:
			return cmp.Or(c, p, r)
		}
		return cmp.Or(r, c)
	})
	var r packetReader
	for rest := t.precincts; len(rest) > 0; {
		n := 1 // precincts that go through the layers together
		for n < len(rest) && (t.order == lrcp || t.order == rlcp && rest[n].resolution == rest[0].resolution) {
			n++
		}
		for layer := range t.layers {
			for i := range n {
				for len(r.data) == 0 && len(bodies) > 0 {
					r.data, bodies = bodies[0], bodies[1:]
				}
				if err := r.readPacket(&rest[i], layer); err != nil {
					return err
				}
			}
		}
		rest = rest[n:]
	}
	return nil
}

type packetReader struct {
	data    []byte
	current byte // the header's byte being read
	left    int  // its unread bits
	ended   bool // the header ran past the data
	due     []due
}

// due is a piece that a header has announced.
type due struct {
	block          *codeBlock
	passes, length int
}

// bits reads n bits of a header, where a byte after 0xff has seven (B.10.1).
func (r *packetReader) bits(n int) (v int) {
	for range n {
		if r.left == 0 {
			if len(r.data) == 0 {
				r.ended = true
				return 0
			}
			if r.left = 8; r.current == 0xff {
				r.left = 7
			}
			r.current, r.data = r.data[0], r.data[1:]
		}
		r.left--
		v = v<<1 | int(r.current>>r.left&1)
	}
	return v
}

func (r *packetReader) skipMarker(marker uint16, size int) {
	if len(r.data) >= size && be.Uint16(r.data) == marker {
		r.data = r.data[size:]
	}
}

// readPacket reads one layer of one precinct (B.10).
func (r *packetReader) readPacket(p *precinct, layer int) error {
	r.skipMarker(sop, 6)
	r.current, r.left, r.due = 0, 0, r.due[:0]
	if r.bits(1) == 1 && !r.readHeader(p, layer) && !r.ended {
		return format.Invalid("a bad packet header")
	}
	if r.left = 0; r.current == 0xff {
		r.bits(1)
	}
	if r.ended {
		return format.Truncated()
	}
	r.skipMarker(eph, 2)
	for _, d := range r.due {
		if d.length > len(r.data) {
			return format.Truncated()
		}
		d.block.pieces, r.data = append(d.block.pieces, piece{r.data[:d.length], d.passes}), r.data[d.length:]
	}
	return nil
}

// maxBitPlanes leaves room in an int32 for the sign and for half a step.
const maxBitPlanes = 30

func (r *packetReader) readHeader(p *precinct, layer int) bool {
	for i, band := range p.bands {
		grid := cells(p.area.Intersect(band.bounds), band.block)
		if len(p.trees) == i {
			p.trees = append(p.trees, [2]tagTree{newTagTree(grid.Size()), newTagTree(grid.Size())})
		}
		for y := range grid.Dy() {
			for x := range grid.Dx() {
				b := band.codeBlock(grid.Min.X+x, grid.Min.Y+y)
				if b.lengthBits == 0 {
					if p.trees[i][0].read(r, x, y, layer+1) > layer {
						continue
					}
					b.lengthBits, b.bitPlanes = 3, int32(band.bitPlanes-p.trees[i][1].read(r, x, y, band.bitPlanes))
				} else if r.bits(1) == 0 {
					continue
				}
				if !r.readLengths(b, band.style) || r.ended {
					return false
				}
			}
		}
	}
	return true
}

// readLengths reads what a packet holds of a code-block (B.10.6, B.10.7).
func (r *packetReader) readLengths(b *codeBlock, style int) bool {
	passes := 1
	for _, n := range [...]int{1, 1, 2, 5, 7} {
		v := r.bits(n)
		if passes += v; v != 1<<n-1 {
			break
		}
	}
	for r.bits(1) == 1 {
		b.lengthBits++
	}
	if b.lengthBits > 23 || b.bitPlanes > maxBitPlanes || int(b.passes)+passes > 3*int(b.bitPlanes)-2 {
		return false
	}
	for passes > 0 {
		n := 1
		for n < passes && !endsSegment(int(b.passes)+n-1, style) {
			n++
		}
		r.due = append(r.due, due{b, n, r.bits(int(b.lengthBits) + bits.Len(uint(n)) - 1)})
		b.passes, passes = b.passes+int32(n), passes-n
	}
	return true
}

// A tagTree codes a grid of numbers as a pyramid of minima (B.10.2).
type tagTree struct {
	last  image.Point // the cell in the far corner
	top   int
	nodes []tagNode // level by level, the root first
}

type tagNode struct {
	least int32
	known bool
}

func newTagTree(size image.Point) tagTree {
	if size.X == 0 {
		return tagTree{}
	}
	t, count := tagTree{last: size.Sub(image.Pt(1, 1))}, 0
	t.top = bits.Len(uint(t.last.X | t.last.Y))
	for level := range t.top + 1 {
		count += (t.last.X>>level + 1) * (t.last.Y>>level + 1)
	}
	t.nodes = make([]tagNode, count)
	return t
}

// read returns the number in a cell, or the limit if it is not below that.
func (t *tagTree) read(r *packetReader, x, y, limit int) int {
	least, nodes := int32(0), t.nodes
	for level := t.top; level >= 0 && int(least) < limit; level-- {
		across := t.last.X>>level + 1
		n := &nodes[y>>level*across+x>>level]
		for n.least = max(n.least, least); !n.known && int(n.least) < limit; {
			if n.known = r.bits(1) == 1; !n.known {
				n.least++
			}
		}
		least, nodes = n.least, nodes[across*(t.last.Y>>level+1):]
	}
	return int(least)
}
