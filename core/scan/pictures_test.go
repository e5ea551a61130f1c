package scan_test

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/scan"
)

// pattern has flat paper, ramps, hard strokes and noise, and no symmetry.
func pattern(w, h int) *image.RGBA {
	p, r := image.NewRGBA(image.Rect(0, 0, w, h)), rand.New(rand.NewPCG(1, 2))
	for y := range h {
		for x := range w {
			c := color.RGBA{uint8(250 - 90*x/w), uint8(120 + 100*y/h), uint8(90 + 60*(x+y)/(w+h)), 255}
			switch {
			case x < w/3 && y < h/2:
				c = color.RGBA{255, 255, 255, 255}
			case (x*x/9+3*y)%23 < 4:
				c = color.RGBA{20, 0, 40, 255}
			case y > 2*h/3:
				c.R, c.G = c.R-uint8(r.IntN(60)), c.G-uint8(r.IntN(90))
			}
			p.SetRGBA(x, y, c)
		}
	}
	return p
}

func grey(picture image.Image) *image.Gray {
	g := image.NewGray(picture.Bounds())
	draw.Draw(g, g.Rect, picture, g.Rect.Min, draw.Src)
	return g
}

func rgba(picture image.Image) *image.RGBA {
	p := image.NewRGBA(picture.Bounds())
	draw.Draw(p, p.Rect, picture, p.Rect.Min, draw.Src)
	return p
}

func bilevel(picture image.Image) *image.Gray {
	g := grey(picture)
	for i, v := range g.Pix {
		g.Pix[i] = v >> 7 * 255
	}
	return g
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func encoded(encode func(io.Writer, image.Image) error, picture image.Image) []byte {
	var b bytes.Buffer
	if err := encode(&b, picture); err != nil {
		panic(err)
	}
	return b.Bytes()
}

func asPNG(picture image.Image) []byte {
	return encoded((&png.Encoder{CompressionLevel: png.BestSpeed}).Encode, picture)
}

func rgb(picture image.Image) (samples []byte) {
	for p := rgba(picture).Pix; len(p) > 0; p = p[4:] {
		samples = append(samples, p[:3]...)
	}
	return samples
}

func open(t *testing.T, data []byte) *scan.Document {
	t.Helper()
	d, err := scan.Open(data)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := d.Close(); err != nil {
			t.Error(err)
		}
	})
	return d
}

// checkGray wants every pixel of the first page within the given levels.
func checkGray(t *testing.T, data []byte, want image.Image, within int) {
	t.Helper()
	got, err := scan.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	if got.Rect != want.Bounds() || got.Stride != got.Rect.Dx() {
		t.Fatalf("bounds %v and stride %d, want %v", got.Rect, got.Stride, want.Bounds())
	}
	checkSamples(t, "grey", got.Pix, grey(want).Pix, within)
}

func checkColour(t *testing.T, data []byte, want image.Image, within int) {
	t.Helper()
	got, err := open(t, data).Colour(0)
	if err != nil {
		t.Fatal(err)
	}
	if got.Bounds() != want.Bounds() {
		t.Fatalf("bounds %v, want %v", got.Bounds(), want.Bounds())
	}
	checkSamples(t, "colour", rgba(got).Pix, rgba(want).Pix, within)
	checkYCbCr(t, open(t, data))
}

// checkYCbCr wants the luma of the first page to be its grey, and its chroma
// to be that of its colour, on average within a few levels.
func checkYCbCr(t *testing.T, d *scan.Document) {
	t.Helper()
	got, gray, colour := must(d.YCbCr(0)), must(d.Gray(0)), rgba(must(d.Colour(0)))
	if luma := scan.Luma(got); luma.Rect != gray.Rect || luma.Stride != gray.Stride || !bytes.Equal(luma.Pix, gray.Pix) {
		t.Fatal("the luma is not the grey")
	}
	if p, ok := got.(*image.YCbCr); ok && p.SubsampleRatio != image.YCbCrSubsampleRatio420 {
		t.Fatalf("the chroma is at %v", p.SubsampleRatio)
	}
	// Blocks of 8 by 8 have the same mean wherever the samples of chroma lie.
	seen, total, blocks := rgba(got), 0.0, 0.0
	for top := 0; top+8 <= gray.Rect.Dy(); top += 8 {
		for left := 0; left+8 <= gray.Rect.Dx(); left += 8 {
			var cb, cr float64
			for i := range 64 {
				a := color.YCbCrModel.Convert(seen.At(left+i%8, top+i/8)).(color.YCbCr)
				b := color.YCbCrModel.Convert(colour.At(left+i%8, top+i/8)).(color.YCbCr)
				cb, cr = cb+float64(a.Cb)-float64(b.Cb), cr+float64(a.Cr)-float64(b.Cr)
			}
			total, blocks = total+max(math.Abs(cb), math.Abs(cr))/64, blocks+1
		}
	}
	if total > 2*blocks {
		t.Errorf("the chroma is off by %.1f levels", total/blocks)
	}
}

func checkSamples(t *testing.T, what string, got, want []uint8, within int) {
	t.Helper()
	for i := range want {
		if math.Abs(float64(got[i])-float64(want[i])) > float64(within) {
			t.Errorf("%s sample %d is %d, want %d within %d", what, i, got[i], want[i], within)
			return
		}
	}
}
