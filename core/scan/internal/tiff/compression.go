package tiff

import (
	"bytes"
	plainlzw "compress/lzw"
	"compress/zlib"
	"errors"
	"io"
	"math/bits"

	tifflzw "golang.org/x/image/tiff/lzw"
)

// Compression schemes.
const (
	uncompressed = 1
	huffmanRuns  = 2
	group3       = 3
	group4       = 4
	lzw          = 5
	oldJPEG      = 6
	newJPEG      = 7
	deflate      = 8
	packBits     = 32773
	oldDeflate   = 32946
)

// A decompressor yields the rows of one tile after another.
type decompressor interface {
	start(tile []byte) error
	row(dst []byte) error
}

// compressed returns the data of a tile with the highest bit of each byte first.
func (p *page) compressed(tile int) []byte {
	data := p.bytes(tile)
	if !p.reversed {
		return data
	}
	turned := make([]byte, len(data))
	for i, b := range data {
		turned[i] = bits.Reverse8(b)
	}
	return turned
}

func (p *page) newDecompressor() (decompressor, error) {
	switch p.compression {
	case uncompressed, lzw, deflate, oldDeflate, packBits:
		return &stream{compression: p.compression}, nil
	case huffmanRuns, group3, group4:
		if p.pixels.depth != 1 || p.pixels.samples != 1 {
			return nil, format.Invalid("fax compression of a picture that is not black and white")
		}
		return &fax{compression: p.compression, mixed: p.number(tagT4Options, 0)&1 != 0, width: p.tile.X}, nil
	}
	names := map[int]string{34661: "JBIG", 34712: "JPEG 2000", 34925: "LZMA", 50000: "Zstandard", 50001: "WebP"}
	if name, ok := names[p.compression]; ok {
		return nil, format.Unsupported("%s compression", name)
	}
	return nil, format.Unsupported("compression scheme %d", p.compression)
}

// A stream is a scheme that knows bytes and no rows.
type stream struct {
	compression int
	reader      io.Reader
}

func (s *stream) start(tile []byte) (err error) {
	source := bytes.NewReader(tile)
	switch s.compression {
	case uncompressed:
		s.reader = source
	case packBits:
		s.reader = &runReader{data: tile}
	case lzw:
		if len(tile) > 1 && tile[0] == 0 && tile[1]&1 != 0 { // as written before TIFF 6.0
			s.reader = plainlzw.NewReader(source, plainlzw.LSB, 8)
		} else {
			s.reader = tifflzw.NewReader(source, tifflzw.MSB, 8)
		}
	default:
		if used, ok := s.reader.(zlib.Resetter); ok {
			err = used.Reset(source, nil)
		} else {
			s.reader, err = zlib.NewReader(source)
		}
	}
	return explain(err)
}

func (s *stream) row(dst []byte) error {
	_, err := io.ReadFull(s.reader, dst)
	return explain(err)
}

// failsChecksum reads the rest of a Deflate tile, whose checksum comes after the
// given number of bytes of padding. Some writers omit it, or pad a short last
// strip to its full height, and neither is an error.
func (s *stream) failsChecksum(padding int) bool {
	if _, ok := s.reader.(zlib.Resetter); !ok {
		return false
	}
	const slack = 1 << 20
	_, err := io.CopyN(io.Discard, s.reader, int64(padding)+slack)
	return err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF)
}

func explain(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return format.Truncated()
	}
	return corrupt()
}

func corrupt() error { return format.Invalid("its compressed data is corrupt") }

// A runReader expands PackBits (section 9).
type runReader struct {
	data    []byte
	pending []byte
	repeats [128]byte
}

func (r *runReader) Read(dst []byte) (int, error) {
	for len(r.pending) == 0 {
		if len(r.data) < 2 {
			return 0, io.EOF
		}
		switch n := int(int8(r.data[0])); {
		case n >= 0:
			end := min(2+n, len(r.data))
			r.pending, r.data = r.data[1:end], r.data[end:]
		case n == -128:
			r.data = r.data[1:]
		default:
			r.pending = r.repeats[:1-n]
			for i := range r.pending {
				r.pending[i] = r.data[1]
			}
			r.data = r.data[2:]
		}
	}
	n := copy(dst, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}
