package extract_test

import (
	"image"
	"image/color"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

func decode[T any](t testing.TB, name string, read func([]byte) (T, error)) T {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	v, err := read(data)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// This is the paper's "Human+EM". The true blob lines are the skeletons of the
// annotated polygons, as in the paper's other sets.
func TestTrueBlobLinesGiveTheTrueLines(t *testing.T) {
	for _, set := range []struct {
		pages           string
		lineIU, pixelIU float64
	}{
		{"vml-moc/*.xml", 0.95, 0.93},
		{"vml-ahte/0[12].xml", 0.95, 0.91},
		{"diva-cb55/01.xml", 0.98, 0.97},
	} {
		names, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "benchmarks/test"), set.pages))
		var results []metric.Result
		for _, name := range names {
			truth, picture := decode(t, name, format.Read), decode(t, strings.TrimSuffix(name, "xml")+"png", scan.Decode)
			var guides []detect.Guide
			for _, l := range truth.Lines {
				guides = append(guides, detect.Guide{BlobLine: l.Polygon.Skeleton()})
			}
			found := &page.Page{Lines: mustCut(t, picture, guides, extract.Options{})}
			for _, l := range found.Lines {
				if err := pagetest.Line(l, truth.Width, truth.Height); err != nil {
					t.Errorf("%s: %v", name, err)
				}
			}
			results = append(results, metric.Compare(truth, found, metric.Ink(picture)))
		}
		_, got := metric.Total(results)
		if got == nil {
			t.Fatalf("%s: no pages", set.pages)
		}
		t.Logf("%s: Line IU %.4f, Pixel IU %.4f", set.pages, got.LineIU, got.PixelIU)
		if got.LineIU < set.lineIU || got.PixelIU < set.pixelIU {
			t.Errorf("%s: want at least %v and %v", set.pages, set.lineIU, set.pixelIU)
		}
	}
}

// In drafts small lines are squeezed between large ones, and touch them.
func TestEachLineKeepsTheLettersOnItsBaseline(t *testing.T) {
	names, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/dev/cremma-20"), "*.xml"))
	if len(names) == 0 {
		t.Fatal("there are no pages")
	}
	for _, name := range names {
		truth, picture := decode(t, name, format.Read), decode(t, strings.TrimSuffix(name, "xml")+"jpg", scan.Decode)
		var guides []detect.Guide
		for _, l := range truth.Lines {
			guides = append(guides, detect.Guide{Baseline: l.Baseline})
		}
		extractor, err := extract.NewExtractor(t.Context(), picture, guides, extract.Options{})
		if err != nil {
			t.Fatal(err)
		}
		lines, _, err := extractor.Cut(t.Context(), guides)
		if err != nil {
			t.Fatal(err)
		}
		owner := image.NewGray16(picture.Rect)
		for i, l := range lines {
			for _, run := range l.Ink {
				for x := run.X0; x < run.X1; x++ {
					owner.SetGray16(int(x), int(run.Y), color.Gray16{uint16(i + 1)})
				}
			}
		}
		for i, l := range lines {
			const bodyHeight = 10 // pixels, of the smallest letters
			lost, all := 0, 0
			for _, foot := range l.Baseline.Resample(1) {
				for y := int(foot.Y) - bodyHeight; y < int(foot.Y); y++ {
					if other := int(owner.Gray16At(int(foot.X), y).Y); other != 0 {
						if all++; other != i+1 {
							lost++
						}
					}
				}
			}
			if 5*lost > all {
				t.Errorf("%s: other lines have %d of the %d pixels of ink on baseline %d", name, lost, all, i+1)
			}
		}
	}
}
