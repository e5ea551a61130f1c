package files

import (
	"fmt"
	"hash/crc32"
	"image"

	"github.com/mistara-dev/mistara/core/scan"
)

// Checksum tells a file that has changed.
func Checksum(data []byte) string {
	return fmt.Sprintf("%d:%08x", len(data), crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
}

// Digest returns the page.Page.ImageDigest of a picture from [scan.Document.Stored].
// It tells a replaced picture, and is no defence against a forged one.
func Digest(stored image.Image, orientation scan.Orientation) string {
	luma, sum := scan.Luma(stored), crc32.New(crc32.MakeTable(crc32.Castagnoli))
	fmt.Fprintln(sum, luma.Rect.Size(), int(orientation))
	for y := range luma.Rect.Dy() {
		_, _ = sum.Write(luma.Pix[y*luma.Stride:][:luma.Rect.Dx()]) // A hash takes all.
	}
	return fmt.Sprintf("crc32c:%08x", sum.Sum32())
}
