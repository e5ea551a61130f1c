package jp2

import (
	"image"
	"slices"
)

// Code-block styles (table A.19).
const (
	bypass         = 1 << iota // later passes are not arithmetic-coded
	resetContexts              // after each pass
	terminateAll               // each pass is a codeword segment
	causal                     // a stripe ignores the one below
	_                          // predictable termination
	segmentSymbols             // end each clean-up pass
	highThroughput
)

// parameters say how a tile is coded.
type parameters struct {
	order       int
	layers      int
	transformed bool // the first three components are luma and chroma
	components  []coding
}

// coding says how one component of a tile is coded.
type coding struct {
	levels     int
	block      image.Point // log2 of a code-block's size
	style      int
	reversible bool
	precincts  []byte // log2 of their size at each resolution; nil for the largest

	guard   int
	derived bool     // all the steps follow from the first
	steps   []uint16 // of each subband: 5 bits of exponent, 11 of mantissa
}

// with returns the parameters as a header changes them. What it says of one
// component outranks what it says of all (A.6).
func (p parameters) with(header []segment) (parameters, error) {
	p.components = slices.Clone(p.components)
	for _, s := range header {
		ok := true
		switch s.marker {
		case cod:
			if ok = len(s.body) > 5 && s.body[1] <= cprl; ok {
				p.order, p.layers, p.transformed = int(s.body[1]), int(be.Uint16(s.body[2:])), s.body[4] != 0
			}
			for i := range p.components {
				ok = ok && p.components[i].readStyle(s.body[0], s.body[5:])
			}
		case qcd:
			for i := range p.components {
				ok = ok && p.components[i].readSteps(s.body)
			}
		case cpb:
			return p, format.Unsupported("high-throughput coding (HTJ2K)")
		case rgn:
			return p, format.Unsupported("a region of interest")
		case poc:
			return p, format.Unsupported("changes of progression order")
		case ppm, ppt:
			return p, format.Unsupported("packed packet headers")
		}
		if !ok {
			return p, badParameters()
		}
	}
	for _, s := range header {
		if s.marker != coc && s.marker != qcc {
			continue
		}
		if len(s.body) < 2 || int(s.body[0]) >= len(p.components) {
			return p, badParameters()
		}
		c := &p.components[s.body[0]]
		if s.marker == coc && !c.readStyle(s.body[1], s.body[2:]) || s.marker == qcc && !c.readSteps(s.body[1:]) {
			return p, badParameters()
		}
	}
	return p, nil
}

func badParameters() error { return format.Invalid("bad coding parameters") }

// readStyle reads table A.15.
func (c *coding) readStyle(flags byte, body []byte) bool {
	if len(body) < 5 {
		return false
	}
	c.levels, c.block = int(body[0]), image.Pt(int(body[1])+2, int(body[2])+2)
	c.style, c.reversible, c.precincts = int(body[3]), body[4] == 1, nil
	if flags&1 != 0 {
		c.precincts = body[5:]
		if len(c.precincts) != c.levels+1 || slices.ContainsFunc(c.precincts[1:], func(b byte) bool { return b&15 == 0 || b>>4 == 0 }) {
			return false
		}
	}
	return c.levels <= 32 && c.block.X+c.block.Y <= 12 && c.style < highThroughput && body[4] <= 1
}

// readSteps reads tables A.28 to A.30.
func (c *coding) readSteps(body []byte) bool {
	if len(body) < 2 || len(body) > 1+2*(3*32+1) {
		return false
	}
	style := body[0] & 31
	c.guard, c.derived, c.steps = int(body[0]>>5), style == 1, nil
	for body = body[1:]; style == 0 && len(body) > 0; body = body[1:] {
		c.steps = append(c.steps, uint16(body[0]>>3)<<11)
	}
	for ; len(body) >= 2; body = body[2:] {
		c.steps = append(c.steps, be.Uint16(body))
	}
	return style <= 2 && len(c.steps) > 0
}

// step returns the exponent and the mantissa of a subband's quantisation step
// (E.1.1).
func (c *coding) step(resolution int, o orientation) (exponent, mantissa int) {
	above := max(resolution-1, 0)
	if c.derived {
		return int(c.steps[0]>>11) - above, int(c.steps[0] & 2047)
	}
	s := c.steps[3*above+int(o)]
	return int(s >> 11), int(s & 2047)
}

// precinct returns log2 of a precinct's size.
func (c *coding) precinct(resolution int) image.Point {
	if c.precincts == nil {
		return image.Pt(15, 15)
	}
	return image.Pt(int(c.precincts[resolution]&15), int(c.precincts[resolution]>>4))
}

// check tells whether the headers have said all that is needed.
func (p parameters) check() error {
	for _, c := range p.components {
		if p.layers == 0 || len(c.steps) == 0 || !c.derived && len(c.steps) < 3*c.levels+1 {
			return badParameters()
		}
	}
	return nil
}
