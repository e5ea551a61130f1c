package core_test

import (
	"image"
	"image/color"
	"image/draw"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

// copies returns so many copies of a picture across and down, with a margin of one grey.
func copies(picture *image.Gray, across, down, margin int, ground uint8) *image.Gray {
	size := picture.Rect.Size()
	all := image.NewGray(image.Rect(0, 0, across*size.X+2*margin, down*size.Y+2*margin))
	draw.Draw(all, all.Rect, image.NewUniform(color.Gray{Y: ground}), image.Point{}, draw.Src)
	for i := range across * down {
		draw.Draw(all, picture.Rect.Add(image.Pt(margin+i%across*size.X, margin+i/across*size.Y)), picture, image.Point{}, draw.Src)
	}
	return all
}

func recoloured(picture *image.Gray, change func(grey uint8) uint8) *image.Gray {
	out := copies(picture, 1, 1, 0, 0)
	for i, grey := range out.Pix {
		out.Pix[i] = change(grey)
	}
	return out
}

func TestTheDefaultMethodFindsWritingOnAnyGroundAndAtAnySize(t *testing.T) {
	picture, truth := generate(t, synth.Plain, 1)
	small := raster.Resize(picture, truth.Width/2, truth.Height/2)
	for name, c := range map[string]struct {
		picture *image.Gray
		copies  int
	}{
		"a small leaf on black":    {copies(small, 1, 1, 700, 5), 1},
		"a dark fragment on white": {copies(recoloured(small, func(grey uint8) uint8 { return grey / 3 }), 1, 1, 700, 250), 1},
		"faint ink":                {recoloured(small, func(grey uint8) uint8 { return 200 + grey/8 }), 1},
		"a negative":               {recoloured(small, func(grey uint8) uint8 { return ^grey }), 1},
		"a scroll":                 {copies(small, 1, 8, 0, 0), 8},
		"a sheet":                  {copies(small, 5, 4, 0, 0), 20},
	} {
		got, want := len(defaultMethod(t).segment(c.picture, core.Options{}).Lines), c.copies*len(truth.Lines)
		if 100*got < 93*want || 100*got > 110*want {
			t.Errorf("%s: %d lines of %d", name, got, want)
		}
	}
}

func TestNotesAtTheEdgeOfACloselyCroppedPageAreFound(t *testing.T) {
	picture, truth := generate(t, synth.Margins, 7)
	if lines := metric.Compare(truth, defaultMethod(t).segment(picture, core.Options{}), nil).Layout.Lines; lines.F() < 0.93 {
		t.Errorf("%+v", lines)
	}
}

func TestMoreLinesAreSaidToBeOmittedFromAnIllegiblePage(t *testing.T) {
	picture, truth := generate(t, synth.Margins, 7)
	segmenter, err := core.New(core.Options{Model: models.Default(), Backend: "cpu"})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = segmenter.Close() }()
	var omitted []float64
	ctx := core.WithOmittedLines(t.Context(), func(expected float64) { omitted = append(omitted, expected) })
	for _, shrink := range []int{1, 7} {
		if _, err := segmenter.Segment(ctx, raster.Resize(picture, truth.Width/shrink, truth.Height/shrink)); err != nil {
			t.Fatal(err)
		}
	}
	if len(omitted) != 2 || omitted[1] < omitted[0]+1 {
		t.Errorf("at full size and illegibly small, so many lines are omitted: %v", omitted)
	}
}

func TestLinesRunOnAcrossDamage(t *testing.T) {
	names, err := filepath.Glob(filepath.Join(testenv.Shared(t, "cases"), "*.xml"))
	if err != nil || len(names) == 0 {
		t.Fatal("no pages: ", err)
	}
	for _, name := range names {
		read := func(name string) []byte {
			data, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			return data
		}
		truth, truthErr := format.Read(read(name))
		picture, err := scan.DecodeYCbCr(read(strings.TrimSuffix(name, ".xml") + ".jpg"))
		if truthErr != nil || err != nil {
			t.Fatal(name, truthErr, err)
		}
		if lines := metric.Compare(truth, defaultMethod(t).segment(picture, core.Options{}), nil).Layout.Lines; lines.True+lines.Found > 0 && lines.F() < 0.95 {
			t.Errorf("%s: %+v", filepath.Base(name), lines)
		}
	}
}

func defaultMethod(t *testing.T) subject { return subject{t, core.Methods()[0]} }
