package train

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/detect/siamese"
	"github.com/mistara-dev/mistara/models"
)

// bareFolder holds generated pages, a blank leaf, and an XML file that is not to be read.
func bareFolder(t *testing.T, pages int) string {
	dir := t.TempDir()
	write := func(name string, picture *image.Gray) {
		var file bytes.Buffer
		must(0, (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&file, picture))
		must(0, os.WriteFile(filepath.Join(dir, name+".png"), file.Bytes(), 0o600))
	}
	for i, e := range examples()[:pages] {
		write(string(rune('a'+i)), e.picture)
	}
	write("blank", image.NewGray(image.Rect(0, 0, 300, 300)))
	must(0, os.WriteFile(filepath.Join(dir, "a.xml"), []byte("<PcGts><broken"), 0o600))
	return dir
}

func TestSiameseLearnsFromBarePictures(t *testing.T) {
	var found Inventory
	opts := Options{Method: "siamese", Inputs: []string{bareFolder(t, 3)}, Out: filepath.Join(t.TempDir(), "bare.onnx"), Steps: 99, Rate: 0.01}
	opts.Watch.Found = func(i Inventory) { found = i }
	if outcome := must(quickly(t.Context(), t, opts)); outcome.Pairs < 0.9 {
		t.Errorf("%+v", outcome)
	}
	if found.Pages != 2 || len(found.Aside) != 1 || len(found.Skipped) != 1 || !strings.HasSuffix(found.Skipped[0].File, "blank.png") {
		t.Errorf("%+v", found)
	}
	picture, truth := examples()[0].picture, examples()[0].truth
	guides := must(must(siamese.New(must(os.ReadFile(opts.Out)), siamese.Options{Backend: "cpu"})).Detect(t.Context(), picture, nil))
	if got, want := len(guides), len(truth.Lines); got < want-2 || got > want+2 {
		t.Errorf("the model finds %d lines of %d", got, want)
	}
	if report := string(must(os.ReadFile(opts.Out + ".html"))); !strings.Contains(report, "Pair accuracy") || strings.Contains(report, "cBAD") {
		t.Error("the report does not give the accuracy on pairs alone")
	}
}

func TestSiameseResumesWithBranchAndHead(t *testing.T) {
	opts := Options{Method: "siamese", Inputs: []string{bareFolder(t, 1)}, Out: filepath.Join(t.TempDir(), "m.onnx"), Steps: 6}
	must(quickly(t.Context(), t, opts))
	want := must(os.ReadFile(opts.Out))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	opts.Watch.Stepped = func(step int, _, _ float64, _ time.Duration) {
		if step == 3 {
			cancel()
		}
	}
	if _, err := quickly(ctx, t, opts); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	must(quickly(t.Context(), t, opts))
	if !bytes.Equal(must(os.ReadFile(opts.Out)), want) {
		t.Error("the resumed run made another model")
	}
}

func TestSiameseRefusals(t *testing.T) {
	empty := []string{t.TempDir()}
	for want, opts := range map[string]Options{
		"no picture shows writing": {Inputs: []string{bareFolder(t, 0)}},
		"no picture":               {Inputs: empty},
		"only from random weights": {Inputs: empty, From: models.For("siamese")},
	} {
		opts.Method, opts.Out = "siamese", filepath.Join(t.TempDir(), "m.onnx")
		if _, err := Run(t.Context(), opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want … %s", err, want)
		}
	}
}
