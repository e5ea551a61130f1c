package core_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/scan"
)

// The fixed samples of real pages, by their baselines and by their ink.
var (
	baselineSample = []string{
		"data/dev/aocp/001.jpg", "data/dev/aocp/007.jpg", "data/dev/chavigny/001.jpg", "data/dev/cremma-20/002.jpg", "data/dev/hpgtr/001.jpg",
		"data/dev/htrogene-lat/001.jpg", "data/dev/htromance-spa/001.jpg", "data/dev/lectaurep-rep/001.jpg",
	}
	inkSample = []string{"benchmarks/test/vml-ahte/01.png", "benchmarks/test/vml-moc/01.png", "benchmarks/test/diva-cb55/01.png"}
)

// minScores are each method's cBAD F and Pixel IU on the samples, less 0.01
// for the rounding of other processors. Raise them when a method improves.
var minScores = map[string][2]float64{
	"fcn": {0.949, 0.862}, "blur": {0.863, 0.766}, "siamese": {0.826, 0.785}, "gan": {0.884, 0.797}, "maskrcnn": {0.889, 0.791},
}

func (t subject) score(sample []string, withInk bool) (*metric.BaselineScore, *metric.InkScore) {
	var results []metric.Result
	read := func(name string) []byte {
		data, err := os.ReadFile(testenv.Shared(t, name))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	for _, name := range sample {
		picture, err := scan.Decode(read(name))
		if err != nil {
			t.Fatal(name, err)
		}
		truth, err := format.Read(read(strings.TrimSuffix(name, filepath.Ext(name)) + ".xml"))
		if err != nil {
			t.Fatal(name, err)
		}
		var ink *metric.Mask
		if withInk {
			ink = metric.Ink(picture)
		}
		results = append(results, metric.Compare(truth, t.segment(picture, core.Options{}), ink))
	}
	return metric.Total(results)
}

// Every result is also checked to be valid.
func TestAccuracyOnRealPagesDoesNotDrop(t *testing.T) {
	everyMethod(t, func(t subject) {
		baselines, _ := t.score(baselineSample, false)
		_, ink := t.score(inkSample, true)
		if least, known := minScores[t.method.Name]; !known || baselines.F() < least[0] || ink.PixelIU < least[1] {
			t.Errorf("cBAD F is %.3f and Pixel IU %.3f, want at least %v", baselines.F(), ink.PixelIU, least)
		}
	})
}
