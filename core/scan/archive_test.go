//go:build !js

package scan_test

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/scan"
)

func TestFilesFromArchives(t *testing.T) {
	dir := testenv.Shared(t, "formats")
	table := strings.Split(strings.TrimSpace(string(must(os.ReadFile(filepath.Join(dir, "expected.tsv"))))), "\n")
	for _, row := range table[1:] {
		var name string
		var pages, width, height int
		var level float64
		must(fmt.Sscan(row, &name, &pages, &width, &height, &level))
		t.Run(name, func(t *testing.T) {
			data := must(os.ReadFile(filepath.Join(dir, name)))
			d := open(t, data)
			g, err := d.Gray(0)
			if err != nil {
				t.Fatal(err)
			}
			if d.Pages() != pages || g.Rect.Dx() != width || g.Rect.Dy() != height || math.Abs(mean(g)-level) > 1.5 {
				t.Errorf("%d pages, %v, grey %.1f; want %s", d.Pages(), g.Rect.Max, mean(g), row)
			}
			if last := d.Pages() - 1; last > 0 {
				if _, err := d.Gray(last); err != nil {
					t.Errorf("the last page: %v", err)
				}
			}
			if width*height < 1e6 {
				if colour, err := d.Colour(0); err != nil || math.Abs(mean(grey(colour))-level) > 1.5 {
					t.Errorf("its colour is not of grey %.1f (%v)", level, err)
				}
				checkYCbCr(t, d)
			}
			if cut, err := scan.Decode(data[:len(data)/3]); !errors.Is(err, scan.ErrInvalid) && (pages == 1 || err != nil || mean(cut) != mean(g)) {
				t.Errorf("a third of it gives %v", err)
			}
		})
	}
}

func TestOnePageInEveryFormatGivesTheSameLines(t *testing.T) {
	original := must(os.ReadFile(must(filepath.Glob(filepath.Join(testenv.Shared(t, "data/dev"), "*", "*.jpg")))[0]))
	g, colour := must(scan.Decode(original)), must(open(t, original).Colour(0))
	segmenter := must(core.New(core.Options{Method: "blur", Threads: 1}))
	defer segmenter.Close() //nolint:errcheck // Nothing was written.
	baselines := func(data []byte) (lines []geom.Polyline) {
		for _, l := range must(segmenter.Segment(t.Context(), must(scan.Decode(data)))).Lines {
			lines = append(lines, l.Baseline)
		}
		return lines
	}
	want := baselines(original)
	if len(want) < 5 {
		t.Fatalf("only %d lines", len(want))
	}

	// The same pixels give the same lines.
	page := sheet{fmt.Sprintf("/MediaBox [0 0 %d %d]", g.Rect.Dx(), g.Rect.Dy()), fmt.Sprintf("%d 0 0 %d 0 0 cm /Scan Do", g.Rect.Dx(), g.Rect.Dy())}
	for name, data := range map[string][]byte{
		"PNG": asPNG(g), "BMP": encoded(bmp.Encode, g), "GIF": encoded(writeGIF, indexed(g)), "TIFF": encoded(writeTIFF, g),
		"PDF":              greyPDF(g, page),
		"progressive JPEG": convert(t, original, "jpegtran -progressive -outfile out.jpg in.jpg"),
		"JPEG 2000":        convert(t, asPNM(g), "opj_compress -i in.pgm -o out.jp2"),
		"WebP":             convert(t, asPNG(g), "cwebp -z 0 in.png -o out.webp"),
	} {
		t.Run(name, func(t *testing.T) { checkGray(t, data, g, 0) })
	}

	// Lossy formats give the same, but for a line that is on the edge of being found.
	for name, data := range map[string][]byte{
		"lossy WebP":      convert(t, asPNG(colour), "cwebp -m 0 -q 90 in.png -o out.webp"),
		"lossy JPEG 2000": convert(t, asPNM(colour), "opj_compress -I -r 10 -i in.ppm -o out.jp2"),
		"JPEG in TIFF":    convert(t, convert(t, asPNM(colour), "ppm2tiff in.ppm out.tif"), "tiffcp -c jpeg:90 -r 64 in.tif out.tif"),
		"JPEG in PDF":     asPDF(g.Rect.Max, "/ColorSpace /DeviceRGB /Filter /DCTDecode", original, page),
	} {
		if shift := mean(must(scan.Decode(data))) - mean(g); math.Abs(shift) > 1 {
			t.Errorf("%s shifts the grey by %.1f", name, shift)
		}
		got := baselines(data)
		precision, recall := metric.Baselines(want, got)
		if t.Logf("%s: %d lines of %d, precision %.3f, recall %.3f", name, len(got), len(want), precision, recall); 2*precision*recall < 0.9*(precision+recall) || len(got) == 0 {
			t.Errorf("%s gives other lines", name)
		}
	}
}

func mean(g *image.Gray) float64 {
	sum := 0
	for _, v := range g.Pix {
		sum += int(v)
	}
	return float64(sum) / float64(len(g.Pix))
}

// indexed gives a grey picture a palette, so that GIF keeps every level.
func indexed(g *image.Gray) *image.Paletted {
	p := &image.Paletted{Pix: g.Pix, Stride: g.Stride, Rect: g.Rect}
	for v := range 256 {
		p.Palette = append(p.Palette, color.Gray{uint8(v)})
	}
	return p
}
