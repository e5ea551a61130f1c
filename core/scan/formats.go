package scan

import (
	"bytes"
	"image"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
	"github.com/mistara-dev/mistara/core/scan/internal/jp2"
	"github.com/mistara-dev/mistara/core/scan/internal/jpeg"
	"github.com/mistara-dev/mistara/core/scan/internal/pdf"
	"github.com/mistara-dev/mistara/core/scan/internal/tiff"
)

// A format is a type of file and the ways in which it starts. A "?" in a
// signature stands for any byte.
type format struct {
	name       fault.Format
	signatures []string
	open       func(data []byte) (source, error) // nil for a type that is only named
}

var formats = []format{
	{"JPEG", []string{"\xff\xd8\xff"}, openJPEG},
	{"PNG", []string{"\x89PNG\r\n\x1a\n"}, openPNG},
	{"WebP", []string{"RIFF????WEBP"}, openWebP},
	{"TIFF", []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, openTIFF},
	{"JPEG 2000", []string{"\x00\x00\x00\x0cjP  \r\n\x87\n", "\xff\x4f\xff\x51"}, openJP2},
	{"GIF", []string{"GIF87a", "GIF89a"}, openGIF},
	{"BMP", []string{"BM?????????????\x00\x00\x00"}, openBMP},
	{"PDF", []string{"%PDF-"}, openPDF},
	{"HEIC", []string{"????ftyphei", "????ftypmif1"}, nil},
	{"AVIF", []string{"????ftypavi"}, nil},
	{"JPEG XL", []string{"\xff\x0a", "\x00\x00\x00\x0cJXL "}, nil},
	{"DjVu", []string{"AT&TFORM"}, nil},
	{"Photoshop", []string{"8BPS"}, nil},
}

// Sniff returns nil if a file that starts with head is a picture by its
// signature, even of a type that [Open] refuses. The first 1024 bytes are enough.
func Sniff(head []byte) error {
	if f, _, err := identify(head); f.name == "" {
		return err
	}
	return nil
}

// identify returns the format that data starts like, and the data from its
// signature on.
func identify(data []byte) (format, []byte, error) {
	if len(data) == 0 {
		return format{}, nil, fault.New(ErrInvalid, "the file is empty")
	}
	for _, f := range formats {
		for _, signature := range f.signatures {
			if !startsLike(data, signature) {
				continue
			}
			if f.open == nil {
				return f, nil, fault.New(ErrUnsupported, string(f.name)+" files are not supported: convert this one to PNG, TIFF or JPEG")
			}
			return f, data, nil
		}
	}
	// Readers of PDF allow some other data before the header.
	if start := bytes.Index(data[:min(len(data), 1024)], []byte("%PDF-")); start > 0 && !bytes.HasPrefix(data, []byte("PK")) {
		return identify(data[start:])
	}
	if start := bytes.TrimLeft(data, "\xef\xbb\xbf \t\r\n"); bytes.HasPrefix(start, []byte("<")) {
		return format{}, nil, fault.New(ErrInvalid, "not an image: it looks like HTML or XML")
	}
	return format{}, nil, fault.New(ErrInvalid, "not an image: it is not JPEG, PNG, TIFF, JPEG 2000, PDF, WebP, BMP or GIF")
}

func startsLike(data []byte, signature string) bool {
	if len(data) < len(signature) {
		return false
	}
	for i := range len(signature) {
		if signature[i] != '?' && signature[i] != data[i] {
			return false
		}
	}
	return true
}

// single is a file of one page, as the function that decodes it.
type single func(output canvas.Output) (picture image.Image, orientation int, err error)

func (single) Pages() int { return 1 }

func (s single) Page(_ int, output canvas.Output) (image.Image, int, error) { return s(output) }

func openJPEG(data []byte) (source, error) {
	return single(func(output canvas.Output) (image.Image, int, error) {
		picture, exif, err := jpeg.Decode(data, jpeg.Options{Output: output})
		return picture, tiff.Orientation(exif), err
	}), nil
}

type jp2File []byte

func openJP2(data []byte) (source, error) { return jp2File(data), nil }

func (jp2File) Pages() int { return 1 }

func (f jp2File) Page(_ int, output canvas.Output) (image.Image, int, error) {
	picture, _, err := jp2.Decode(f, output, 0)
	return picture, 1, err
}

func openTIFF(data []byte) (source, error) { return tiff.Open(data) }

func openPDF(data []byte) (source, error) { return pdf.Open(data) }
