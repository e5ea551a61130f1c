package scan

import (
	"bytes"
	"errors"
	"image"
	"image/gif"
	"image/png"
	"io"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/webp"

	"github.com/mistara-dev/mistara/core/scan/internal/fault"
	"github.com/mistara-dev/mistara/core/scan/internal/jp2"
	"github.com/mistara-dev/mistara/core/scan/internal/jpeg"
	"github.com/mistara-dev/mistara/core/scan/internal/pdf"
	"github.com/mistara-dev/mistara/core/scan/internal/tiff"
)

// single is a file of one page, as the function that decodes it.
type single func(colour bool) (picture image.Image, orientation int, err error)

func (single) Pages() int { return 1 }

func (s single) Page(_ int, colour bool) (image.Image, int, error) { return s(colour) }

// A library is a decoder from Go's own packages.
type library struct {
	format fault.Format
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
}

// open checks the size that the header states, and leaves the pixels for later.
func (l library) open(data []byte, orientation int) (source, error) {
	config, err := l.config(bytes.NewReader(data))
	if err != nil {
		return nil, l.explain(err)
	}
	if err := l.format.CheckSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	return single(func(bool) (image.Image, int, error) {
		picture, err := l.decode(bytes.NewReader(data))
		if err != nil {
			return nil, 0, l.explain(err)
		}
		return picture, orientation, nil
	}), nil
}

// explain sorts a library's error into one of our kinds. Some libraries wrap
// an early end as text only.
func (l library) explain(err error) error {
	text := err.Error()
	cause := text[strings.LastIndex(text, ": ")+1:]
	cause = strings.TrimSpace(cause)
	switch {
	case errors.Is(err, io.EOF), strings.Contains(text, "EOF"), strings.Contains(text, "not enough"), strings.Contains(text, "short"):
		return l.format.Truncated()
	case strings.Contains(text, "unsupported"):
		return l.format.Unsupported("%s", cause)
	}
	return l.format.Invalid("%s", cause)
}

func openJPEG(data []byte) (source, error) {
	return single(func(colour bool) (image.Image, int, error) {
		picture, exif, err := jpeg.Decode(data, jpeg.Options{Colour: colour})
		return picture, tiff.Orientation(exif), err
	}), nil
}

func openJP2(data []byte) (source, error) {
	return single(func(colour bool) (image.Image, int, error) {
		picture, err := jp2.Decode(data, colour)
		return picture, 1, err
	}), nil
}

func openPNG(data []byte) (source, error) {
	return library{"PNG", png.DecodeConfig, png.Decode}.open(data, tiff.Orientation(pngExif(data)))
}

func openWebP(data []byte) (source, error) {
	decode := func(r io.Reader) (image.Image, error) {
		picture, err := webp.Decode(r)
		switch p := picture.(type) {
		case *image.YCbCr:
			widenRange(p)
		case *image.NYCbCrA:
			widenRange(&p.YCbCr)
		}
		return picture, err
	}
	return library{"WebP", webp.DecodeConfig, decode}.open(data, tiff.Orientation(webpExif(data)))
}

func openTIFF(data []byte) (source, error) {
	return tiff.Open(data)
}

func openPDF(data []byte) (source, error) { return pdf.Open(data) }

func openGIF(data []byte) (source, error) {
	return library{"GIF", gif.DecodeConfig, gif.Decode}.open(data, 1)
}

func openBMP(data []byte) (source, error) {
	return library{"BMP", bmp.DecodeConfig, bmp.Decode}.open(data, 1)
}

// widenRange turns the studio range of lossy WebP (BT.601: luma 16 to 235,
// chroma 16 to 240) into the full range that [image.YCbCr] stands for.
func widenRange(p *image.YCbCr) {
	var luma, chroma [256]uint8
	for v := range 256 {
		luma[v] = uint8(min(max(((v-16)*255+109)/219, 0), 255))
		chroma[v] = uint8(min(max(((v-128)*255+128*224+112)/224, 0), 255))
	}
	for i, v := range p.Y {
		p.Y[i] = luma[v]
	}
	for i := range p.Cb {
		p.Cb[i], p.Cr[i] = chroma[p.Cb[i]], chroma[p.Cr[i]]
	}
}
