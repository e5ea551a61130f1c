package scan_test

import (
	"bytes"
	"compress/lzw"
	"encoding/binary"
	"errors"
	"image"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/scan"
)

// field is a TIFF entry of one value.
type field struct {
	tag   uint16
	value uint32
}

// asTIFF writes pages of one strip. They all have the same data.
func asTIFF(strip []byte, pages ...[]field) []byte {
	le := binary.LittleEndian
	b := append(le.AppendUint32([]byte("II*\x00"), uint32(8+len(strip))), strip...)
	for i, fields := range pages {
		fields = append(slices.Clone(fields), field{273, 8}, field{279, uint32(len(strip))})
		b = le.AppendUint16(b, uint16(len(fields)))
		for _, f := range fields {
			b = le.AppendUint32(append(le.AppendUint16(b, f.tag), 4, 0, 1, 0, 0, 0), f.value)
		}
		b = le.AppendUint32(b, uint32((len(b)+4)*min(len(pages)-1-i, 1)))
	}
	return b
}

// greyPage describes 8-bit grey, unless the other fields say otherwise.
func greyPage(w, h uint32, others ...field) []field {
	return append(others, field{256, w}, field{257, h}, field{258, 8}, field{262, 1})
}

func TestRareTIFFPixels(t *testing.T) {
	var oldLZW bytes.Buffer
	w := lzw.NewWriter(&oldLZW, lzw.LSB, 8)
	must(w.Write([]byte{9, 9, 200}))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		strip  string
		fields []field
		want   []uint8
	}{
		"2 bits":               {"\x1c", []field{{258, 2}}, []uint8{0, 85, 255}},
		"12 bits":              {"\x00\x08\x08\xff\xf0", []field{{258, 12}}, []uint8{0, 128, 255}},
		"white is zero":        {"\x00\x37\xff", []field{{262, 0}}, []uint8{255, 200, 0}},
		"grey and alpha":       {"\x00\xff\x00\x80\x00\x00", []field{{277, 2}, {338, 2}}, []uint8{0, 127, 255}},
		"a spare channel":      {"\x01\x00\x02\x00\x03\x00", []field{{277, 2}, {338, 0}}, []uint8{1, 2, 3}},
		"CIELAB":               {"\x01ab\x02ab\x03ab", []field{{262, 8}, {277, 3}}, []uint8{1, 2, 3}},
		"YCbCr":                {"\x41ab\x42ab\x43ab", []field{{262, 6}, {277, 3}, {530, 1}}, []uint8{65, 66, 67}},
		"LZW before TIFF 6.0":  {oldLZW.String(), []field{{259, 5}}, []uint8{9, 9, 200}},
		"modified Huffman":     {"\x1f", []field{{258, 1}, {259, 2}, {262, 0}}, []uint8{255, 0, 0}},
		"a fax with a bad row": {"\x00\x11\xf0\x01\x00\x80\x01\x80\x00\x00\x00", []field{{257, 3}, {258, 1}, {259, 3}, {262, 0}}, []uint8{255, 0, 0, 255, 0, 0, 255, 255, 255}},
	} {
		t.Run(name, func(t *testing.T) {
			want := &image.Gray{Pix: c.want, Stride: 3, Rect: image.Rect(0, 0, 3, len(c.want)/3)}
			checkGray(t, asTIFF([]byte(c.strip), greyPage(3, 1, c.fields...)), want, 0)
		})
	}
}

func TestTIFFPages(t *testing.T) {
	data := asTIFF(make([]byte, 9), greyPage(1, 1, field{254, 1}), greyPage(3, 2), greyPage(1, 1, field{254, 1}), greyPage(2, 3))
	d := open(t, data)
	if d.Pages() != 2 || must(d.Gray(0)).Stride != 3 || must(d.Gray(1)).Stride != 2 {
		t.Errorf("%d pages, want the two that are not thumbnails", d.Pages())
	}
	if _, err := d.Gray(2); err == nil || err.Error() != "no page 3: the file has 2" {
		t.Errorf("a page past the end gives %v", err)
	}

	cut := open(t, data[:len(data)-20])
	if _, err := cut.Gray(0); err != nil {
		t.Errorf("the page before the cut gives %v", err)
	}
	if _, err := cut.Gray(1); !errors.Is(err, scan.ErrInvalid) {
		t.Errorf("the page that was cut off gives %v", err)
	}

	copy(data[len(data)-4:], data[4:8])
	if n := open(t, data).Pages(); n != 2 {
		t.Errorf("a loop of directories gives %d pages", n)
	}
}
