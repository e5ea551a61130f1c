package tiff

import (
	"image"
	"image/draw"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
	"github.com/mistara-dev/mistara/core/scan/internal/jpeg"
)

// A page is a picture cut into tiles. A strip is a tile as wide as the picture.
type page struct {
	directory
	bounds          image.Rectangle
	tile            image.Point
	across, tiles   int // in one plane
	planes          int // 1 if the samples of a pixel lie together
	offsets, counts field
	compression     int
	reversed        bool // the lowest bit of each byte comes first
	pixels          *pixels
}

// Page decodes page i as stored, and returns it with its orientation tag.
func (f *File) Page(i int, output canvas.Output) (picture image.Image, orientation int, err error) {
	p, err := newPage(f.pages[i])
	if err != nil {
		return nil, 0, err
	}
	switch p.compression {
	case oldJPEG:
		picture, err = p.decodeOldJPEG(output)
	case newJPEG:
		picture, err = p.decodeJPEG(output)
	default:
		picture, err = p.decodeRows(output)
	}
	return picture, p.number(tagOrientation, 1), err
}

func newPage(d directory) (*page, error) {
	if d.file == nil {
		return nil, format.Truncated()
	}
	for _, tag := range []uint16{tagBitsPerSample, tagColourMap, tagJPEGTables, tagStripOffsets, tagStripByteCounts, tagTileOffsets, tagTileByteCounts} {
		if d.field(tag).count < 0 {
			return nil, format.Truncated()
		}
	}
	w, h := d.number(tagWidth, 0), d.number(tagHeight, 0)
	if err := format.CheckSize(w, h); err != nil {
		return nil, err
	}
	p := &page{
		directory:   d,
		bounds:      image.Rect(0, 0, w, h),
		tile:        image.Pt(d.number(tagTileWidth, w), d.number(tagTileHeight, min(h, d.number(tagRowsPerStrip, h)))),
		planes:      1,
		offsets:     d.field(tagTileOffsets),
		counts:      d.field(tagTileByteCounts),
		compression: d.number(tagCompression, uncompressed),
		reversed:    d.number(tagFillOrder, 1) == 2,
	}
	if p.offsets.count == 0 {
		p.offsets, p.counts = d.field(tagStripOffsets), d.field(tagStripByteCounts)
	}
	if p.tile.Y == 0 {
		p.tile.Y = h
	}
	if err := format.CheckSize(p.tile.X, p.tile.Y); err != nil {
		return nil, err
	}
	p.across = (w + p.tile.X - 1) / p.tile.X
	p.tiles = p.across * ((h + p.tile.Y - 1) / p.tile.Y)
	if int64(p.tiles)*int64(p.tile.X*p.tile.Y)/4 > int64(fault.MaxPixels) {
		return nil, format.TooLarge("its tiles reach far beyond the picture")
	}
	if p.compression == oldJPEG {
		return p, nil
	}
	var err error
	if p.pixels, err = newPixels(d, p.compression); err != nil {
		return nil, err
	}
	if d.number(tagPlanar, 1) == 2 {
		p.planes = p.pixels.samples
	}
	return p, p.checkTiles()
}

// checkTiles finds most damage before memory is taken. Blank tiles may share
// their data, but not so much that reading it all takes quadratic time.
func (p *page) checkTiles() error {
	if p.offsets.count/p.planes < p.tiles {
		return format.Invalid("strips or tiles are missing")
	}
	room := int64(len(p.file.data)) + 16*int64(p.bounds.Dx()*p.bounds.Dy())
	for i := range p.tiles * p.planes {
		if p.offsets.at(i) >= uint64(len(p.file.data)) {
			return format.Truncated()
		}
		if room -= int64(len(p.bytes(i))); room < 0 {
			return format.Invalid("its strips or tiles overlap")
		}
	}
	return nil
}

// bytes returns the data of a tile. Some writers overstate or omit its length,
// so only the decompressor can tell whether it is enough.
func (p *page) bytes(tile int) []byte {
	data := p.file.from(p.offsets.at(tile))
	if tile < p.counts.count {
		data = data[:min(p.counts.at(tile), uint64(len(data)))]
	}
	return data
}

// area returns the part of the picture that a tile holds.
func (p *page) area(tile int) image.Rectangle {
	corner := image.Pt(tile%p.across*p.tile.X, tile/p.across*p.tile.Y)
	return image.Rectangle{corner, corner.Add(p.tile)}.Intersect(p.bounds)
}

func (p *page) decodeRows(output canvas.Output) (image.Image, error) {
	px := p.pixels
	together := px.samples / p.planes
	raw := make([]byte, (p.tile.X*together*px.depth+7)/8)
	row := make([][]uint8, max(px.model.Channels()+1, px.used))
	for i := range row {
		row[i] = make([]uint8, p.tile.X+7) // Bits are unpacked eight at a time.
	}
	readers := make([]decompressor, min(p.planes, px.used))
	for i := range readers {
		var err error
		if readers[i], err = p.newDecompressor(); err != nil {
			return nil, err
		}
	}
	out := canvas.New(p.bounds.Dx(), p.bounds.Dy(), px.model, px.alpha, output)
	for tile := range p.tiles {
		for plane, r := range readers {
			if err := r.start(p.compressed(plane*p.tiles + tile)); err != nil {
				return nil, err
			}
		}
		area := p.area(tile)
		for y := area.Min.Y; y < area.Max.Y; y++ {
			for plane, r := range readers {
				if err := r.row(raw); err != nil {
					return nil, err
				}
				px.undoPredictor(raw, together)
				for i := range min(together, px.used) {
					px.unpack(row[plane+i], area.Dx(), raw, i, together)
				}
			}
			px.interpret(row, area.Dx())
			out.Put(area.Min.X, y, area.Dx(), row)
		}
		for _, r := range readers {
			if s, ok := r.(*stream); ok && s.failsChecksum(len(raw)*(p.tile.Y-area.Dy())) {
				return nil, format.Invalid("its compressed data fails its checksum")
			}
		}
	}
	return out.Picture(), nil
}

// decodeJPEG follows TIFF Technical Note 2: each tile is a JPEG stream.
func (p *page) decodeJPEG(output canvas.Output) (image.Image, error) {
	if p.planes > 1 || p.pixels.alpha != canvas.Opaque {
		return nil, format.Unsupported("JPEG compression with separate planes or transparency")
	}
	tiles := canvas.New(p.bounds.Dx(), p.bounds.Dy(), p.pixels.model, canvas.Opaque, output)
	out := tiles.Picture()
	if _, ok := out.(*image.Gray); ok {
		output = canvas.ToGray
	}
	opts := jpeg.Options{
		Output:    output,
		Tables:    p.field(tagJPEGTables).bytes,
		Raw:       p.pixels.model != canvas.YCbCr,
		MaxPixels: (p.tile.X + 32) * max(p.tile.Y+32, min(p.number(tagRowsPerStrip, 0), 1024)),
	}
	for tile := range p.tiles {
		part, _, err := jpeg.Decode(p.bytes(tile), opts)
		if err != nil {
			return nil, err
		}
		area := p.area(tile)
		if !area.Sub(area.Min).In(part.Bounds()) {
			return nil, format.Invalid("a strip or tile is too small")
		}
		if output == canvas.ToYCbCr {
			tiles.Paste(area, part)
		} else {
			paste(out.(draw.Image), area, part)
		}
	}
	if gray, ok := out.(*image.Gray); ok && p.pixels.photometric == whiteIsZero {
		canvas.Invert(gray.Pix)
	}
	return out, nil
}

// paste is [draw.Draw], which lacks a fast path for grey.
func paste(dst draw.Image, area image.Rectangle, src image.Image) {
	to, grayDst := dst.(*image.Gray)
	from, graySrc := src.(*image.Gray)
	if !grayDst || !graySrc {
		draw.Draw(dst, area, src, image.Point{}, draw.Src)
		return
	}
	for y := range area.Dy() {
		copy(to.Pix[to.PixOffset(area.Min.X, area.Min.Y+y):][:area.Dx()], from.Pix[y*from.Stride:])
	}
}

// decodeOldJPEG reads the withdrawn scheme of TIFF 6.0, section 22, in its
// common form: one whole JPEG stream.
func (p *page) decodeOldJPEG(output canvas.Output) (image.Image, error) {
	var stream []byte
	for _, offset := range []field{p.offsets, p.field(tagJPEGStream)} {
		if offset.count > 0 {
			if data := p.file.from(offset.at(0)); len(data) < 2 || data[0] == 0xff && data[1] == 0xd8 {
				stream = data
				break
			}
		}
	}
	if stream == nil {
		return nil, format.Unsupported("old-style JPEG compression without a whole JPEG stream")
	}
	picture, _, err := jpeg.Decode(stream, jpeg.Options{Output: output, MaxPixels: (p.bounds.Dx() + 32) * (p.bounds.Dy() + 32)})
	if err != nil {
		return nil, err
	}
	if !p.bounds.In(picture.Bounds()) {
		return nil, format.Unsupported("old-style JPEG compression in several pieces")
	}
	return picture.(interface {
		SubImage(image.Rectangle) image.Image
	}).SubImage(p.bounds), nil
}
