package level

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
)

func TestABandOfAShearedViewGoesBackToItsLine(t *testing.T) {
	for _, slope := range []float64{-0.2, 0, 0.1} {
		picture := &image.Gray{Pix: slices.Repeat([]byte{255}, 400*300), Stride: 400, Rect: image.Rect(0, 0, 400, 300)}
		for x := range 400 {
			for y := -2; y < 2; y++ {
				picture.Pix[(150+y+int(math.Round(slope*float64(x))))*400+x] = 0
			}
		}
		v := newView(picture, 0.5, slope)
		var mass, moment float64
		for y := range v.Rect.Dy() {
			ink := float64(255 - v.GrayAt(100, y).Y)
			mass, moment = mass+ink, moment+ink*(float64(y)+0.5)
		}
		column := band.Column{Top: moment/mass - 10, Bottom: moment/mass + 10}
		g := v.guide(&band.Band{First: 10, Columns: slices.Repeat([]band.Column{column}, 80)})
		want := geom.Polyline{{X: 40, Y: 150 + 40*slope}, {X: 360, Y: 150 + 360*slope}}
		if len(g.BlobLine) != 2 || g.BlobLine[0].Dist(want[0]) > 1 || g.BlobLine[1].Dist(want[1]) > 1 || math.Abs(g.Spacing-40) > 0.1 {
			t.Errorf("slope %v: got %v with a spacing of %v, want %v and 40", slope, g.BlobLine, g.Spacing, want)
		}
	}
}
