// Package jpeg decodes the Huffman-coded sequential and progressive JPEG of
// ITU-T T.81, whose sections the comments cite.
//
// It exists for speed. For a grey picture it transforms the luma alone and
// passes over the chroma. All arithmetic is on 64-bit integers, which
// WebAssembly runs best and which give the same pixels everywhere.
package jpeg

import (
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
)

const format fault.Format = "JPEG"

// Options say what is wanted, and what a container knows about the stream.
type Options struct {
	// Output is the kind of picture that is wanted.
	Output canvas.Output
	// Tables is a stream of tables only, which the picture relies on (B.5).
	Tables []byte
	// Raw says that three components are RGB, and four are CMYK with 0 for no
	// ink, unless the stream is marked otherwise. TIFF stores them so.
	Raw bool
	// MaxPixels, if not 0, is the most that the container has room for.
	MaxPixels int
}

// Decode returns the picture, whose rows may be padded unless it is RGBA, and
// the Exif block if there is one.
func Decode(data []byte, opts Options) (picture image.Image, exif []byte, err error) {
	d := &decoder{opts: opts, transform: noTransform}
	if opts.Tables != nil {
		if err := d.readMarkers(opts.Tables); err != nil {
			return nil, nil, err
		}
	}
	if err := d.readMarkers(data); err != nil {
		return nil, nil, err
	}
	if len(d.scans) == 0 {
		return nil, nil, format.Invalid("it holds no picture")
	}
	if err := d.decode(len(data)); err != nil {
		return nil, nil, err
	}
	return d.picture(), d.exif, nil
}

type decoder struct {
	opts          Options
	width, height int
	progressive   bool
	components    []*component
	wanted        int // how many of the components are decoded
	maxH, maxV    int // the greatest sampling factors

	quantisation [4]*[64]uint16 // in zigzag order
	huffman      [2][4]*huffman // DC, AC
	interval     int            // MCUs between restart markers
	scans        []*scan

	jfif      bool
	transform int // from Adobe's marker
	exif      []byte
}

type component struct {
	index        int
	id           byte
	h, v         int // sampling factors
	table        int // of quantisation
	across, down int // blocks, padded to whole MCUs

	steps    *[64]step // set by its first scan
	finished uint64    // the coefficients whose last bit has come
	pix      []uint8   // [8*down][8*across]; nil if not wanted
}

// Values of decoder.transform.
const (
	noTransform   = -1
	untransformed = 0
	ycck          = 2
)

// decode takes the memory of the components that are wanted and fills it,
// provided that a file of this size can hold them: a block takes a bit at least.
func (d *decoder) decode(size int) error {
	d.wanted = len(d.components)
	if d.model() == canvas.YCbCr && d.opts.Output == canvas.ToGray {
		d.wanted = 1
	}
	for _, c := range d.components[:d.wanted] {
		if across, down := d.extent(c); across*down/8 > size {
			return format.Truncated()
		}
		if c.steps == nil {
			return format.Invalid("a component is missing")
		}
		c.pix = make([]uint8, 64*c.across*c.down)
	}
	d.scans = slices.DeleteFunc(d.scans, func(s *scan) bool { return s.parts[0].index >= d.wanted })
	if d.progressive {
		return d.decodeProgressive()
	}
	for _, s := range d.scans {
		if err := s.decodeRows(0, s.down, s.readMCUs); err != nil {
			return err
		}
	}
	return nil
}

// model returns the colour model, by the conventions of JFIF and Adobe.
func (d *decoder) model() canvas.Model {
	switch c := d.components; {
	case len(c) == 1:
		return canvas.Grey
	case len(c) == 4:
		return canvas.CMYK
	case d.jfif:
		return canvas.YCbCr
	case d.transform == untransformed,
		d.transform == noTransform && (d.opts.Raw || c[0].id == 'R' && c[1].id == 'G' && c[2].id == 'B'):
		return canvas.RGB
	}
	return canvas.YCbCr
}

// picture assembles the decoded components.
func (d *decoder) picture() image.Image {
	model := d.model()
	if c := d.components[0]; c.h == d.maxH && c.v == d.maxV {
		luma := &image.Gray{Pix: c.pix, Stride: 8 * c.across, Rect: image.Rect(0, 0, d.width, d.height)}
		if d.wanted == 1 {
			return luma
		}
		if b, r := d.components[1], d.components[2]; model == canvas.YCbCr && d.opts.Output == canvas.ToYCbCr && b.h == r.h && b.v == r.v {
			cb, stride := d.plane(b).Halve(luma.Rect.Max)
			cr, _ := d.plane(r).Halve(luma.Rect.Max)
			return canvas.WithChroma(luma, cb, cr, stride)
		}
	}
	if d.wanted == 1 {
		model = canvas.Grey
	}
	out := canvas.New(d.width, d.height, model, canvas.Opaque, d.opts.Output)
	row := make([][]uint8, d.wanted)
	for i := range row {
		row[i] = make([]uint8, d.width)
	}
	for y := range d.height {
		for i, c := range d.components[:d.wanted] {
			d.plane(c).Row(row[i], y)
		}
		if model == canvas.CMYK {
			d.toInk(row)
		}
		out.Put(0, y, d.width, row)
	}
	return out.Picture()
}

// toInk turns four stored components into amounts of ink.
func (d *decoder) toInk(row [][]uint8) {
	if d.transform == ycck {
		canvas.ToRGB(row[0], row[1], row[2])
	}
	for i, channel := range row {
		// Adobe's files hold the negative, and so does the RGB of YCCK.
		if negative := d.transform == ycck && i < 3; negative == d.opts.Raw {
			canvas.Invert(channel)
		}
	}
}

func (d *decoder) plane(c *component) canvas.Plane {
	return canvas.Plane{Pix: c.pix, Stride: 8 * c.across, H: c.h, V: c.v, MaxH: d.maxH, MaxV: d.maxV}
}
