package raster_test

import (
	"context"
	"errors"
	"image"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/mistara-dev/mistara/core/raster"
)

func greyPage(w, h int, grey func(x, y int) int) *image.Gray {
	picture := image.NewGray(image.Rect(0, 0, w, h))
	for i := range picture.Pix {
		picture.Pix[i] = uint8(grey(i%w, i/w))
	}
	return picture
}

func runsWhere(w, h int, ink func(x, y int) bool) []raster.Run {
	var runs []raster.Run
	for y := range h {
		for x := range w {
			if !ink(x, y) {
				continue
			}
			if x == 0 || !ink(x-1, y) {
				runs = append(runs, raster.Run{Y: int32(y), X0: int32(x)})
			}
			runs[len(runs)-1].X1 = int32(x + 1)
		}
	}
	return runs
}

// speckled draws a black-and-white picture that is part of a larger one.
func speckled(t *rapid.T) (picture *image.Gray, black func(x, y int) bool) {
	w, h := rapid.IntRange(1, 200).Draw(t, "width"), rapid.IntRange(1, 140).Draw(t, "height")
	dice, percent := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.SampledFrom([]int{0, 5, 40, 60, 100}).Draw(t, "percent")
	whole := greyPage(w+5, h+3, func(int, int) int { return 255 * min(1, (dice.IntN(100)+100-percent)/100) })
	picture = whole.SubImage(image.Rect(2, 1, w+2, h+1)).(*image.Gray)
	return picture, func(x, y int) bool { return whole.GrayAt(x+2, y+1).Y == 0 }
}

func TestBlackAndWhiteStaysAsItIs(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		picture, black := speckled(rt)
		got, err := raster.Binarise(t.Context(), picture, rapid.IntRange(-1, 500).Draw(rt, "spacing"), rapid.IntRange(0, 3).Draw(rt, "threads"))
		if err != nil || !slices.Equal(got, runsWhere(picture.Rect.Dx(), picture.Rect.Dy(), black)) {
			rt.Fatalf("got %v, %v", got, err)
		}
	})
}

func TestInkIsFoundOnAnyPaper(t *testing.T) {
	const w, h = 600, 300
	strokes := func(x, y int) bool { return x%11 < 3 && y%40 > 24 }
	nothing := func(int, int) bool { return false }
	dice := rand.New(rand.NewPCG(1, 1))
	for name, c := range map[string]struct {
		paper   func(x, y int) int
		ink     func(x, y int) bool
		percent int // of the paper's grey
	}{
		"shadow darker than the ink elsewhere": {func(x, _ int) int { return 60 + x*190/w }, strokes, 45},
		"faint":                                {func(int, int) int { return 230 }, strokes, 91},
		"grainy":                               {func(int, int) int { return 170 + dice.IntN(24) }, strokes, 40},
		"show-through":                         {func(x, y int) int { return 220 - 35*min(1, x%7/5*(y%40/12%2)) }, strokes, 20},
		"blank and grainy":                     {func(int, int) int { return 170 + dice.IntN(24) }, nothing, 0},
		"blank and shaded":                     {func(x, y int) int { return 130 + x/9 + y/12 }, nothing, 0},
	} {
		picture := greyPage(w, h, func(x, y int) int {
			if c.ink(x, y) {
				return c.paper(x, y) * c.percent / 100
			}
			return c.paper(x, y)
		})
		got, err := raster.Binarise(t.Context(), picture, 40, 0)
		// The last 20 rows lie below the last line, where nothing outshines show-through.
		got = slices.DeleteFunc(got, func(r raster.Run) bool { return r.Y >= h-20 })
		if want := runsWhere(w, h-20, c.ink); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %d runs, want %d (%v)", name, len(got), len(want), err)
		}
	}
}

func TestBinariseCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := raster.Binarise(ctx, image.NewGray(image.Rect(0, 0, 9, 9)), 40, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestComponentsEqualAFloodFill(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		picture, black := speckled(rt)
		w, h := picture.Rect.Dx(), picture.Rect.Dy()
		runs := runsWhere(w, h, black)
		got, n := raster.Components(runs)

		flooded, count := make([]int32, w*h), int32(0)
		var flood func(x, y int)
		flood = func(x, y int) {
			if x >= 0 && y >= 0 && x < w && y < h && flooded[y*w+x] == 0 && black(x, y) {
				flooded[y*w+x] = count
				for k := range 9 {
					flood(x+k%3-1, y+k/3-1)
				}
			}
		}
		for i, r := range runs {
			at := int(r.Y)*w + int(r.X0)
			if flooded[at] == 0 {
				count++
				flood(int(r.X0), int(r.Y))
			}
			if got[i] != flooded[at]-1 {
				rt.Fatalf("run %v is in component %d, want %d", r, got[i], flooded[at]-1)
			}
		}
		if n != int(count) {
			rt.Fatalf("%d components, want %d", n, count)
		}
	})
}
