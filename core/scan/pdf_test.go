//go:build !js

package scan_test

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"strings"
	"sync"
	"testing"

	"github.com/mistara-dev/mistara/core/scan"
)

// A sheet is a page of a PDF file. It can draw the file's image as /Scan, or
// the same image halved in size through the form /Half.
type sheet struct{ attributes, content string }

func asPDF(size image.Point, filter string, stream []byte, sheets ...sheet) []byte {
	withStream := func(entries, body string) string {
		return fmt.Sprintf("<< %s /Length %d >>\nstream\n%s\nendstream", entries, len(body), body)
	}
	objects := []string{
		"<< /Type /Catalog /Pages 2 0 R >>",
		"",
		withStream(fmt.Sprintf("/Subtype /Image /Width %d /Height %d /BitsPerComponent 8 %s", size.X, size.Y, filter), string(stream)),
		withStream("/Subtype /Form /BBox [0 0 1 1] /Matrix [0.5 0 0 0.5 0 0] /Resources << /XObject << /Scan 3 0 R >> >>", "/Scan Do"),
	}
	var kids []string
	for _, s := range sheets {
		kids = append(kids, fmt.Sprintf("%d 0 R", len(objects)+2))
		objects = append(objects, withStream("", s.content), fmt.Sprintf(
			"<< /Type /Page /Parent 2 0 R %s /Contents %d 0 R /Resources << /XObject << /Scan 3 0 R /Half 4 0 R >> >> >>", s.attributes, len(objects)+1))
	}
	objects[1] = fmt.Sprintf("<< /Type /Pages /Count %d /Kids %v >>", len(kids), kids)
	b, table := []byte("%PDF-1.4\n"), fmt.Sprintf("xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, o := range objects {
		table += fmt.Sprintf("%010d 00000 n \n", len(b))
		b = fmt.Appendf(b, "%d 0 obj\n%s\nendobj\n", i+1, o)
	}
	return fmt.Appendf(b, "%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n", table, len(objects)+1, len(b))
}

func greyPDF(g *image.Gray, sheets ...sheet) []byte {
	return asPDF(g.Rect.Max, "/ColorSpace /DeviceGray", g.Pix, sheets...)
}

var plainSheet = sheet{"/MediaBox [0 0 100 70]", "100 0 0 70 0 0 cm /Scan Do"}

func TestPDFGivesTheImagesOwnPixels(t *testing.T) {
	stored := grey(pattern(200, 140))
	for name, c := range map[string]struct {
		sheet
		orientation uint32
	}{
		"plain":           {plainSheet, 1},
		"not quite full":  {sheet{"/MediaBox [0 0 100.3 69.8]", "100 0 0 70 0.1 0 cm /Scan Do"}, 1},
		"cropped":         {sheet{"/MediaBox [0 0 500 500] /CropBox [30 40 130 110]", "100 0 0 70 30 40 cm /Scan Do"}, 1},
		"in a form":       {sheet{"/MediaBox [0 0 100 70]", "200 0 0 140 0 0 cm /Half Do"}, 1},
		"askew":           {sheet{"/MediaBox [0 0 100 70]", "99.98 2 -1.4 69.986 0.71 -0.993 cm /Scan Do"}, 1},
		"mirrored":        {sheet{"/MediaBox [0 0 100 70]", "-100 0 0 70 100 0 cm /Scan Do"}, 2},
		"turned page":     {sheet{plainSheet.attributes + " /Rotate 90", plainSheet.content}, 6},
		"upside down":     {sheet{plainSheet.attributes + " /Rotate 180", plainSheet.content}, 3},
		"turned image":    {sheet{"/MediaBox [0 0 70 100]", "0 100 -70 0 70 0 cm /Scan Do"}, 8},
		"turned and back": {sheet{"/MediaBox [0 0 70 100] /Rotate 90", "0 100 -70 0 70 0 cm /Scan Do"}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			checkGray(t, greyPDF(stored, c.sheet), must(scan.Decode(turned(stored, c.orientation)["TIFF"])), 0)
		})
	}
	t.Run("with margins", func(t *testing.T) {
		got := must(scan.Decode(greyPDF(stored, sheet{"/MediaBox [0 0 120 90]", "100 0 0 70 5.1 9.9 cm /Scan Do"})))
		if got.Rect.Max != image.Pt(240, 180) {
			t.Fatalf("bounds %v", got.Rect)
		}
		checkSamples(t, "grey", grey(got.SubImage(stored.Rect.Add(image.Pt(10, 20)))).Pix, stored.Pix, 0)
	})
	t.Run("in colour", func(t *testing.T) {
		p := pattern(200, 140)
		data := asPDF(p.Rect.Max, "/ColorSpace /DeviceRGB", rgb(p), plainSheet)
		checkColour(t, data, p, 0)
		checkGray(t, data, p, 2)
	})
}

func TestPDFResolution(t *testing.T) {
	const inches = "/MediaBox [0 0 144 72]"
	cases := []struct {
		content string
		dpi     int
	}{
		{"9 9 50 2 re f", 300},                                     // no image
		{"q 2 0 0 1 0 0 cm /Scan Do Q", 600},                       // a fine logo
		{"q 144 0 0 72 0 0 cm /Scan Do Q /Scan Do", 100},           // and beside a scan
		{"144 0 0 72 0 0 cm /Scan Do /Scan Do", 300},               // layers
		{"144 0 0 36 0 0 cm /Scan Do", 200},                        // oblong pixels
		{"72 0 0 36 0 0 cm /Scan Do 1 0 0 1 1 1 cm /Scan Do", 200}, // pieces
	}
	var sheets []sheet
	for _, c := range cases {
		sheets = append(sheets, sheet{inches, c.content})
	}
	d := open(t, greyPDF(grey(pattern(200, 100)), sheets...))
	var pages sync.WaitGroup
	for i, c := range cases {
		pages.Go(func() {
			if g, err := d.Gray(i); err != nil {
				t.Error(err)
			} else if g.Rect.Max != image.Pt(2*c.dpi, c.dpi) || mean(g) == 255 {
				t.Errorf("%q gives %v of grey %.1f, want something drawn at %d dpi", c.content, g.Rect.Max, mean(g), c.dpi)
			}
		})
	}
	pages.Wait()
}

func TestPDFRefusals(t *testing.T) {
	stored := grey(pattern(200, 140))
	good := greyPDF(stored, plainSheet)
	key := strings.Repeat("ab", 32)
	locked := fmt.Sprintf("/Root 1 0 R /ID [<00> <00>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -1 /O <%s> /U <%s> >>", key, key)
	for _, c := range []struct {
		data []byte
		kind error
		says string
	}{
		{good[:len(good)/2], scan.ErrInvalid, "truncated PDF"},
		{[]byte("%PDF-1.4\nstartxref\n0\n%%EOF"), scan.ErrInvalid, "damaged PDF"},
		{greyPDF(stored), scan.ErrInvalid, "damaged PDF"},
		{bytes.Replace(good, []byte("/Root 1 0 R"), []byte(locked), 1), scan.ErrUnsupported, "password"},
		{asPDF(stored.Rect.Max, "/ColorSpace /DeviceGray /Filter /DCTDecode", []byte("lost"), plainSheet), scan.ErrInvalid, "image cannot be decoded"},
		{greyPDF(stored, sheet{"/MediaBox [0 0 14400 14400]", ""}), scan.ErrTooLarge, "60000×60000"},
	} {
		if _, err := scan.Decode(c.data); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q (%v)", err, c.says, c.kind)
		}
	}

	blank := &image.Gray{Pix: bytes.Repeat([]byte{255}, 200*140), Stride: 200, Rect: stored.Rect}
	checkGray(t, greyPDF(blank, plainSheet), blank, 0)
}
