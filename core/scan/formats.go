package scan

import (
	"bytes"

	"github.com/mistara-dev/mistara/core/scan/internal/fault"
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
	{"HEIC", []string{"????ftyphei", "????ftypmif1"}, nil},
	{"AVIF", []string{"????ftypavi"}, nil},
	{"JPEG XL", []string{"\xff\x0a", "\x00\x00\x00\x0cJXL "}, nil},
	{"DjVu", []string{"AT&TFORM"}, nil},
	{"Photoshop", []string{"8BPS"}, nil},
}

// identify returns the format that data starts like.
func identify(data []byte) (format, error) {
	if len(data) == 0 {
		return format{}, fault.New(ErrInvalid, "the file is empty")
	}
	for _, f := range formats {
		for _, signature := range f.signatures {
			if !startsLike(data, signature) {
				continue
			}
			if f.open == nil {
				return f, fault.New(ErrUnsupported, string(f.name)+" files are not supported: convert this one to PNG, TIFF or JPEG")
			}
			return f, nil
		}
	}
	if start := bytes.TrimLeft(data, "\xef\xbb\xbf \t\r\n"); bytes.HasPrefix(start, []byte("<")) {
		return format{}, fault.New(ErrInvalid, "not an image: it looks like HTML or XML")
	}
	return format{}, fault.New(ErrInvalid, "not an image: it is not JPEG, PNG, TIFF, JPEG 2000, PDF, WebP, BMP or GIF")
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
