package jp2

import (
	"image"
	"runtime"
	"sync"
	"sync/atomic"
)

// rows yields a picture from the top. A row is only to be read, and only until
// the next call.
type rows interface{ next() []int32 }

func (b *subband) next() []int32 {
	if b.bounds.Empty() {
		return nil
	}
	if b.y >= b.strip.Max.Y {
		b.decodeStrip()
	}
	b.y++
	return b.buffer[(b.y-1-b.strip.Min.Y)*b.bounds.Dx():][:b.bounds.Dx()]
}

var blockDecoders = sync.Pool{New: func() any { return new(blockDecoder) }}

// decodeStrip decodes the row of code-blocks that holds the next row, on all
// the cores.
func (b *subband) decodeStrip() {
	y, width := b.y>>b.block.Y, b.bounds.Dx()
	b.strip = image.Rect(b.bounds.Min.X, b.y, b.bounds.Max.X, min((y+1)<<b.block.Y, b.bounds.Max.Y))
	if b.buffer == nil {
		b.buffer = make([]int32, width*min(1<<b.block.Y, b.bounds.Dy()))
	}
	clear(b.buffer)
	var taken atomic.Int32
	work := func() {
		d := blockDecoders.Get().(*blockDecoder)
		defer blockDecoders.Put(d)
		for {
			x := b.grid.Min.X + int(taken.Add(1)) - 1
			if x >= b.grid.Max.X {
				return
			}
			if block := b.codeBlock(x, y); len(block.pieces) > 0 {
				area := cell(x, y, b.block).Intersect(b.bounds)
				d.run(block, b, area.Size())
				d.store(b.buffer[area.Min.X-b.bounds.Min.X:], width, b.scale)
			}
		}
	}
	var others sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), b.grid.Dx()/2) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}

// A lift adds to a sample (weight × the sum of its neighbours + bias) / 2¹⁶.
// The steps of a filter take the even samples and the odd ones in turn.
type lift struct{ weight, bias int64 }

func (l lift) of(a, b int32) int32 { return int32((l.weight*(int64(a)+int64(b)) + l.bias) >> 16) }

// A filter is the lifting steps of F.3.8, and the gains of the low-pass and the
// high-pass samples before them, all in units of 2⁻¹⁶.
type filter struct {
	lifts []lift
	gains [2]int64
}

const unit = 1 << 16

var (
	filter53 = filter{[]lift{{-unit / 4, unit / 4}, {unit / 2, 0}}, [2]int64{unit, unit}}
	// -δ, -γ, -β and -α, then K and 1/K, of table F.4.
	filter97 = filter{[]lift{{-29066, unit / 2}, {-57862, unit / 2}, {3472, unit / 2}, {103949, unit / 2}}, [2]int64{80621, 53274}}
)

// A synthesis makes a resolution from its four subbands (F.3.2).
type synthesis struct {
	filter
	bounds image.Rectangle
	bands  [4]rows
	y      int        // the next row to yield
	loaded int        // and to take from the subbands
	ring   [8][]int32 // the rows in between, which the lifting steps reach
}

func newSynthesis(bounds image.Rectangle, reversible bool, bands [4]rows) *synthesis {
	s := &synthesis{filter: filter97, bounds: bounds, bands: bands, y: bounds.Min.Y, loaded: bounds.Min.Y}
	if reversible {
		s.filter = filter53
	}
	return s
}

func (s *synthesis) next() []int32 {
	top, bottom := s.bounds.Min.Y, s.bounds.Max.Y
	for ; s.loaded <= s.y+len(s.lifts); s.loaded++ {
		if s.loaded < bottom {
			s.load(s.loaded)
		}
		if s.loaded&1 == 0 || bottom-top == 1 {
			continue
		}
		// Each new odd row lets every step move on by one of its rows.
		for i, l := range s.lifts {
			if y := s.loaded - 1 - i; y >= top && y < bottom {
				row := s.ring[y&7]
				above, below := s.ring[mirror(y-1, top, bottom)&7][:len(row)], s.ring[mirror(y+1, top, bottom)&7][:len(row)]
				for x := range row {
					row[x] += l.of(above[x], below[x])
				}
			}
		}
	}
	s.y++
	return s.ring[(s.y-1)&7]
}

// mirror reflects an index that is just outside a range (F.3.7).
func mirror(i, from, to int) int {
	switch {
	case i < from:
		return from + 1
	case i >= to:
		return to - 2
	}
	return i
}

// load interleaves row y from two subbands and filters it across.
func (s *synthesis) load(y int) {
	if s.ring[y&7] == nil {
		s.ring[y&7] = make([]int32, s.bounds.Dx())
	}
	row, left := s.ring[y&7], s.bounds.Min.X
	for high := range 2 {
		// A lone sample is not filtered (F.3.6).
		gain := int64(unit)
		if len(row) > 1 {
			gain = s.gains[high]
		}
		if s.bounds.Dy() > 1 {
			gain = gain * s.gains[y&1] / unit
		}
		x := (left ^ high) & 1
		for _, v := range s.bands[2*(y&1)+high].next() {
			row[x] = int32(int64(v) * gain >> 16)
			x += 2
		}
	}
	if len(row) > 1 {
		for i, l := range s.lifts {
			liftAcross(row, (left^i)&1, l)
		}
	} else if len(row) == 1 {
		row[0] >>= left & 1
	}
	if s.bounds.Dy() == 1 {
		for x := range row {
			row[x] >>= y & 1
		}
	}
}

// liftAcross applies a step to every other sample from x on.
func liftAcross(row []int32, x int, l lift) {
	if x == 0 {
		row[0] += l.of(row[1], row[1])
		x = 2
	}
	for ; x+1 < len(row); x += 2 {
		row[x] += l.of(row[x-1], row[x+1])
	}
	if x < len(row) {
		row[x] += l.of(row[x-1], row[x-1])
	}
}
