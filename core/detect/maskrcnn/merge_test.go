package maskrcnn

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/detect/internal/level"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

func mask(r image.Rectangle) *band.Band {
	column := band.Column{Top: float64(r.Min.Y), Bottom: float64(r.Max.Y), Strength: 1}
	return &band.Band{First: r.Min.X / band.Pitch, Columns: slices.Repeat([]band.Column{column}, r.Dx()/band.Pitch)}
}

func boxesOf(bands []*band.Band) (boxes []image.Rectangle) {
	for _, b := range bands {
		boxes = append(boxes, image.Rect(b.First*band.Pitch, int(math.Round(b.Mean().Top)), b.End()*band.Pitch, int(math.Round(b.Mean().Bottom))))
	}
	slices.SortFunc(boxes, func(a, b image.Rectangle) int { return (a.Min.Y-b.Min.Y)*1000 + a.Min.X - b.Min.X })
	return boxes
}

func TestEveryPlaceHasOneVote(t *testing.T) {
	for _, stride := range []int{strideX, strideY} {
		for _, length := range []int{1, stride, 3*stride + 1} {
			for at := range length {
				sum := 0.0
				for _, start := range starts(length, stride) {
					sum += blendWeight(float64(at-start)+0.5, stride)
				}
				if sum < 0.5 || sum > 1.001 || at > stride && at < length-stride && sum < 0.999 {
					t.Fatalf("pixel %d of %d has %v at a stride of %d", at, length, sum, stride)
				}
			}
		}
	}
}

func TestFragmentsMergeIntoTheirLines(t *testing.T) {
	size := image.Pt(700, 500)
	var want []image.Rectangle
	for y := 10; y < 470; y += 24 { // two columns, whose masks overlap their neighbours'
		want = append(want, image.Rect(20, y, 330, y+26), image.Rect(360, y, 690, y+26))
	}
	var m merger
	for _, y := range starts(size.Y, strideY) {
		for _, x := range starts(size.X, strideX) {
			for _, line := range want {
				if shown := line.Intersect(image.Rect(x, y, x+boxmap.Side, y+boxmap.Side)); shown.Dy() == line.Dy() {
					m.add(image.Pt(x, y), mask(shown))
				}
			}
		}
	}
	if got := boxesOf(m.lines(size)); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestRefinementSplitsAndJoins(t *testing.T) {
	v := &level.View{Gray: image.NewGray(image.Rect(0, 0, 600, 200)), Levels: linemap.Levels{Paper: 255}}
	for i := range v.Pix {
		if y := i / v.Stride; (y%24 < 8 || y%24 >= 16) && (y < 130 || y >= 158) {
			v.Pix[i] = 255
		}
	}
	whole, twoLines, heading := image.Rect(0, 0, 400, 24), image.Rect(0, 48, 200, 96), image.Rect(0, 120, 100, 168)
	pieces := []image.Rectangle{image.Rect(0, 24, 180, 48), image.Rect(220, 24, 400, 48)}
	note := image.Rect(500, 0, 600, 24)
	for layout, want := range map[string]int{"free": 6, "blocks": 6, "column": 5} {
		var bands []*band.Band
		for _, r := range append([]image.Rectangle{whole, twoLines, heading, note}, pieces...) {
			bands = append(bands, mask(r))
		}
		got := boxesOf(refine(bands, v, layout))
		refined := slices.Contains(got, pieces[0].Union(pieces[1])) && !slices.Contains(got, twoLines)
		if len(got) != want || refined != (layout != "free") || !slices.Contains(got, heading) || slices.Contains(got, note) != (layout != "column") {
			t.Errorf("%s: got %v", layout, got)
		}
	}
}
