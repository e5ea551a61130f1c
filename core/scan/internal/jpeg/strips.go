package jpeg

import (
	"cmp"
	"math/bits"
	"sync"
)

// The scans of a progressive picture are decoded side by side, not in turn:
// each strip of the picture passes through all of them and then becomes pixels.
// Its coefficients thus stay in the cache, where the whole picture's would take
// twice the memory of its pixels, and the scans can run on several cores.
const (
	stripRows = 2 // of MCUs
	strips    = 6 // under way at once
)

// coefficients are what the scans so far have said of a block.
type coefficients struct {
	nonzero uint64    // the AC coefficients that are not 0; the others hold anything
	values  [64]int16 // in zigzag order
}

type strip struct {
	top    int // its first row of MCUs
	blocks [4][]coefficients
	err    error
}

// row returns the blocks in row y of a component; none if it is not wanted.
func (st *strip) row(c *component, y int) []coefficients {
	if c.pix == nil {
		return nil
	}
	return st.blocks[c.index][(y-st.top*c.v)*c.across:][:c.across]
}

func (d *decoder) decodeProgressive() error {
	var stages sync.WaitGroup
	fresh := make(chan *strip, strips)
	done := fresh
	for _, s := range d.scans {
		in, out := done, make(chan *strip, strips)
		done = out
		stages.Go(func() {
			defer close(out)
			var err error
			for st := range in {
				if err = cmp.Or(err, st.err); err == nil {
					err = s.decodeStrip(st)
				}
				st.err = err
				out <- st
			}
		})
	}
	defer stages.Wait()
	defer close(fresh)

	rows, next := ceilDiv(d.height, 8*d.maxV), 0
	for ; next < min(rows, strips*stripRows); next += stripRows {
		st := &strip{top: next}
		for i, c := range d.components[:d.wanted] {
			st.blocks[i] = make([]coefficients, stripRows*c.v*c.across)
		}
		fresh <- st
	}
	for range ceilDiv(rows, stripRows) {
		st := <-done
		if st.err != nil {
			return st.err
		}
		for _, c := range d.components[:d.wanted] {
			st.reconstruct(c)
		}
		if st.top, next = next, next+stripRows; st.top < rows {
			fresh <- st
		}
	}
	return nil
}

func (s *scan) decodeStrip(st *strip) error {
	read := s.readDCs
	if s.first > 0 {
		read = s.readBands
	}
	p := s.parts[0]
	each := p.component.v / p.v // rows of the scan's MCUs in one of the frame's
	return s.decodeRows(st.top*each, (st.top+stripRows)*each, func(b *bitstream, x, y, count int) bool {
		return read(b, st, x, y, count)
	})
}

// reconstruct turns a component's coefficients into pixels, and clears them.
func (st *strip) reconstruct(c *component) {
	var sum block
	for y := st.top * c.v; y < min((st.top+stripRows)*c.v, c.down); y++ {
		blocks, pix := st.row(c, y), c.pix[64*y*c.across:]
		for x := range blocks {
			b, k := &blocks[x], 0
			sum.add(&c.steps[0], int64(b.values[0]))
			for left := b.nonzero; left != 0; left &= left - 1 {
				k = bits.TrailingZeros64(left) & 63
				sum.add(&c.steps[k], int64(b.values[k]))
			}
			sum.flush(pix[8*x:], 8*c.across, k)
			b.nonzero, b.values[0] = 0, 0
		}
	}
}
