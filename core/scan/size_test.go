//go:build !js

package scan_test

import (
	"bytes"
	"compress/zlib"
	"image"
	"os"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/scan"
)

// checkMemory bounds all that decoding allocates, in bytes a pixel.
func checkMemory(t *testing.T, data []byte, most float64) (g *image.Gray) {
	t.Helper()
	took := allocated(func() { g = must(scan.Decode(data)) })
	each := float64(took) / float64(len(g.Pix))
	if t.Logf("%d MiB for %v", took>>20, g.Rect.Max); each > most {
		t.Errorf("%.2f bytes a pixel, want %.2f at most", each, most)
	}
	return g
}

func TestMapOf300Megapixels(t *testing.T) {
	const w, h = 20_000, 15_000
	var strip bytes.Buffer
	z, row := must(zlib.NewWriterLevel(&strip, zlib.BestSpeed)), bytes.Repeat([]byte{0xf0}, w/8)
	for range h {
		must(z.Write(row))
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	g := checkMemory(t, asTIFF(strip.Bytes(), greyPage(w, h, field{258, 1}, field{259, 8})), 1.01)
	if corner := g.Pix[w*h-8:]; g.Rect.Max != image.Pt(w, h) || !slices.Equal(corner, []uint8{255, 255, 255, 255, 0, 0, 0, 0}) {
		t.Errorf("%v pixels that end in %v", g.Rect.Max, corner)
	}
}

func TestMemoryOf19Megapixels(t *testing.T) {
	checkMemory(t, must(os.ReadFile(testenv.Shared(t, "data/fullsize/htromance-lat.jpg"))), 1.5)
}

func TestColourIsNeverHeldWhole(t *testing.T) {
	picture := asPNM(pattern(700, 1500))
	checkMemory(t, convert(t, picture, "cjpeg -outfile out.jpg in.ppm"), 1.5)
	checkMemory(t, convert(t, picture, "ppm2tiff -c lzw -r 1500 in.ppm out.tif"), 1.2)
	checkMemory(t, convert(t, picture, "opj_compress -r 30 -i in.ppm -o out.jp2"), 4)
}
