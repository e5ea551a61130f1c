package trainer

import (
	"cmp"
	"image"
	"image/draw"
	"math"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/synth"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type example struct {
	picture *image.Gray
	truth   *page.Page
}

// examples are generated pages at half size, which is quicker.
var examples = sync.OnceValue(func() (all []example) {
	g := must(synth.New(synth.Options{Kind: synth.Plain, Script: synth.Latin}))
	for seed := range uint64(3) {
		picture, truth := g.Page(seed)
		w, h := truth.Width/2, truth.Height/2
		all = append(all, example{raster.Resize(picture, w, h), must(truth.Resize(w, h))})
	}
	return all
})

func sourcesOf(pages []example) (sources []Source) {
	for i, e := range pages {
		sources = append(sources, Source{Name: strconv.Itoa(i), Load: func() (image.Image, *page.Page, error) { return e.picture, e.truth, nil }})
	}
	return sources
}

// start returns a trainer on the examples, with small patches unless opts has a size.
func start(t *testing.T, opts Options) *Trainer {
	t.Helper()
	return startOn(t, sourcesOf(examples()), opts)
}

func startOn(t *testing.T, pages []Source, opts Options) *Trainer {
	t.Helper()
	opts.Backend, opts.Threads, opts.Patch = cmp.Or(opts.Backend, "cpu"), 2, cmp.Or(opts.Patch, 64)
	tr, err := New(t.Context(), pages, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { must(0, tr.Close()) })
	return tr
}

// stepTo returns the recent mean of the loss after each step.
func stepTo(tr *Trainer, last int) (losses []float64) {
	for tr.Steps() < last {
		must(0, tr.Step())
		losses = append(losses, tr.Loss())
	}
	return losses
}

func TestLabelsLieOnTheLetters(t *testing.T) {
	e := examples()[1]
	for name, strip := range map[string]func(*page.Line){
		"baselines": func(l *page.Line) { l.Polygon = nil },
		"polygons":  func(l *page.Line) { l.Baseline = nil },
	} {
		truth := *e.truth
		truth.Lines = append([]page.Line(nil), truth.Lines...)
		for i := range truth.Lines {
			strip(&truth.Lines[i])
		}
		labels, spacing := labelPage(e.picture, &truth)
		lines := e.truth.Lines
		want := lines[6].Baseline.Nearest(lines[5].Baseline[0]).Dist(lines[5].Baseline[0])
		if len(labels) != len(lines) || math.Abs(spacing/want-1) > 0.15 {
			t.Fatalf("%s: %d labels %.1f apart, want %d and %.1f", name, len(labels), spacing, len(lines), want)
		}
		for i, l := range labels {
			off := func(by float64, from geom.Polyline) float64 {
				p := l.shifted(by)[len(l.course)/2]
				return from.Nearest(p).Dist(p) / spacing
			}
			if blob, baseline := off(l.blob, lines[i].BlobLine), off(l.baseline, lines[i].Baseline); blob > 0.15 || baseline > 0.2 || !l.sided {
				t.Errorf("%s, line %d: the blob line is %.2f spacings off and the baseline %.2f", name, i, blob, baseline)
			}
		}
	}
}

func TestOnlyALineInLargeLettersIsLabelledAsLarge(t *testing.T) {
	const top, size = 200, 3
	e := examples()[1]
	first := e.truth.Lines[0]
	box := geom.Bounds(first.Polygon)
	cut := image.Rect(int(box.Min.X), int(box.Min.Y), int(box.Min.X)+e.truth.Width/size, int(box.Max.Y))
	picture := image.NewGray(image.Rect(0, -top, e.truth.Width, e.truth.Height))
	draw.Draw(picture, picture.Rect, image.NewUniform(e.picture.At(5, 5)), image.Point{}, draw.Src)
	draw.Draw(picture, e.picture.Rect, e.picture, image.Point{}, draw.Src)
	letters := raster.Resize(e.picture.SubImage(cut).(*image.Gray), size*cut.Dx(), size*cut.Dy())
	draw.Draw(picture, letters.Rect.Add(image.Pt(0, 20-top)), letters, image.Point{}, draw.Src)
	picture.Rect = picture.Rect.Add(image.Pt(0, top))

	truth, across := &page.Page{}, float64(letters.Rect.Dx())
	for _, l := range e.truth.Lines {
		l.Baseline, l.Polygon = slices.Clone(l.Baseline), slices.Clone(l.Polygon)
		for _, points := range [][]geom.Point{l.Baseline, l.Polygon} {
			for i := range points {
				points[i].Y += top
			}
		}
		truth.Lines = append(truth.Lines, l)
	}
	truth.Lines[0].Polygon = geom.Bounds(truth.Lines[0].Polygon).Grow(20).Corners() // thick for no reason
	y := 20 + size*(first.Baseline[0].Y-box.Min.Y)
	truth.Lines = append(truth.Lines, page.Line{
		Baseline: geom.Polyline{{Y: y}, {X: across, Y: y}}, Polygon: geom.Rect{Min: geom.Pt(0, 30), Max: geom.Pt(across, y+10)}.Corners(),
	})
	labels, usual := labelPage(picture, truth)
	if text, title := labels[0].spacing/usual, labels[len(labels)-1].spacing/usual; text > 1.3 || title < 0.7*size || title > 1.6*size {
		t.Errorf("the first line has %.1f spacings, and the title %.1f", text, title)
	}
}
