package scan_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"github.com/mistara-dev/mistara/core/scan"
)

// allocated returns the bytes that work takes from the heap, garbage included.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// patched overwrites the bytes that lie at an offset from a mark.
func patched(data []byte, mark string, offset int, with string) []byte {
	data = slices.Clone(data)
	copy(data[bytes.Index(data, []byte(mark))+offset:], with)
	return data
}

func TestRefusals(t *testing.T) {
	files := samples()
	j, k := files["pattern-baseline.jpg"], files["pattern-lossless.jp2"]
	pngOf := func(w, h uint32) []byte {
		header := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, w), h), 16, 6, 0, 0, 0)
		return slices.Concat([]byte("\x89PNG\r\n\x1a\n"), pngChunk("IHDR", header), pngChunk("IDAT", []byte("x\x9c")))
	}
	for _, c := range []struct {
		data []byte
		kind error
		says string
	}{
		{nil, scan.ErrInvalid, "the file is empty"},
		{[]byte("BMW owners' club, minutes"), scan.ErrInvalid, "not an image"},
		{[]byte("\n<!doctype html><title>404</title>"), scan.ErrInvalid, "looks like HTML"},
		{[]byte("\x00\x00\x00\x18ftypheic"), scan.ErrUnsupported, "HEIC"},
		{[]byte("\xff\xd8\xff\xd9"), scan.ErrInvalid, "no picture"},
		{patched(j, "\xff\xc0", 1, "\xc9"), scan.ErrUnsupported, "arithmetic"},
		{patched(j, "\xff\xc0", 4, "\x0c"), scan.ErrUnsupported, "12 bits"},
		{patched(j, "\xff\xda", 40, "\xff\xd9"), scan.ErrInvalid, "damaged JPEG"},
		{patched(j, "\xff\xc0", 5, "\xff\xff\xff\xff"), scan.ErrTooLarge, "65535×65535"},
		{patched(j, "\xff\xc0", 5, "\x27\x10\x27\x10"), scan.ErrInvalid, "truncated JPEG"},
		{patched(k, "\xff\x4f\xff\x51", 8, "\x00\x01\x00\x00\x00\x01\x00\x00"), scan.ErrTooLarge, "65536×65536"},
		{patched(k, "\xff\x52", 1, "\x50"), scan.ErrUnsupported, "HTJ2K"},
		{pngOf(40_000, 40_000), scan.ErrTooLarge, "megapixels"},
		{pngOf(200_000, 1), scan.ErrTooLarge, "a side"},
		{pngOf(10_000, 10_000), scan.ErrInvalid, "truncated PNG"},
		{[]byte("GIF89a\xff\xff\xff\xff\x00\x00\x00"), scan.ErrTooLarge, "GIF"},
		{patched(encoded(bmp.Encode, pattern(4, 4)), "BM", 18, "\x10\x27\x00\x00\x10\x27"), scan.ErrInvalid, "truncated BMP"},
		{[]byte("RIFF\x20\x00\x00\x00WEBPANIM\x02\x00\x00\x00\x00\x00"), scan.ErrUnsupported, "animation"},
		{asTIFF([]byte{0}, greyPage(40_000, 40_000)), scan.ErrTooLarge, "TIFF"},
		{asTIFF([]byte{0}, greyPage(0, 1)), scan.ErrInvalid, "0×1"},
		{asTIFF([]byte{0}, greyPage(1, 1, field{259, 50000})), scan.ErrUnsupported, "Zstandard"},
		{asTIFF([]byte{0}, greyPage(1, 1, field{339, 3})), scan.ErrUnsupported, "floating-point"},
		{asTIFF([]byte{0}, slices.Repeat([][]field{nil}, 100_001)...), scan.ErrTooLarge, "100000 pages"},
	} {
		var err error
		took := allocated(func() { _, err = scan.Decode(c.data) })
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q (%v)", err, c.says, c.kind)
		}
		if took > 1<<20+10*uint64(len(c.data)) {
			t.Errorf("%d bytes were taken to say %q", took, c.says)
		}
	}
}

func TestTruncation(t *testing.T) {
	files, p := samples(), pattern(75, 53)
	files["png"], files["gif"], files["bmp"] = asPNG(p), encoded(writeGIF, p), encoded(bmp.Encode, p)
	for name, data := range files {
		whole := must(scan.Decode(data))
		for n := 20; n < len(data); n += 13 {
			got, err := scan.Decode(data[:n])
			if err == nil && bytes.Equal(got.Pix, whole.Pix) {
				continue // Nothing that the grey needs was lost.
			}
			if !errors.Is(err, scan.ErrInvalid) || !strings.HasPrefix(err.Error(), "truncated ") {
				t.Errorf("%s, cut to %d of %d bytes: %v", name, n, len(data), err)
				break
			}
		}
	}
}

func TestJPEGAsScannersBendIt(t *testing.T) {
	data := samples()["pattern-baseline.jpg"]
	want, end := must(scan.Decode(data)), len(data)-2
	checkGray(t, data[:end], want, 0)
	checkGray(t, slices.Concat(data, []byte("\xff\xd8\xff\xc0 a second picture")), want, 0)
	checkGray(t, bytes.Replace(data, []byte("\xff\xc0"), []byte("\x00\x00\xff\xff\xc0"), 1), want, 0)
	heightAtTheEnd := slices.Concat(data[:end], []byte("\xff\xdc\x00\x04\x00\x35"), data[end:])
	checkGray(t, patched(heightAtTheEnd, "\xff\xc0", 5, "\x00\x00"), want, 0)
}

func TestSniff(t *testing.T) {
	for head, picture := range map[string]bool{
		"\xff\xd8\xff": true, "II+\x00": true, "AT&TFORM": true, "\r\n%PDF-1.4": true, "": false, "<PcGts>": false, "PK\x03\x04 %PDF-1.4": false,
	} {
		if err := scan.Sniff([]byte(head)); (err == nil) != picture {
			t.Errorf("Sniff(%q) = %v", head, err)
		}
	}
}
