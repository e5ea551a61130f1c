package siamese

import (
	"image"
	"image/draw"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

func shipped(t *testing.T) *Detector {
	t.Helper()
	d, err := New(models.For("siamese"), Options{Backend: "cpu"})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func find(t *testing.T, d *Detector, picture *image.Gray) []detect.Guide {
	t.Helper()
	guides, err := d.Detect(t.Context(), picture, nil)
	if err != nil {
		t.Fatal(err)
	}
	return guides
}

func TestBlobLinesOfGeneratedPages(t *testing.T) {
	d := shipped(t)
	for _, script := range []synth.Script{synth.Latin, synth.Greek} {
		pages, err := synth.New(synth.Options{Kind: synth.Plain, Script: script})
		if err != nil {
			t.Fatal(err)
		}
		picture, truth := pages.Page(1)
		var want, got []geom.Polyline
		for _, l := range truth.Lines {
			want = append(want, l.BlobLine)
		}
		for _, g := range find(t, d, picture) {
			got = append(got, g.BlobLine)
		}
		if precision, recall := metric.Baselines(want, got); min(precision, recall) < 0.9 {
			t.Errorf("%s: precision %.3f, recall %.3f", script, precision, recall)
		}
	}
}

// The ruled page has two columns of rings for letters, with a gutter as wide as
// one of the word spaces.
const (
	ruledLines, ruledSpacing, ruledTop = 12, 40, 100
	ruledSlope                         = 0.06
)

func ruledPage() *image.Gray {
	picture := image.NewGray(image.Rect(0, 0, 1100, 760))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	for line := range ruledLines {
		for letter := range 45 {
			if gap := letter / 2; gap == 11 || gap == 2+line%7 {
				continue
			}
			centre := geom.Pt(float64(100+20*letter), float64(ruledTop+line*ruledSpacing))
			centre.Y += ruledSlope * centre.X
			for y := int(centre.Y) - 9; y <= int(centre.Y)+9; y++ {
				for x := int(centre.X) - 9; x <= int(centre.X)+9; x++ {
					if math.Abs(geom.Pt(float64(x), float64(y)).Dist(centre)-7) < 1.7 {
						picture.Pix[picture.PixOffset(x, y)] = 0
					}
				}
			}
		}
	}
	return picture
}

func TestGuttersEndLinesAndWordSpacesDoNot(t *testing.T) {
	guides := find(t, shipped(t), ruledPage())
	if len(guides) != 2*ruledLines {
		t.Fatalf("%d lines, want %d", len(guides), 2*ruledLines)
	}
	for _, g := range guides {
		astray := func(p geom.Point) bool {
			return math.Abs(math.Remainder(p.Y-ruledSlope*p.X-ruledTop, ruledSpacing)) > ruledSpacing/6
		}
		if length := g.BlobLine.Length(); length < 400 || length > 460 || slices.ContainsFunc(g.BlobLine, astray) {
			t.Errorf("a blob line is %v", g.BlobLine)
		}
	}
}

func TestPseudoColourTellsLinesFromGaps(t *testing.T) {
	d, page := shipped(t), ruledPage()
	picture, err := d.PseudoColour(t.Context(), page)
	if err != nil {
		t.Fatal(err)
	}
	scale := float64(picture.Bounds().Dx()) / float64(page.Rect.Dx())
	// distance compares two places of the right column, given in lines from the top.
	distance := func(a, b float64) (sum float64) {
		const x = 800
		at := func(line float64) [3]uint32 {
			r, g, b, _ := picture.At(int(x*scale), int((ruledTop+line*ruledSpacing+ruledSlope*x)*scale)).RGBA()
			return [3]uint32{r, g, b}
		}
		for k, v := range at(a) {
			sum += math.Abs(float64(v) - float64(at(b)[k]))
		}
		return sum
	}
	if lines, gaps, between := distance(3, 8), distance(3.5, 8.5), distance(3, 3.5); 2*max(lines, gaps) >= between {
		t.Errorf("two lines differ by %v, two gaps by %v, and a line and a gap by %v", lines, gaps, between)
	}
	if blank, err := d.PseudoColour(t.Context(), image.NewGray(image.Rect(0, 0, 50, 50))); err != nil || blank.Bounds().Dx() != 1 {
		t.Errorf("a blank page gives %v", err)
	}
}

func TestPrincipalComponentsRecoverTheirSources(t *testing.T) {
	const n = 2000
	rng := rand.New(rand.NewPCG(1, 1))
	// The rows are at right angles, and each is shorter than the one before.
	mixes := [][]float32{{4, 4, 4, 4}, {2, -2, 2, -2}, {1, 1, -1, -1}, {0.1, -0.1, -0.1, 0.1}}
	sources, features, cells := make([]plane, len(mixes)), make([]plane, len(mixes)), make([]int32, n)
	for j := range features {
		features[j] = slices.Repeat(plane{7}, n)
	}
	for k, mix := range mixes {
		for i := range cells {
			cells[i], sources[k] = int32(i), append(sources[k], float32(rng.NormFloat64()))
			for j, weight := range mix {
				features[j][i] += weight * sources[k][i]
			}
		}
	}
	for k, component := range principalComponents(features, cells) {
		agreement := 0.0
		for i, v := range component {
			agreement += float64(v*sources[k][i]) / n
		}
		if math.Abs(math.Abs(agreement)-1) > 0.05 {
			t.Errorf("component %d agrees with its source by %.3f", k, agreement)
		}
	}
}
