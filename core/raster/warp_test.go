package raster

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

// slope is a picture whose grey at (x, y) is 2x + y.
func slope(width, height int) *image.Gray {
	// It is part of a larger picture, so that a wrong stride would show.
	picture := image.NewGray(image.Rect(0, 0, width+5, height)).SubImage(image.Rect(0, 0, width, height)).(*image.Gray)
	for y := range height {
		for x := range width {
			picture.Pix[y*picture.Stride+x] = byte(2*x + y + 1)
		}
	}
	return picture
}

func TestResizeKeepsASlopeInPlace(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		w, h, newW, newH := 1+r.IntN(80), 1+r.IntN(80), 1+r.IntN(120), 1+r.IntN(120)
		got := Resize(slope(w, h), newW, newH)
		place := func(i, from, to int) float64 {
			return min(float64(from)-0.5, max(0.5, (float64(i)+0.5)*float64(from)/float64(to)))
		}
		for i, grey := range got.Pix {
			if want := 2*place(i%newW, w, newW) + place(i/newW, h, newH) - 0.5; math.Abs(float64(grey)-want) > 1.5 {
				t.Fatalf("%d×%d to %d×%d: pixel %d is %d, want %.1f", w, h, newW, newH, i, grey, want)
			}
		}
	}
}

func TestResizeAveragesThinStrokes(t *testing.T) {
	stripes := image.NewGray(image.Rect(0, 0, 40, 40))
	for i := 0; i < len(stripes.Pix); i += 4 {
		stripes.Pix[i] = 200
	}
	for i, grey := range Resize(stripes, 10, 10).Pix {
		if grey != 50 {
			t.Fatalf("pixel %d is %d, want 50", i, grey)
		}
	}
}

func TestSample(t *testing.T) {
	from, step, got := geom.Pt(-3.2, 5.1), geom.Pt(0.7, 0.3), make([]byte, 80)
	Sample(got, slope(40, 40), from, step, 255)
	for i, grey := range got {
		p := from.Add(step.Mul(float64(i)))
		want := 2*p.X + p.Y - 0.5
		if p.X < 0 || p.X >= 40 {
			want = 255
		}
		if math.Abs(float64(grey)-want) > 1.5 {
			t.Errorf("at %v the grey is %d, want %.1f", p, grey, want)
		}
	}
}
