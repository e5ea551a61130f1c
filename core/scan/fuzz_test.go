package scan_test

import (
	"bytes"
	"errors"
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
	limit := fault.MaxPixels
	fault.MaxPixels = 1 << 16 // Large pictures only slow the search.
	f.Cleanup(func() { fault.MaxPixels = limit })
	for name, data := range samples() {
		if strings.HasSuffix(name, extension) {
			f.Add(data, false)
			f.Add(data, true)
		}
	}
	for _, data := range seeds {
		f.Add(data, true)
	}
	f.Fuzz(func(t *testing.T, data []byte, colour bool) {
		if bytes.Contains(data, []byte("%PDF-")) {
			return // Its parser is PDFium's.
		}
		d, err := scan.Open(data)
		switch {
		case err != nil:
		case colour:
			_, err = d.Colour(d.Pages() - 1)
		default:
			_, err = d.Gray(0)
		}
		known := errors.Is(err, scan.ErrInvalid) || errors.Is(err, scan.ErrUnsupported) || errors.Is(err, scan.ErrTooLarge)
		if err != nil && (!known || strings.Contains(err.Error(), "gave up")) {
			t.Fatal(err)
		}
	})
}
