package blur_test

import (
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/detect/blur"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/synth"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func generate(kind synth.Kind, seed uint64) (*image.Gray, *page.Page) {
	return must(synth.New(synth.Options{Kind: kind})).Page(seed)
}

func segment(picture *image.Gray, layout string) *page.Page {
	return must(must(core.New(core.Options{Method: "blur", Layout: layout})).Segment(context.Background(), picture))
}

func TestGeneratedPages(t *testing.T) {
	for _, c := range []struct {
		kind   synth.Kind
		layout string
	}{
		{synth.Plain, "blocks"}, {synth.Plain, "column"}, {synth.Plain, "free"}, {synth.Verse, ""},
		{synth.TwoColumns, ""}, {synth.Spread, ""}, {synth.Faded, ""}, {synth.WideGaps, "column"},
	} {
		for seed := range uint64(2) {
			picture, truth := generate(c.kind, seed)
			if f := metric.Compare(truth, segment(picture, c.layout), nil).Baselines.F(); f < 0.95 {
				t.Errorf("%s page %d, layout %q: F is %.3f", c.kind, seed, c.layout, f)
			}
		}
	}
}

func TestLayoutDecidesWhatAGapMeans(t *testing.T) {
	picture, truth := generate(synth.TwoColumns, 1)
	if got, rows := len(segment(picture, "column").Lines), (len(truth.Lines)+1)/2; got > rows+1 {
		t.Errorf("as one column, %d rows gave %d lines", rows, got)
	}
	picture, truth = generate(synth.WideGaps, 1)
	if got := len(segment(picture, "free").Lines); got < len(truth.Lines)*3/2 {
		t.Errorf("as free text, %d lines with wide gaps gave only %d", len(truth.Lines), got)
	}
}

func TestScaleAndSkew(t *testing.T) {
	for _, c := range []struct{ scale, degrees float64 }{{0.5, 0}, {2.5, 0}, {1, 5}, {1, -15}} {
		source, truth := generate(synth.Plain, 3)
		sin, cos := math.Sincos(c.degrees * math.Pi / 180)
		m := geom.Affine{X: geom.Pt(cos, sin).Mul(c.scale), Y: geom.Pt(-sin, cos).Mul(c.scale)}
		side := int(1500 * c.scale)
		m.Origin = geom.Pt(float64(side), float64(side)).Sub(m.Turn(geom.Pt(float64(truth.Width), float64(truth.Height)))).Mul(0.5)
		picture := image.NewGray(image.Rect(0, 0, side, side))
		for i := range picture.Pix {
			picture.Pix[i] = 230
		}
		draw.ApproxBiLinear.Transform(picture, f64.Aff3{m.X.X, m.Y.X, m.Origin.X, m.X.Y, m.Y.Y, m.Origin.Y}, source, source.Rect, draw.Src, nil)
		for _, l := range truth.Lines {
			for i, p := range l.Baseline {
				l.Baseline[i] = m.Apply(p)
			}
		}
		if f := metric.Compare(truth, segment(picture, ""), nil).Baselines.F(); f < 0.97 {
			t.Errorf("%+v: F is %.3f", c, f)
		}
	}
}

// With a line or two there is no spacing to measure.
func TestFewLines(t *testing.T) {
	for seed := range uint64(3) {
		for n := 1; n <= 3; n++ {
			source, truth := generate(synth.Plain, seed)
			picture := image.NewGray(source.Rect)
			draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
			truth.Lines = truth.Lines[:n]
			for _, l := range truth.Lines {
				for _, r := range l.Ink {
					clear(picture.Pix[int(r.Y)*picture.Stride:][r.X0:r.X1])
				}
			}
			if f := metric.Compare(truth, segment(picture, ""), nil).Baselines.F(); f < 0.95 {
				t.Errorf("%d lines of page %d: F is %.3f", n, seed, f)
			}
		}
	}
}

func TestPagesWithoutWriting(t *testing.T) {
	for _, kind := range []synth.Kind{synth.Blank, synth.Chart} {
		for seed := range uint64(6) {
			picture, _ := generate(kind, seed)
			if n := len(segment(picture, "").Lines); n > 0 {
				t.Errorf("%s page %d has %d lines", kind, seed, n)
			}
		}
	}
}

// Noise of any density in a picture of any shape gives guides near the picture.
func TestNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sides := []int{0, 1, 2, 7, 40, 300, 1500}
	for range 150 {
		size := image.Pt(sides[random.IntN(len(sides))], sides[random.IntN(len(sides)-1)])
		if random.IntN(2) == 0 {
			size.X, size.Y = size.Y, size.X
		}
		picture, density := image.NewGray(image.Rectangle{Max: size}), random.Float64()
		for i := range picture.Pix {
			if random.Float64() < density {
				picture.Pix[i] = 255
			}
		}
		d := must(blur.New(blur.Options{Layout: blur.Layouts()[random.IntN(3)]}))
		for _, g := range must(d.Detect(t.Context(), picture, nil)) {
			room := geom.Rect{Max: geom.Pt(float64(size.X), float64(size.Y))}.Grow(g.Spacing)
			if len(g.BlobLine) < 2 || !room.Overlaps(geom.Bounds(g.BlobLine)) || !(g.Confidence > 0 && g.Confidence < 1) {
				t.Fatalf("%v at density %.2f: %+v", size, density, g)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	if _, err := blur.New(blur.Options{Layout: "spiral"}); err == nil || !strings.Contains(err.Error(), "blocks, column, free") {
		t.Errorf("an unknown layout gave %v", err)
	}
	picture, _ := generate(synth.Plain, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := must(blur.New(blur.Options{})).Detect(ctx, picture, func(float64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled page gave %v", err)
	}
}

// TestRealPages holds every third page of each set to the method's targets.
func TestRealPages(t *testing.T) {
	for _, c := range []struct {
		pictures  string
		f, lineIU float64
	}{
		{"data/dev/*/*.jpg", 0.75, 0}, {"benchmarks/test/icdar2013/*.png", 0.95, 0}, {"benchmarks/test/diva-cb55/*.png", 0, 0.9},
		{"benchmarks/test/diva-csg18/*.png", 0, 0.9}, {"benchmarks/test/diva-csg863/*.png", 0, 0.9},
	} {
		top, pattern, _ := strings.Cut(c.pictures, "/")
		names := must(filepath.Glob(filepath.Join(testenv.Shared(t, top), pattern)))
		var results []metric.Result
		for i := 0; i < len(names); i += 3 {
			picture := must(scan.Decode(must(os.ReadFile(names[i]))))
			truth := must(format.Read(must(os.ReadFile(strings.TrimSuffix(names[i], filepath.Ext(names[i])) + ".xml"))))
			var ink *metric.Mask
			if c.lineIU > 0 {
				ink = metric.Ink(picture)
			}
			results = append(results, metric.Compare(truth, segment(picture, ""), ink))
		}
		got, want := 0.0, c.f+c.lineIU
		if baselines, ink := metric.Total(results); ink != nil {
			got = ink.LineIU
		} else if baselines != nil {
			got = baselines.F()
		}
		if t.Logf("%s: %.3f", c.pictures, got); got < want {
			t.Errorf("%s: %.3f, want %.2f", c.pictures, got, want)
		}
	}
}

func BenchmarkDetect(b *testing.B) {
	picture, _ := generate(synth.TwoColumns, 1)
	d := must(blur.New(blur.Options{Threads: 1}))
	for b.Loop() {
		must(d.Detect(b.Context(), picture, nil))
	}
}
