package scan_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
)

func FuzzJPEG(f *testing.F)     { fuzz(f, ".jpg", turned(grey(pattern(9, 7)), 6)["JPEG"]) }
func FuzzJPEG2000(f *testing.F) { fuzz(f, ".jp2") }

func FuzzTIFF(f *testing.F) {
	veiled, _ := translucent()
	oldStyle := asTIFF(encoded(writeJPEG, pattern(9, 7)), greyPage(9, 7, field{259, 6}))
	fuzz(f, ".tif", encoded(writeTIFF, veiled), oldStyle, asTIFF(make([]byte, 99), greyPage(3, 2), greyPage(2, 3, field{258, 12})))
}

// FuzzChunks covers the signatures, and the chunks of PNG and WebP.
func FuzzChunks(f *testing.F) { fuzz(f, ".webp", turned(grey(pattern(9, 7)), 6)["PNG"]) }

func fuzz(f *testing.F, extension string, seeds ...[]byte) {
	keepSmall(f)
	for name, data := range samples() {
		if strings.HasSuffix(name, extension) {
			f.Add(data, false)
			f.Add(data, true)
		}
	}
	for _, data := range seeds {
		f.Add(data, true)
	}
	f.Fuzz(checkSurvives)
}

// TestStrayBytes damages the ends of each file, where its headers are.
func TestStrayBytes(t *testing.T) {
	keepSmall(t)
	for _, sound := range samples() {
		r := rand.New(rand.NewPCG(3, 4))
		for i := range 300 {
			data := bytes.Clone(sound)
			for range 1 + i%3 {
				at := r.IntN(1 + r.IntN(700))
				if i%5 < 2 {
					at = len(data) - 1 - at
				}
				data[at] = byte(r.Uint32()) >> r.IntN(8)
			}
			checkSurvives(t, data, i%2 == 0)
		}
	}
}

// keepSmall lowers the limit of pixels, as large pictures only slow the search.
func keepSmall(t testing.TB) {
	limit := fault.MaxPixels
	fault.MaxPixels = 1 << 16
	t.Cleanup(func() { fault.MaxPixels = limit })
}

// checkSurvives wants a picture or an error of a known kind, and no panic.
func checkSurvives(t *testing.T, data []byte, colour bool) {
	if bytes.Contains(data, []byte("%PDF-")) {
		return // Its parser is PDFium's.
	}
	d, err := scan.Open(data)
	switch {
	case err != nil:
	case colour:
		_, err = d.Colour(d.Pages() - 1)
	default:
		if _, err = d.Gray(0); err == nil {
			_, _, _, err = d.Reduced(0, 10)
		}
	}
	known := errors.Is(err, scan.ErrInvalid) || errors.Is(err, scan.ErrUnsupported) || errors.Is(err, scan.ErrTooLarge)
	if err != nil && (!known || strings.Contains(err.Error(), "gave up")) {
		t.Fatal(err)
	}
}
