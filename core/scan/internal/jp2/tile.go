package jp2

import (
	"image"
	"math"
)

const (
	// maxBlocks bounds the memory that a tile's code-blocks and precincts take.
	// It admits the largest colour picture in blocks of 32×32.
	maxBlocks = 1 << 21
	// maxVisits bounds the time that packet headers take, as each layer visits
	// every code-block.
	maxVisits = 1 << 27
	// sampleBits is the width of the fixed-point samples of the irreversible
	// path. It leaves room in an int32 for the gain of the lifting steps.
	sampleBits = 23
)

// An orientation tells which ways a subband is high-pass: bit 0 across, and
// bit 1 down.
type orientation int

const (
	ll orientation = iota
	hl
	lh
	hh
)

// A tile is laid out as in B.5 to B.7.
type tile struct {
	parameters
	bounds    image.Rectangle
	planes    []plane
	precincts []precinct
	blocks    int // code-blocks and precincts so far
	room      int // bytes of packets
}

// A plane is one component of a tile.
type plane struct {
	component
	bounds   image.Rectangle
	fraction int // bits of a sample after the point
	rows     rows
}

type subband struct {
	bounds      image.Rectangle
	orientation orientation
	style       int
	bitPlanes   int
	scale       float64     // from halves of a step to samples; 0 if reversible
	block       image.Point // log2 of a code-block's size
	grid        image.Rectangle
	blocks      []codeBlock // one for each cell of the grid

	y      int // the next row
	strip  image.Rectangle
	buffer []int32 // the strip of code-blocks last decoded
}

func (c *codestream) newTile(i int) (*tile, error) {
	p, err := c.main.with(c.tiles[i].header)
	if err != nil {
		return nil, err
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	t := &tile{parameters: p, bounds: c.tileBounds(i)}
	for _, body := range c.tiles[i].bodies {
		t.room += len(body)
	}
	for _, comp := range c.components {
		if err := t.addPlane(comp, c.discarded); err != nil {
			return nil, err
		}
	}
	return t, t.readPackets(c.tiles[i].bodies)
}

func (t *tile) addPlane(comp component, discarded int) error {
	index, b := len(t.planes), t.bounds
	c := &t.components[index]
	p := plane{component: comp, bounds: image.Rect(
		ceilDiv(b.Min.X, comp.step.X), ceilDiv(b.Min.Y, comp.step.Y), ceilDiv(b.Max.X, comp.step.X), ceilDiv(b.Max.Y, comp.step.Y))}
	if !c.reversible {
		p.fraction = sampleBits - comp.depth
	}
	for r := range c.levels + 1 {
		bounds, size := reduced(p.bounds, c.levels-r), c.precinct(r)
		grid := cells(bounds, size)
		var bands []*subband
		if r == 0 {
			bands = append(bands, p.newSubband(c, r, ll, bounds, size))
			p.rows = bands[0]
		} else {
			size = size.Sub(image.Pt(1, 1))
			for o := hl; o <= hh; o++ {
				bands = append(bands, p.newSubband(c, r, o, half(bounds, o), size))
			}
			if r <= c.levels-discarded { // The packets of the others are still read, to find what follows them.
				p.rows = newSynthesis(bounds, c.reversible, [4]rows{p.rows, bands[0], bands[1], bands[2]})
			}
		}
		if err := t.reserve(grid, bands); err != nil {
			return err
		}
		for y := grid.Min.Y; y < grid.Max.Y; y++ {
			for x := grid.Min.X; x < grid.Max.X; x++ {
				// Where the precinct starts on the reference grid (B.12.1.3).
				scale := c.precinct(r).Add(image.Pt(c.levels-r, c.levels-r))
				t.precincts = append(t.precincts, precinct{
					component: index, resolution: r,
					x:     max(int64(b.Min.X), int64(x)<<scale.X*int64(comp.step.X)),
					y:     max(int64(b.Min.Y), int64(y)<<scale.Y*int64(comp.step.Y)),
					area:  cell(x, y, size),
					bands: bands,
				})
			}
		}
	}
	p.bounds = reduced(p.bounds, discarded)
	t.planes = append(t.planes, p)
	return nil
}

// reserve takes the memory for a resolution's code-blocks, within the limits.
// A packet has a byte at the least.
func (t *tile) reserve(precincts image.Rectangle, bands []*subband) error {
	count := precincts.Dx() * precincts.Dy()
	if len(t.precincts)+count > t.room/t.layers {
		return format.Truncated()
	}
	t.blocks += count
	for _, b := range bands {
		n := b.grid.Dx() * b.grid.Dy()
		if t.blocks += n; t.blocks > min(maxBlocks, maxVisits/t.layers) {
			return format.TooLarge("too many code-blocks or layers in one tile")
		}
		b.blocks = make([]codeBlock, n)
	}
	return nil
}

func (p *plane) newSubband(c *coding, resolution int, o orientation, bounds image.Rectangle, precinct image.Point) *subband {
	exponent, mantissa := c.step(resolution, o)
	b := &subband{
		bounds: bounds, orientation: o, style: c.style, y: bounds.Min.Y,
		bitPlanes: c.guard + exponent - 1,
		block:     image.Pt(min(c.block.X, precinct.X), min(c.block.Y, precinct.Y)),
	}
	b.grid = cells(bounds, b.block)
	if !c.reversible { // equation E-3
		gain := int(o&1 + o>>1)
		b.scale = math.Ldexp(float64(2048+mantissa), sampleBits+gain-exponent-11-1)
	}
	return b
}

func (b *subband) codeBlock(x, y int) *codeBlock {
	return &b.blocks[(y-b.grid.Min.Y)*b.grid.Dx()+x-b.grid.Min.X]
}

// half returns a subband of the resolution that has the given bounds.
func half(r image.Rectangle, o orientation) image.Rectangle {
	r = r.Add(image.Pt(int(^o&1), int(^o>>1&1)))
	return image.Rect(r.Min.X>>1, r.Min.Y>>1, r.Max.X>>1, r.Max.Y>>1)
}

// reduced returns the bounds of the resolution that is so many levels below r (B.5).
func reduced(r image.Rectangle, levels int) image.Rectangle {
	for range levels {
		r = half(r, ll)
	}
	return r
}

// cells returns the cells that r touches, given log2 of their size.
func cells(r image.Rectangle, size image.Point) image.Rectangle {
	if r.Empty() {
		return image.Rectangle{}
	}
	return image.Rect(r.Min.X>>size.X, r.Min.Y>>size.Y, (r.Max.X-1)>>size.X+1, (r.Max.Y-1)>>size.Y+1)
}

// cell returns the area of one cell, given log2 of its size.
func cell(x, y int, size image.Point) image.Rectangle {
	return image.Rect(x<<size.X, y<<size.Y, (x+1)<<size.X, (y+1)<<size.Y)
}
