package jp2

import (
	"image"
	"slices"
)

// Markers (table A.2).
const (
	soc = 0xff4f
	cpb = 0xff50 // CAP, of T.814
	siz = 0xff51
	cod = 0xff52
	coc = 0xff53
	qcd = 0xff5c
	qcc = 0xff5d
	rgn = 0xff5e
	poc = 0xff5f
	ppm = 0xff60
	ppt = 0xff61
	sot = 0xff90
	sop = 0xff91
	eph = 0xff92
	sod = 0xff93
)

const (
	maxComponents = 8
	maxDepth      = 16
	// maxCoordinate keeps all the arithmetic on the reference grid in range.
	maxCoordinate = 1 << 24
)

type codestream struct {
	bounds     image.Rectangle // on the reference grid (B.2)
	firstTile  image.Rectangle
	across     int // tiles
	components []component
	main       parameters
	tiles      []tileData
	discarded  int // the highest resolutions, which are not decoded
}

type component struct {
	depth int
	step  image.Point // between samples, on the reference grid
}

// tileData is a tile's parts, still undecoded.
type tileData struct {
	header   []segment
	bodies   [][]byte
	promised int // how many parts there are, if stated
}

type segment struct {
	marker uint16
	body   []byte
}

// readHeader returns the marker segments before the given marker, and the data
// from that marker on.
func readHeader(data []byte, until uint16) (header []segment, rest []byte, err error) {
	for len(data) >= 2 && be.Uint16(data) != until {
		if len(data) < 4 || 2+int(be.Uint16(data[2:])) > len(data) {
			return nil, nil, format.Truncated()
		}
		end := 2 + int(be.Uint16(data[2:]))
		if data[0] != 0xff || end < 4 {
			return nil, nil, format.Invalid("a marker is missing")
		}
		header, data = append(header, segment{be.Uint16(data), data[4:end]}), data[end:]
	}
	if len(data) < 2 {
		return nil, nil, format.Truncated()
	}
	return header, data, nil
}

// readCodestream reads the main header and finds the tiles (A.3).
func readCodestream(data []byte) (*codestream, error) {
	if len(data) < 4 {
		return nil, format.Truncated()
	}
	if be.Uint16(data) != soc || be.Uint16(data[2:]) != siz {
		return nil, format.Invalid("the codestream has no size")
	}
	header, data, err := readHeader(data[2:], sot)
	if err != nil {
		return nil, err
	}
	c := new(codestream)
	if err := c.readSize(header[0].body); err != nil {
		return nil, err
	}
	c.main.components = make([]coding, len(c.components))
	if c.main, err = c.main.with(header); err != nil {
		return nil, err
	}
	for len(data) >= 2 && be.Uint16(data) == sot {
		if data, err = c.readTilePart(data); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(c.tiles, func(t tileData) bool { return len(t.bodies) < max(t.promised, 1) }) {
		return nil, format.Truncated()
	}
	return c, nil
}

// readSize reads the SIZ segment (A.5.1).
func (c *codestream) readSize(body []byte) error {
	bad := func() error { return format.Invalid("a bad size segment") }
	if len(body) < 39 || len(body) != 36+3*int(be.Uint16(body[34:])) {
		return bad()
	}
	point := func(at int) image.Point {
		return image.Pt(int(min(be.Uint32(body[at:]), maxCoordinate)), int(min(be.Uint32(body[at+4:]), maxCoordinate)))
	}
	c.bounds = image.Rectangle{point(10), point(2)}
	c.firstTile = image.Rectangle{point(26), point(26).Add(point(18))}
	if err := format.CheckSize(c.bounds.Dx(), c.bounds.Dy()); err != nil {
		return err
	}
	if !c.bounds.Min.In(c.firstTile) {
		return bad()
	}
	c.across = ceilDiv(c.bounds.Max.X-c.firstTile.Min.X, c.firstTile.Dx())
	down := ceilDiv(c.bounds.Max.Y-c.firstTile.Min.Y, c.firstTile.Dy())
	if down > 0xffff/c.across {
		return bad()
	}
	c.tiles = make([]tileData, c.across*down)
	for p := body[36:]; len(p) > 0; p = p[3:] {
		next := component{depth: int(p[0]&127) + 1, step: image.Pt(int(p[1]), int(p[2]))}
		switch {
		case next.step.X == 0 || next.step.Y == 0:
			return bad()
		case next.depth > maxDepth:
			return format.Unsupported("%d bits a sample", next.depth)
		case len(c.components) == maxComponents:
			return format.Unsupported("more than %d components", maxComponents)
		}
		c.components = append(c.components, next)
	}
	return nil
}

// readTilePart reads the tile-part that data starts with (A.4.2), and returns
// what follows it.
func (c *codestream) readTilePart(data []byte) ([]byte, error) {
	if len(data) < 14 || uint64(be.Uint32(data[6:])) > uint64(len(data)) {
		return nil, format.Truncated()
	}
	index, size := int(be.Uint16(data[4:])), int(be.Uint32(data[6:]))
	if size == 0 {
		size = len(data)
	}
	if index >= len(c.tiles) || size < 14 {
		return nil, format.Invalid("a bad tile-part")
	}
	header, body, err := readHeader(data[12:size], sod)
	if err != nil {
		return nil, err
	}
	t := &c.tiles[index]
	t.header, t.bodies, t.promised = append(t.header, header...), append(t.bodies, body[2:]), max(t.promised, int(data[11]))
	return data[size:], nil
}

// tileBounds returns a tile's place on the reference grid (B.3).
func (c *codestream) tileBounds(i int) image.Rectangle {
	return c.firstTile.Add(image.Pt(i%c.across*c.firstTile.Dx(), i/c.across*c.firstTile.Dy())).Intersect(c.bounds)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
