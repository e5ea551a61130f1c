package core_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

// A subject is a method under test.
type subject struct {
	*testing.T
	method core.Method
}

// everyMethod runs test once for each row of the table of methods.
func everyMethod(t *testing.T, test func(subject)) {
	for _, m := range core.Methods() {
		t.Run(m.Name, func(t *testing.T) { test(subject{t, m}) })
	}
}

func (t subject) open(opts core.Options) *core.Segmenter {
	t.Helper()
	opts.Method, opts.Model, opts.Backend = t.method.Name, models.For(t.method.Name), cmp.Or(opts.Backend, "cpu")
	s, err := core.New(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

// segment returns the lines of picture, which it has checked to be valid.
func (t subject) segment(picture image.Image, opts core.Options) *page.Page {
	t.Helper()
	return valid(t)(t.open(opts).Segment(t.Context(), picture))
}

func TestAnyShapeOfPicture(t *testing.T) {
	everyMethod(t, func(t subject) {
		rng := rand.New(rand.NewPCG(1, 1))
		for _, size := range []image.Point{{1, 1}, {2, 3}, {31, 17}, {1, 3000}, {3000, 1}, {8000, 9}, {9, 8000}, {300, 300}} {
			picture := image.NewGray(image.Rectangle{Max: size})
			if p := t.segment(picture, core.Options{}); len(p.Lines) > 0 || p.Width != size.X || p.Height != size.Y {
				t.Errorf("%v of black gives %d lines on %d×%d", size, len(p.Lines), p.Width, p.Height)
			}
			for i := range picture.Pix {
				picture.Pix[i] = uint8(rng.Uint32())
			}
			t.segment(picture, core.Options{})
		}
		for _, picture := range []image.Image{nil, image.NewGray(image.Rect(0, 0, 0, 7))} {
			if _, err := t.open(core.Options{}).Segment(t.Context(), picture); err == nil {
				t.Error("a picture without pixels gives no error")
			}
		}
	})
}

func TestOnePictureGivesOneResult(t *testing.T) {
	whole, _ := generate(t, synth.Plain, 1)
	part := whole.SubImage(image.Rect(3, 5, whole.Rect.Dx(), 450))
	grey, colour := image.NewGray(image.Rectangle{Max: part.Bounds().Size()}), image.NewNRGBA(part.Bounds())
	draw.Draw(grey, grey.Rect, part, part.Bounds().Min, draw.Src)
	for y := colour.Rect.Min.Y; y < colour.Rect.Max.Y; y++ {
		for x := colour.Rect.Min.X; x < colour.Rect.Max.X; x++ {
			colour.SetNRGBA(x, y, color.NRGBA{A: 255 - whole.GrayAt(x, y).Y}) // black ink on nothing
		}
	}
	pixels := slices.Clone(whole.Pix)
	everyMethod(t, func(t subject) {
		want, s := t.segment(grey, core.Options{Threads: 1}), t.open(core.Options{Threads: 3})
		var calls sync.WaitGroup
		for name, picture := range map[string]image.Image{"grey": grey, "part of a larger one": part, "transparent": colour} {
			calls.Go(func() {
				if got, err := s.Segment(t.Context(), picture); err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("%s: another result (%v)", name, err)
				}
			})
		}
		calls.Wait()
		if len(want.Lines) == 0 || want.Producer.Method != t.method.Name || !bytes.Equal(pixels, whole.Pix) {
			t.Errorf("%d lines by %+v, or the picture was written to", len(want.Lines), want.Producer)
		}
	})
}

func TestProgressAndCancellation(t *testing.T) {
	picture, _ := generate(t, synth.Plain, 1)
	everyMethod(t, func(t subject) {
		s := t.open(core.Options{})
		for _, at := range []string{"detect", "extract"} {
			ctx, cancel := context.WithCancel(t.Context())
			p, err := s.Segment(core.WithProgress(ctx, func(stage string, _ float64) {
				if stage == at {
					cancel()
				}
			}), picture)
			if cancel(); p != nil || !errors.Is(err, context.Canceled) {
				t.Errorf("cancelling in %s gives %v", at, err)
			}
		}
		var shares []float64
		valid(t)(s.Segment(core.WithProgress(t.Context(), func(_ string, done float64) { shares = append(shares, done) }), picture))
		if len(shares) < 3 || !slices.IsSorted(shares) || shares[0] != 0 || shares[len(shares)-1] != 1 {
			t.Errorf("progress goes %v", shares)
		}
	})
}

func TestAModelBelongsToOneMethod(t *testing.T) {
	everyMethod(t, func(t subject) {
		model := models.For(t.method.Name)
		if (model != nil) != t.method.NeedsModel {
			t.Fatalf("a model of %d bytes ships", len(model))
		}
		if got := core.MethodOf(model); model != nil && got != t.method.Name {
			t.Errorf("its model is for %s", got)
		}
		for _, other := range core.Methods() {
			if model == nil || !other.NeedsModel || other.Name == t.method.Name {
				continue
			}
			if _, err := core.New(core.Options{Method: other.Name, Model: model}); err == nil || !strings.Contains(err.Error(), t.method.Name) {
				t.Errorf("%s with its model gives %v", other.Name, err)
			}
		}
	})
}

func TestWrongOptions(t *testing.T) {
	wrong := []core.Options{{Method: "guess"}}
	for _, m := range core.Methods() {
		model := models.For(m.Name)
		wrong = append(wrong,
			core.Options{Method: m.Name, Model: model, Layout: "spiral"},
			core.Options{Method: m.Name, Model: model, Direction: "up"},
			core.Options{Method: m.Name, Model: model, Threads: -1})
		if m.NeedsModel {
			wrong = append(wrong, core.Options{Method: m.Name}, core.Options{Method: m.Name, Model: model, Backend: "abacus"})
		}
	}
	for i, opts := range wrong {
		if _, err := core.New(opts); !errors.Is(err, core.ErrOption) {
			t.Errorf("options %d, for %s, give %v", i, opts.Method, err)
		}
	}
}
