package scan_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/mistara-dev/mistara/core/scan"
)

func writeJPEG(w io.Writer, m image.Image) error {
	return jpeg.Encode(w, m, &jpeg.Options{Quality: 100})
}
func writeGIF(w io.Writer, m image.Image) error { return gif.Encode(w, m, nil) }
func writeTIFF(w io.Writer, m image.Image) error {
	return tiff.Encode(w, m, &tiff.Options{Compression: tiff.Deflate})
}

// translucent returns a picture with every opacity, and how it looks on white.
func translucent() (veiled *image.NRGBA, overWhite *image.RGBA) {
	p := pattern(75, 53)
	veiled = &image.NRGBA{Pix: p.Pix, Stride: p.Stride, Rect: p.Rect}
	for i := 3; i < len(p.Pix); i += 4 {
		veiled.Pix[i] = uint8(i / 4)
	}
	overWhite = image.NewRGBA(p.Rect)
	draw.Draw(overWhite, p.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(overWhite, p.Rect, veiled, image.Point{}, draw.Over)
	return veiled, overWhite
}

func TestKindsOfPixel(t *testing.T) {
	p := pattern(75, 53)
	as := func(dst draw.Image) image.Image {
		draw.Draw(dst, p.Rect, p, image.Point{}, draw.Src)
		return dst
	}
	paletted := as(image.NewPaletted(p.Rect, palette.Plan9))
	veiled, overWhite := translucent()
	for name, c := range map[string]struct{ stored, seen image.Image }{
		"grey": {grey(p), grey(p)}, "grey of 16 bits": {as(image.NewGray16(p.Rect)), grey(p)},
		"RGB": {p, p}, "RGB of 16 bits": {as(image.NewRGBA64(p.Rect)), p}, "palette": {paletted, paletted},
		"alpha": {veiled, overWhite}, "premultiplied alpha": {rgba(veiled), overWhite},
	} {
		t.Run(name, func(t *testing.T) {
			for _, data := range [][]byte{asPNG(c.stored), encoded(writeTIFF, c.stored)} {
				checkGray(t, data, c.seen, 3) // Go rounds opacity down at each step.
				checkColour(t, data, c.seen, 3)
			}
		})
	}
	checkGray(t, encoded(bmp.Encode, p), p, 1)
	checkGray(t, encoded(writeGIF, paletted), paletted, 1)
	checkGray(t, encoded(writeJPEG, p), p, 2)
}

func TestYCbCrOfAFileWithoutColourIsGrey(t *testing.T) {
	p := grey(pattern(75, 53))
	for _, data := range [][]byte{asPNG(p), asPNG(rgba(p)), encoded(writeJPEG, p), encoded(writeTIFF, rgba(p))} {
		if got, ok := must(open(t, data).YCbCr(0)).(*image.Gray); !ok {
			t.Errorf("got a %T", got)
		}
	}
}

func TestStoredPixelsAndTheirTag(t *testing.T) {
	p := pattern(76, 54)
	for tag := range uint32(10) {
		d := open(t, asTIFF(rgb(p), greyPage(76, 54, field{274, tag}, field{262, 2}, field{277, 3})))
		checkYCbCr(t, d)
		stored, orientation, err := d.Stored(0)
		if want := max(1, tag%9); err != nil || stored.Bounds() != p.Rect || orientation != scan.Orientation(want) {
			t.Errorf("tag %d: orientation %d, %v", tag, orientation, err)
		}
	}
}

func TestDeflateTIFFWithAWrongChecksum(t *testing.T) {
	p := grey(pattern(75, 53))
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	must(w.Write(p.Pix))
	must(0, w.Close())
	file := func(strip []byte) []byte {
		return asTIFF(strip, greyPage(75, 53, field{259, 8}, field{279, uint32(len(strip))}))
	}
	strip := packed.Bytes()
	checkGray(t, file(strip), p, 0)
	checkGray(t, file(strip[:len(strip)-4]), p, 0) // it has none
	strip[len(strip)-1] ^= 1
	if _, err := scan.Decode(file(strip)); !errors.Is(err, scan.ErrInvalid) || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("got %v", err)
	}
}

func TestGIFFrameSmallerThanItsScreen(t *testing.T) {
	frame := image.NewPaletted(image.Rect(1, 1, 2, 2), color.Palette{color.Black})
	var b bytes.Buffer
	if err := gif.EncodeAll(&b, &gif.GIF{Image: []*image.Paletted{frame}, Delay: []int{0}, Config: image.Config{Width: 3, Height: 2}}); err != nil {
		t.Fatal(err)
	}
	checkGray(t, b.Bytes(), &image.Gray{Pix: []uint8{255, 255, 255, 255, 0, 255}, Stride: 3, Rect: image.Rect(0, 0, 3, 2)}, 0)
}

// samples returns the files of testdata, which hold pattern(75, 53).
func samples() map[string][]byte {
	files := map[string][]byte{}
	for _, path := range must(filepath.Glob("testdata/pattern-*")) {
		files[filepath.Base(path)] = must(os.ReadFile(path))
	}
	return files
}

// The tests also run in WebAssembly, and these sums hold there.
func TestSamePixelsEverywhere(t *testing.T) {
	p, files := pattern(75, 53), samples()
	for _, c := range []struct {
		name   string
		want   image.Image
		within int
		sum    uint32
	}{
		{"baseline.jpg", p, 24, 0x2ecdbbbd},
		{"progressive.jpg", p, 24, 0x2ecdbbbd},
		{"lossless.jp2", p, 1, 0xc4461c35},
		{"lossy.jp2", p, 3, 0x644fabea},
		{"lossy.webp", p, 24, 0xa9775c44},
		{"g3.tif", bilevel(p), 0, 0xf78355f7},
		{"g4.tif", bilevel(p), 0, 0xf78355f7},
		{"jpeg.tif", p, 24, 0x2ecdbbbd},
		{"lzw.tif", p, 1, 0xc4461c35},
		{"packbits.tif", p, 1, 0x218360a3},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := files["pattern-"+c.name]
			checkGray(t, data, c.want, c.within)
			checkYCbCr(t, open(t, data))
			if sum := crc32.ChecksumIEEE(must(scan.Decode(data)).Pix); sum != c.sum {
				t.Errorf("the pixels sum to %#08x, want %#08x", sum, c.sum)
			}
		})
	}
}

func pngChunk(kind string, body []byte) []byte {
	chunk := append([]byte(kind), body...)
	return slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(body))), chunk, binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(chunk)))
}

// turned returns the stored picture in each format that has an orientation.
func turned(stored *image.Gray, orientation uint32) map[string][]byte {
	exif := asTIFF(nil, []field{{274, orientation}})
	j, p := encoded(writeJPEG, stored), asPNG(stored)
	return map[string][]byte{
		"JPEG": slices.Concat(j[:2], []byte{0xff, 0xe1, 0, byte(8 + len(exif))}, []byte("Exif\x00\x00"), exif, j[2:]),
		"PNG":  slices.Concat(p[:33], pngChunk("eXIf", exif), p[33:]),
		"TIFF": asTIFF(stored.Pix, greyPage(uint32(stored.Rect.Dx()), uint32(stored.Rect.Dy()), field{274, orientation})),
	}
}

func TestOrientation(t *testing.T) {
	picture := func(rows string) *image.Gray {
		g := image.NewGray(image.Rect(0, 0, strings.Index(rows, " "), strings.Count(rows, " ")+1))
		for i, letter := range strings.ReplaceAll(rows, " ", "") {
			g.Pix[i] = uint8(letter-'a') * 40
		}
		return g
	}
	for orientation, seen := range []string{
		"abc def", "abc def", "cba fed", "fed cba", "def abc", "ad be cf", "da eb fc", "fc eb da", "cf be ad", "abc def",
	} {
		for format, data := range turned(picture("abc def"), uint32(orientation)) {
			t.Run(fmt.Sprint(format, orientation), func(t *testing.T) { checkGray(t, data, picture(seen), 2) })
		}
		data := asTIFF(rgb(picture("abc def")), greyPage(3, 2, field{274, uint32(orientation)}, field{262, 2}, field{277, 3}))
		checkColour(t, data, picture(seen), 0)
	}
}
