package iiif

import (
	"math"
	"slices"
)

const (
	// enoughSide is the long side of a copy that shows a page's lines well. Where a
	// server does not give the full size at once, such a copy spares it many tiles.
	enoughSide = 2500
	// SmallSide is the long side below which a copy may be too small to show a page's lines.
	SmallSide = 1000

	maxPixels = 400_000_000
	maxTiles  = 4096
)

// A Copy is a way to fetch the whole image at one size.
type Copy struct {
	Size
	Parts []Part `json:"parts"`
}

// A Part is one request of a copy.
type Part struct {
	Size           // of the answer
	X       int    `json:"x"` // where it goes in the copy
	Y       int    `json:"y"`
	Area    Area   `json:"area"`
	Address string `json:"address"`
}

// Copies returns ways to fetch the whole image. The first is the best, and each
// of the others is for when the server refuses those before it: tiles in place of
// one request, and then smaller sizes.
//
// The best copy is from side/2 to side pixels long if the server has one. With a
// side of 0 it is the largest that one request gets, unless that is too small for
// finding lines and tiles give more. There are none if the image is too large.
func (s *Service) Copies(side int) (copies []Copy) {
	add := func(c Copy) {
		same := func(o Copy) bool { return o.Size == c.Size && len(o.Parts) == len(c.Parts) }
		if len(c.Parts) > 0 && c.area() <= maxPixels && !slices.ContainsFunc(copies, same) {
			copies = append(copies, c)
		}
	}
	tiles := s.tiles(side)
	whole := s.wholeSize(side, tiles.Size)
	switch {
	case side == 0 && whole != s.full() && whole.long() < enoughSide && tiles.Width > whole.Width,
		side > 0 && whole != tiles.Size && (!s.AnySize || !s.allows(tiles.Size)):
		add(tiles)
		add(s.single(whole))
	default:
		add(s.single(whole))
		add(tiles)
	}
	if len(copies) == 0 {
		add(s.single(s.full())) // Even level 0 must serve it.
	}
	smaller := slices.Clone(s.Sizes)
	for _, long := range []int{SmallSide, 1500, enoughSide} {
		if size := s.scaled(float64(long+1) / float64(s.full().long())); s.AnySize && s.allows(size) {
			smaller = append(smaller, size)
		}
	}
	slices.SortFunc(smaller, func(a, b Size) int { return b.Width - a.Width })
	for i, size := range smaller {
		if size.Width < whole.Width && (i == 0 || size.long() >= SmallSide || smaller[i-1].Width >= whole.Width) {
			add(s.single(size))
		}
	}
	return copies
}

func (s *Service) scaled(scale float64) Size {
	width := max(1, math.Floor(float64(s.Width)*scale))
	return Size{int(width), max(1, int(math.Round(width*float64(s.Height)/float64(s.Width))))}
}

// wholeSize returns the size to ask for in one request, given that of the tiles.
// It is zero if there is none.
func (s *Service) wholeSize(side int, tiled Size) Size {
	if side > 0 && s.allows(tiled) && (s.AnySize && tiled.Width > 0 || slices.Contains(s.Sizes, tiled)) {
		if s.AnySize && tiled.long() > side { // A thumbnail is smaller than a tile.
			return s.scaled(float64(side) / float64(s.full().long()))
		}
		return tiled
	}
	if s.AnySize {
		if s.allows(s.full()) {
			return s.full()
		}
		w, h := float64(s.Width), float64(s.Height)
		// A pixel is left for the server's rounding.
		return s.scaled(min(float64(s.Limit.Width)/w, float64(s.Limit.Height)/h, math.Sqrt(float64(s.MaxArea)/(w*h))) - 1/w)
	}
	sizes := s.Sizes
	// Folders of tiles often lack the full size, which the specification demands.
	if len(s.Levels) == 0 && s.allows(s.full()) {
		sizes = append(slices.Clip(sizes), s.full())
	}
	if i := slices.IndexFunc(sizes, func(size Size) bool { return side > 0 && size.long() > side/2 }); i >= 0 {
		return sizes[i]
	}
	return append([]Size{{}}, sizes...)[len(sizes)]
}

func (s *Service) single(size Size) Copy {
	if size.Width == 0 {
		return Copy{}
	}
	all := Area{0, 0, s.Width, s.Height}
	return Copy{size, []Part{{Size: size, Area: all, Address: s.Address(all, size)}}}
}

// tiles returns the finest level that is no longer than side or, for a side of 0,
// the coarsest that is large enough.
func (s *Service) tiles(side int) Copy {
	if len(s.Levels) == 0 {
		return Copy{}
	}
	long, level := s.full().long(), s.Levels[0]
	for _, l := range s.Levels {
		if side > 0 && long > side*level.Factor || side == 0 && long/l.Factor >= enoughSide {
			level = l
		}
	}
	ceil := func(a, b int) int { return (a + b - 1) / b }
	f := level.Factor
	c := Copy{Size: Size{ceil(s.Width, f), ceil(s.Height, f)}}
	if ceil(c.Width, level.TileWidth)*ceil(c.Height, level.TileHeight) > maxTiles {
		return Copy{}
	}
	for y := 0; y < c.Height; y += level.TileHeight {
		for x := 0; x < c.Width; x += level.TileWidth {
			size := Size{min(level.TileWidth, c.Width-x), min(level.TileHeight, c.Height-y)}
			area := Area{x * f, y * f, min(s.Width, (x+size.Width)*f), min(s.Height, (y+size.Height)*f)}
			c.Parts = append(c.Parts, Part{size, x, y, area, s.Address(area, size)})
		}
	}
	return c
}
