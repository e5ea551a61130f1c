package jpeg

import (
	"bytes"
	"encoding/binary"
)

// Markers (table B.1).
const (
	sof0  = 0xc0 // baseline
	sof1  = 0xc1 // extended sequential
	sof2  = 0xc2 // progressive
	sof3  = 0xc3 // lossless
	dht   = 0xc4
	sof7  = 0xc7
	sof15 = 0xcf
	rst0  = 0xd0
	rst7  = 0xd7
	soi   = 0xd8
	eoi   = 0xd9
	sos   = 0xda
	dqt   = 0xdb
	dri   = 0xdd
	app0  = 0xe0
	app1  = 0xe1
	app14 = 0xee
)

// nextMarker returns the code of the first marker in data and what follows it,
// or 0 if there is none.
func nextMarker(data []byte) (marker byte, rest []byte) {
	for {
		i := bytes.IndexByte(data, 0xff)
		if i < 0 || i+1 == len(data) {
			return 0, nil
		}
		if m := data[i+1]; m != 0 && m != 0xff {
			return m, data[i+2:]
		}
		data = data[i+1:]
	}
}

// readMarkers reads a stream to its end (B.2).
func (d *decoder) readMarkers(data []byte) error {
	for {
		marker, rest := nextMarker(data)
		switch {
		case marker == eoi, marker == 0 && d.finished():
			return nil
		case marker == 1, marker >= rst0 && marker <= soi:
			data = rest
			continue
		case len(rest) < 2 || int(binary.BigEndian.Uint16(rest)) > len(rest):
			return format.Truncated()
		}
		size := int(binary.BigEndian.Uint16(rest))
		if size < 2 {
			return format.Invalid("a segment is too short")
		}
		var err error
		if marker == sos {
			data, err = d.readScan(rest[2:size], rest[size:])
		} else {
			data, err = rest[size:], d.readSegment(marker, rest[2:size], rest[size:])
		}
		if err != nil {
			return err
		}
	}
}

// finished tells whether every bit of every component has come, so that a
// missing end marker does not matter.
func (d *decoder) finished() bool {
	for _, c := range d.components {
		if c.finished != ^uint64(0) {
			return false
		}
	}
	return len(d.scans) > 0
}

func (d *decoder) readSegment(marker byte, body, rest []byte) error {
	switch {
	case marker == sof0, marker == sof1, marker == sof2:
		d.progressive = marker == sof2
		return d.readFrame(body, rest)
	case marker == dht:
		return d.readHuffman(body)
	case marker >= sof3 && marker <= sof7:
		return format.Unsupported("lossless or hierarchical coding")
	case marker > sof7 && marker <= sof15:
		return format.Unsupported("arithmetic coding")
	case marker == dqt:
		return d.readQuantisation(body)
	case marker == dri && len(body) >= 2:
		d.interval = int(binary.BigEndian.Uint16(body))
	case marker == app0 && bytes.HasPrefix(body, []byte("JFIF\x00")):
		d.jfif = true
	case marker == app1 && bytes.HasPrefix(body, []byte("Exif\x00")) && d.exif == nil:
		d.exif = body
	case marker == app14 && bytes.HasPrefix(body, []byte("Adobe")) && len(body) >= 12:
		d.transform = int(body[11])
	}
	return nil
}

// readFrame reads the frame header (B.2.2).
func (d *decoder) readFrame(body, rest []byte) error {
	if d.components != nil || len(body) < 6 || len(body) != 6+3*int(body[5]) {
		return format.Invalid("a bad frame header")
	}
	if body[0] != 8 {
		return format.Unsupported("%d bits a sample", body[0])
	}
	if n := body[5]; n != 1 && n != 3 && n != 4 {
		return format.Unsupported("%d components", n)
	}
	d.height, d.width = int(binary.BigEndian.Uint16(body[1:])), int(binary.BigEndian.Uint16(body[3:]))
	if d.height == 0 { // A sheet-fed scanner gives it afterwards (B.2.5).
		if _, lines, _ := bytes.Cut(rest, []byte("\xff\xdc\x00\x04")); len(lines) >= 2 {
			d.height = int(binary.BigEndian.Uint16(lines))
		}
	}
	if err := format.CheckSize(d.width, d.height); err != nil {
		return err
	}
	if d.opts.MaxPixels > 0 && d.width*d.height > d.opts.MaxPixels {
		return format.Invalid("it is larger than its container says")
	}
	for p := body[6:]; len(p) > 0; p = p[3:] {
		c := &component{index: len(d.components), id: p[0], h: int(p[1] >> 4), v: int(p[1] & 15), table: int(p[2])}
		if c.h < 1 || c.h > 4 || c.v < 1 || c.v > 4 || c.table > 3 {
			return format.Invalid("a bad frame header")
		}
		if len(body) == 9 { // A lone component has one block to an MCU (A.2.2).
			c.h, c.v = 1, 1
		}
		d.maxH, d.maxV = max(d.maxH, c.h), max(d.maxV, c.v)
		d.components = append(d.components, c)
	}
	for _, c := range d.components {
		c.across, c.down = c.h*ceilDiv(d.width, 8*d.maxH), c.v*ceilDiv(d.height, 8*d.maxV)
	}
	return nil
}

// extent returns the number of a component's blocks that touch the picture.
func (d *decoder) extent(c *component) (across, down int) {
	return ceilDiv(d.width*c.h, 8*d.maxH), ceilDiv(d.height*c.v, 8*d.maxV)
}

// readQuantisation reads quantisation tables (B.2.4.1).
func (d *decoder) readQuantisation(body []byte) error {
	for len(body) > 0 {
		size, id := int(body[0]>>4)+1, body[0]&15
		if size > 2 || id > 3 || len(body) < 1+64*size {
			return format.Invalid("a bad quantisation table")
		}
		table := new([64]uint16)
		for i, b := range body[1 : 1+64*size] {
			table[i/size] = table[i/size]<<8 | uint16(b)
		}
		d.quantisation[id], body = table, body[1+64*size:]
	}
	return nil
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
