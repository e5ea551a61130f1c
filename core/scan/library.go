package scan

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/draw"
	"image/gif"
	"image/png"
	"io"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/webp"

	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
	"github.com/mistara-dev/mistara/core/scan/internal/tiff"
)

// A library is a decoder from Go's own packages.
type library struct {
	format fault.Format
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
	// density, if not 0, is the most pixels that a byte of the file can hold.
	density float64
}

// open checks the size that the header states, and leaves the pixels for later.
func (l library) open(data, exif []byte) (source, error) {
	config, err := l.config(bytes.NewReader(data))
	if err != nil {
		return nil, l.explain(err)
	}
	if err := l.format.CheckSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	if l.density > 0 && float64(config.Width*config.Height) > l.density*float64(len(data)) {
		return nil, l.format.Truncated()
	}
	return single(func(canvas.Output) (image.Image, int, error) {
		picture, err := l.decode(bytes.NewReader(data))
		if err != nil {
			return nil, 0, l.explain(err)
		}
		if whole := image.Rect(0, 0, config.Width, config.Height); picture.Bounds() != whole { // a frame of a GIF
			screen := image.NewRGBA(whole)
			draw.Draw(screen, whole, picture, image.Point{}, draw.Src)
			picture = screen
		}
		return picture, tiff.Orientation(exif), nil
	}), nil
}

// explain sorts a library's error into one of our kinds. It goes by the text,
// since these libraries wrap little.
func (l library) explain(err error) error {
	text := err.Error()
	cause := strings.TrimSpace(text[strings.LastIndex(text, ":")+1:])
	switch {
	case strings.Contains(text, "EOF"), strings.Contains(text, "not enough"), strings.Contains(text, "short"):
		return l.format.Truncated()
	case errors.Is(err, bmp.ErrUnsupported):
		return l.format.Unsupported("compression, 16 bits a pixel or an old header")
	case strings.Contains(text, "unsupported"):
		return l.format.Unsupported("%s", cause)
	}
	return l.format.Invalid("%s", cause)
}

func openPNG(data []byte) (source, error) {
	const deflateRatio = 1032 // at best
	density := 0.0
	if len(data) > 25 { // by the bit depth and the colour type
		channels := [8]float64{0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[data[25]&7]
		density = 8 * deflateRatio / (channels * float64(data[24]))
	}
	return library{"PNG", png.DecodeConfig, png.Decode, density}.open(data, pngExif(data))
}

func openWebP(data []byte) (source, error) {
	const format fault.Format = "WebP"
	if webpChunk(data, "ANIM") != nil {
		return nil, format.Unsupported("animation")
	}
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
	return library{format, webp.DecodeConfig, decode, 0}.open(data, webpChunk(data, "EXIF"))
}

func openGIF(data []byte) (source, error) {
	return library{"GIF", gif.DecodeConfig, gif.Decode, 0}.open(data, nil)
}

func openBMP(data []byte) (source, error) {
	density := 0.0
	if len(data) >= 30 { // by the bits a pixel
		density = 8 / float64(binary.LittleEndian.Uint16(data[28:]))
	}
	return library{"BMP", bmp.DecodeConfig, bmp.Decode, density}.open(data, nil)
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
