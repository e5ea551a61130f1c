package tiff

import (
	"encoding/binary"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
)

// Photometric interpretations.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	palette     = 3
	separated   = 5
	ycbcr       = 6
	cieLab      = 8
	iccLab      = 9
)

// maxSamples is the most samples that a pixel may have.
const maxSamples = 16

// pixels says how the bytes of a row become channels of 8 bits.
type pixels struct {
	photometric  int
	model        canvas.Model
	alpha        canvas.Alpha
	samples      int // stored for each pixel
	used         int // the first of them, which make the picture
	depth        int // bits in each
	littleEndian bool
	differenced  bool
	palette      *[3][256]uint8
}

func newPixels(d directory, compression int) (*pixels, error) {
	px := &pixels{
		samples:      d.number(tagSamplesPerPixel, 1),
		depth:        d.number(tagBitsPerSample, 1),
		littleEndian: d.file.order == binary.LittleEndian,
	}
	usual := blackIsZero
	if px.depth == 1 {
		usual = whiteIsZero
	} else if px.samples >= 3 {
		usual = rgb
	}
	px.photometric = d.number(tagPhotometric, usual)

	depths := d.field(tagBitsPerSample)
	for i := range min(depths.count, px.samples, maxSamples) {
		if depths.at(i) != uint64(px.depth) {
			return nil, format.Unsupported("channels of different depths")
		}
	}
	switch kind := d.number(tagSampleFormat, 1); {
	case kind != 1 && kind != 4:
		return nil, format.Unsupported("signed or floating-point samples")
	case px.depth < 1 || px.depth > 16:
		return nil, format.Unsupported("%d bits a sample", px.depth)
	case px.samples > maxSamples:
		return nil, format.Unsupported("%d samples a pixel", px.samples)
	}
	// Other schemes have no predictor, whatever the tag says.
	if n := d.number(tagPredictor, 1); n > 1 && (compression == lzw || compression == deflate || compression == oldDeflate) {
		if n != 2 || px.depth%8 != 0 {
			return nil, format.Unsupported("predictor %d with %d bits a sample", n, px.depth)
		}
		px.differenced = true
	}
	return px, px.readModel(d, compression)
}

func (px *pixels) readModel(d directory, compression int) error {
	switch px.photometric {
	case whiteIsZero, blackIsZero, cieLab, iccLab: // Lightness serves as grey.
		px.model = canvas.Grey
	case rgb:
		px.model = canvas.RGB
	case separated:
		px.model = canvas.CMYK
	case ycbcr:
		px.model = canvas.YCbCr
		if compression != newJPEG && d.number(tagSubsampling, 2) != 1 {
			return format.Unsupported("subsampled YCbCr without JPEG compression")
		}
	case palette:
		return px.readPalette(d.field(tagColourMap))
	default:
		return format.Unsupported("photometric interpretation %d", px.photometric)
	}
	if px.used = px.model.Channels(); px.samples < px.used {
		return format.Invalid("too few samples a pixel")
	}
	extra := d.field(tagExtraSamples)
	if extra.count > 0 && extra.count == px.samples-px.used {
		switch extra.at(0) {
		case 1:
			px.alpha, px.used = canvas.Premultiplied, px.used+1
		case 2:
			px.alpha, px.used = canvas.Straight, px.used+1
		}
	}
	return nil
}

// readPalette indexes the colours by the sample as unpack scales it.
func (px *pixels) readPalette(colours field) error {
	n := 1 << px.depth
	if px.depth > 8 {
		return format.Unsupported("a palette of %d bits", px.depth)
	}
	if colours.count != 3*n || px.samples < 1 {
		return format.Invalid("a bad palette")
	}
	shift := 0 // Some writers store 8 bits where 16 are due.
	for i := range 3 * n {
		if colours.at(i) > 255 {
			shift = 8
		}
	}
	px.model, px.used, px.palette = canvas.RGB, 1, new([3][256]uint8)
	for i := range 3 * n {
		px.palette[i/n][i%n*255/(n-1)] = uint8(colours.at(i) >> shift)
	}
	return nil
}

// undoPredictor sums horizontal differences (section 14), in a row that has
// the given number of samples to a pixel.
func (px *pixels) undoPredictor(raw []byte, together int) {
	switch {
	case !px.differenced:
	case px.depth == 8:
		for i := together; i < len(raw); i++ {
			raw[i] += raw[i-together]
		}
	case px.littleEndian:
		for i, order := 2*together, binary.LittleEndian; i < len(raw); i += 2 {
			order.PutUint16(raw[i:], order.Uint16(raw[i:])+order.Uint16(raw[i-2*together:]))
		}
	default:
		for i, order := 2*together, binary.BigEndian; i < len(raw); i += 2 {
			order.PutUint16(raw[i:], order.Uint16(raw[i:])+order.Uint16(raw[i-2*together:]))
		}
	}
}

// unpack scales n samples of a row to 8 bits: the first one given, and then one
// in every step.
func (px *pixels) unpack(dst []uint8, n int, raw []byte, first, step int) {
	switch {
	case px.depth == 8 && step == 1:
		copy(dst[:n], raw)
	case px.depth == 1 && step == 1:
		for i, b := range raw[:(n+7)/8] {
			const ones = 0x0101010101010101
			spread := uint64(b) * 0x8040201008040201 >> 7 & ones // one bit to a byte
			binary.LittleEndian.PutUint64(dst[8*i:], spread*255)
		}
	case px.depth%8 == 0:
		size := px.depth / 8
		if raw = raw[first*size:]; px.littleEndian {
			raw = raw[size-1:]
		}
		for x := range dst[:n] {
			dst[x] = raw[x*step*size]
		}
	default:
		top := 1<<px.depth - 1
		for x := range n {
			end := (first + x*step + 1) * px.depth
			v := 0
			for _, b := range raw[(end-px.depth)/8 : (end+7)/8] {
				v = v<<8 | int(b)
			}
			dst[x] = uint8(v >> (-end & 7) & top * 255 / top)
		}
	}
}

// interpret turns unpacked samples into the channels of the model.
func (px *pixels) interpret(row [][]uint8, n int) {
	switch px.photometric {
	case whiteIsZero:
		canvas.Invert(row[0][:n])
	case palette:
		for x, v := range row[0][:n] {
			row[0][x], row[1][x], row[2][x] = px.palette[0][v], px.palette[1][v], px.palette[2][v]
		}
	}
}
