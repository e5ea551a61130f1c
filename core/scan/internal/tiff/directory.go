// Package tiff decodes TIFF 6.0 and BigTIFF as scanners write them, a row at a
// time, and reads the orientation from Exif, which has the same structure.
package tiff

import (
	"encoding/binary"

	"github.com/mistara-dev/mistara/core/scan/internal/fault"
)

const format fault.Format = "TIFF"

// Tags.
const (
	tagSubfileType     = 254
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagStripOffsets    = 273
	tagOrientation     = 274
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagPlanar          = 284
	tagT4Options       = 292
	tagPredictor       = 317
	tagColourMap       = 320
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileByteCounts  = 325
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagJPEGTables      = 347
	tagJPEGStream      = 513
	tagSubsampling     = 530
)

// A File is a TIFF file whose pages have been found.
type File struct {
	data  []byte
	order binary.ByteOrder
	word  int // bytes in an offset: 4, or 8 in BigTIFF
	pages []directory
}

// A directory is the entries that describe one picture. One without a file
// stands for the pages that were lost with the end of the file.
type directory struct {
	file    *File
	entries []byte
}

// Open finds the pages of a file. Thumbnails, masks and the smaller levels of
// a pyramid are not pages.
func Open(data []byte) (*File, error) {
	f, at := readHeader(data)
	if f == nil {
		return nil, format.Truncated()
	}
	var others []directory
	seen := map[uint64]bool{}
	for room := len(data); at != 0 && !seen[at]; {
		seen[at] = true
		var d directory
		d, at = f.readDirectory(at)
		if room -= len(d.entries); room < 0 {
			return nil, format.Invalid("its directories overlap")
		}
		const reduced, mask = 1, 4
		switch {
		case d.file == nil && len(seen) == 1:
			return nil, format.Truncated()
		case len(seen) > fault.MaxPages:
			return nil, format.TooLarge("more than %d pages", fault.MaxPages)
		case d.number(tagSubfileType, 0)&(reduced|mask) != 0:
			others = append(others, d)
		default:
			f.pages = append(f.pages, d)
		}
	}
	if len(f.pages) == 0 {
		f.pages = others
	}
	if len(f.pages) == 0 {
		return nil, format.Invalid("it holds no picture")
	}
	return f, nil
}

// Pages returns the number of pages.
func (f *File) Pages() int { return len(f.pages) }

// Orientation returns the orientation tag of an Exif block, or 1 (upright) if
// it has none that can be read.
func Orientation(exif []byte) int {
	if len(exif) > 6 && string(exif[:4]) == "Exif" {
		exif = exif[6:]
	}
	f, at := readHeader(exif)
	if f == nil {
		return 1
	}
	d, _ := f.readDirectory(at)
	return d.number(tagOrientation, 1)
}

// readHeader returns the file, or nil if it is too short, and the offset of its
// first directory.
func readHeader(data []byte) (*File, uint64) {
	if len(data) < 16 {
		return nil, 0
	}
	f := &File{data: data, order: binary.BigEndian, word: 4}
	if data[0] == 'I' {
		f.order = binary.LittleEndian
	}
	if f.order.Uint16(data[2:]) == 43 {
		f.word = 8
	}
	return f, f.uint(data[f.word:], f.word)
}

func (f *File) uint(b []byte, size int) uint64 {
	switch size {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(f.order.Uint16(b))
	case 4:
		return uint64(f.order.Uint32(b))
	}
	return f.order.Uint64(b)
}

// from returns the data from an offset on: nothing if that is past the end.
func (f *File) from(at uint64) []byte { return f.data[min(at, uint64(len(f.data))):] }

func (f *File) entrySize() int { return 4 + 2*f.word }

// readDirectory returns the directory at an offset and the offset of the next.
func (f *File) readDirectory(at uint64) (d directory, next uint64) {
	b, countSize := f.from(at), 2
	if f.word == 8 {
		countSize = 8
	}
	if len(b) < countSize {
		return directory{}, 0
	}
	count, b := f.uint(b, countSize), b[countSize:]
	if count > uint64(len(b)/f.entrySize()) {
		return directory{}, 0
	}
	size := int(count) * f.entrySize()
	if len(b) >= size+f.word {
		next = f.uint(b[size:], f.word)
	}
	return directory{f, b[:size]}, next
}

// A field is the integers of one entry.
type field struct {
	file  *File
	bytes []byte
	size  int // of one
	count int
}

// field returns the values of a tag: none if it is absent or holds no integers,
// and a count of -1 if they lie past the end of the file.
func (d directory) field(tag uint16) field {
	f := d.file
	for e := d.entries; len(e) > 0; e = e[f.entrySize():] {
		if f.order.Uint16(e) != tag {
			continue
		}
		sizes := [...]int{1: 1, 3: 2, 4: 4, 6: 1, 7: 1, 8: 2, 9: 4, 16: 8, 17: 8, 18: 0}
		size := sizes[min(int(f.order.Uint16(e[2:])), len(sizes)-1)]
		if size == 0 {
			break
		}
		count, values := f.uint(e[4:], f.word), e[4+f.word:][:f.word]
		if count > uint64(f.word/size) {
			values = f.from(f.uint(values, f.word))
		}
		if count > uint64(len(values)/size) {
			return field{count: -1}
		}
		return field{f, values[:int(count)*size], size, int(count)}
	}
	return field{}
}

func (v field) at(i int) uint64 { return v.file.uint(v.bytes[i*v.size:], v.size) }

// number returns the first value of a tag, or a default.
func (d directory) number(tag uint16, absent int) int {
	if v := d.field(tag); v.count > 0 {
		return int(min(v.at(0), 1<<31-1))
	}
	return absent
}
