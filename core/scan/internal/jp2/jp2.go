// Package jp2 decodes JPEG 2000 Part 1 (ITU-T T.800, whose sections the
// comments cite), as a JP2 file or as a bare codestream.
//
// Rows are pulled through the inverse wavelet transform one at a time, and
// code-blocks are decoded only when a row needs them, so that even a picture of
// one tile costs little more than its own pixels.
package jp2

import (
	"encoding/binary"
	"image"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
)

const format fault.Format = "JPEG 2000"

var be = binary.BigEndian

// Decode returns the picture and its full size. If minSide is positive, the picture
// is the lowest resolution in the file whose long side has that many pixels.
func Decode(data []byte, output canvas.Output, minSide int) (_ image.Image, full image.Point, _ error) {
	f := file{codestream: data}
	if len(data) > 0 && data[0] != 0xff {
		f.codestream = nil
		if err := f.readBoxes(data, true); err != nil {
			return nil, full, err
		}
	}
	c, err := readCodestream(f.codestream)
	if err != nil {
		return nil, full, err
	}
	model, alpha, channels, err := f.channels(c.components)
	if err != nil {
		return nil, full, err
	}
	if c.discarded, err = c.levelsToDiscard(minSide); err != nil {
		return nil, full, err
	}
	area := reduced(c.bounds, c.discarded)
	p := painter{
		codestream: c,
		origin:     area.Min,
		canvas:     canvas.New(area.Dx(), area.Dy(), model, alpha, output),
		model:      model,
		channels:   channels,
		output:     output,
	}
	for i := range c.tiles {
		if err := p.paintTile(i); err != nil {
			return nil, full, err
		}
	}
	return p.canvas.Picture(), c.bounds.Size(), nil
}

// levelsToDiscard returns how often the picture can be halved, which every tile and
// component must allow.
func (c *codestream) levelsToDiscard(minSide int) (levels int, _ error) {
	for minSide > 0 {
		if r := reduced(c.bounds, levels+1); max(r.Dx(), r.Dy()) < max(2, minSide) || r.Empty() {
			break
		}
		levels++
	}
	for i := 0; i < len(c.tiles) && levels > 0; i++ {
		p, err := c.main.with(c.tiles[i].header)
		if err != nil {
			return 0, err
		}
		for _, coding := range p.components {
			levels = min(levels, coding.levels)
		}
	}
	return levels, nil
}

// A file is what the boxes say (annex I).
type file struct {
	codestream  []byte
	space       uint32 // the enumerated colour space, or 0
	definitions []byte // of channels, six bytes each
}

func (f *file) readBoxes(data []byte, top bool) error {
	for len(data) >= 8 && f.codestream == nil {
		size, kind, body := uint64(be.Uint32(data)), string(data[4:8]), data[8:]
		if size == 1 && len(body) >= 8 {
			size, body = be.Uint64(body), body[8:]
		}
		if size == 0 || size > uint64(len(data)) {
			size = uint64(len(data)) // The codestream tells if it is cut short.
		}
		header := len(data) - len(body)
		if int(size) < header {
			return format.Invalid("a box is too short")
		}
		body, data = data[header:size], data[size:]
		switch {
		case kind == "jp2c":
			f.codestream = body
		case kind == "jp2h" && top:
			if err := f.readBoxes(body, false); err != nil {
				return err
			}
		case kind == "colr" && len(body) >= 7 && body[0] == 1 && f.space == 0:
			f.space = be.Uint32(body[3:])
		case kind == "cdef" && len(body) >= 2:
			f.definitions = body[2:]
		case kind == "pclr":
			return format.Unsupported("a palette")
		}
	}
	return nil
}

// channels returns the colour model, and the component of each of its channels.
func (f *file) channels(components []component) (model canvas.Model, alpha canvas.Alpha, channels []int, err error) {
	const cmyk, lab, sYCC = 12, 14, 18
	switch {
	case len(components) < 3, f.space == lab: // Lightness serves as grey.
		model = canvas.Grey
	case f.space == cmyk && len(components) >= 4:
		model = canvas.CMYK
	case f.space == sYCC, components[1].step != components[0].step:
		model = canvas.YCbCr
	default:
		model = canvas.RGB
	}
	channels = []int{0, 1, 2, 3}[:model.Channels()]
	for d := f.definitions; len(d) >= 6; d = d[6:] {
		index, kind, colour := int(be.Uint16(d)), be.Uint16(d[2:]), int(be.Uint16(d[4:]))
		switch {
		case index >= len(components):
			return 0, 0, nil, format.Invalid("a channel has no component")
		case kind == 0 && colour >= 1 && colour <= model.Channels():
			channels[colour-1] = index
		case kind == 1 && alpha == canvas.Opaque:
			alpha, channels = canvas.Straight, append(channels, index)
		case kind == 2 && alpha == canvas.Opaque:
			alpha, channels = canvas.Premultiplied, append(channels, index)
		}
	}
	return model, alpha, channels, nil
}
