package extract_test

import (
	"image"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/extract"
)

// BenchmarkLargePage cuts 19 megapixels with more than a hundred lines. B/op is
// all that is allocated, and so bounds the memory in use at any time.
func BenchmarkLargePage(b *testing.B) {
	split := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		name  string
		black func(x, y int) bool
	}{
		{"text", nil},
		{"halftone", func(x, y int) bool { return x%5 < 2 && y%5 < 2 }},
		{"noise", func(int, int) bool { return split.IntN(4) == 0 }},
		{"black", func(x, _ int) bool { return x%500 > 0 }},
	} {
		b.Run(c.name, func(b *testing.B) {
			picture, guides := crowded(3700, 5150)
			if c.black != nil {
				picture = blackWhere(picture.Rect.Size(), c.black)
			}
			b.ReportAllocs()
			for b.Loop() {
				mustCut(b, picture, guides, extract.Options{Threads: 1})
			}
		})
	}
}

func blackWhere(size image.Point, black func(x, y int) bool) *image.Gray {
	picture := paper(size.X, size.Y)
	for i := range picture.Pix {
		if black(i%size.X, i/size.X) {
			picture.Pix[i] = 0
		}
	}
	return picture
}
