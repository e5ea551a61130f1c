package train

import (
	"bytes"
	"context"
	"errors"
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/models"
)

// quickly is Run on small patches.
func quickly(ctx context.Context, t *testing.T, opts Options) (*Outcome, error) {
	t.Helper()
	opts.Backend, opts.Threads, opts.Patch = "cpu", 2, 64
	if opts.Out == "" {
		opts.Out = filepath.Join(t.TempDir(), "model.onnx")
	}
	return Run(ctx, opts)
}

func TestRandomWeightsLearnToFindLines(t *testing.T) {
	out := filepath.Join(t.TempDir(), "new.onnx")
	outcome := must(quickly(t.Context(), t, Options{Inputs: []string{exampleFolder(t)}, Out: out, Arch: "grey-unet", Steps: 240, Credits: "our pages", Command: "train <x>"}))
	if outcome.After.F() < 0.7 || outcome.Before != nil || outcome.Steps != 240 {
		t.Errorf("%+v", outcome)
	}
	metadata := must(onnx.Read(must(os.ReadFile(out)))).Metadata
	if metadata["mistara.name"] != "new" || metadata["mistara.credits"] != "our pages" || !strings.Contains(metadata["mistara.scores"], "cBAD F") {
		t.Errorf("metadata: %v", metadata)
	}
	report := string(must(os.ReadFile(out + ".html")))
	if !strings.Contains(report, "data:image/jpeg") || !strings.Contains(report, "&lt;b&gt;broken.xml") || !strings.Contains(report, "train &lt;x&gt;") {
		t.Error("the report lacks a picture, or the command or the skipped file's name as text")
	}
	if _, err := os.Stat(out + ".checkpoint"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the checkpoint is still there: %v", err)
	}
}

func TestAnInterruptedRunEndsLikeAnUnbrokenOne(t *testing.T) {
	opts := Options{Inputs: []string{exampleFolder(t)}, Out: filepath.Join(t.TempDir(), "m.onnx"), Steps: 9, Seed: 5, Batch: 2}
	must(quickly(t.Context(), t, opts))
	want := must(os.ReadFile(opts.Out))
	must(0, os.Remove(opts.Out))

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	broken := opts
	broken.Watch.Stepped = func(step int, _, _ float64, _ time.Duration) {
		if step == 7 {
			cancel()
		}
	}
	if _, err := quickly(ctx, t, broken); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	other := opts
	other.Seed++
	if _, err := quickly(t.Context(), t, other); err == nil || !strings.Contains(err.Error(), "belongs to another run") {
		t.Errorf("another seed took the checkpoint: %v", err)
	}
	picture := filepath.Join(opts.Inputs[0], "1.jpg")
	original := must(os.ReadFile(picture))
	blank := examples()[1]
	blank.picture = image.NewGray(blank.picture.Rect)
	must(0, os.WriteFile(picture, blank.jpeg().Data, 0o600))
	if _, err := quickly(t.Context(), t, opts); err == nil || !strings.Contains(err.Error(), "m.onnx.checkpoint: the checkpoint cannot be used") {
		t.Errorf("the checkpoint was taken after a picture was replaced: %v", err)
	}
	must(0, os.WriteFile(picture, original, 0o600))
	resumed := 0
	opts.Watch.Started = func(_ string, step int) { resumed = step }
	must(quickly(t.Context(), t, opts))
	if resumed != 7 || !bytes.Equal(must(os.ReadFile(opts.Out)), want) {
		t.Errorf("resumed at step %d, and should have made the same model from step 7", resumed)
	}
}

func TestAWorseModelIsNotHandedBack(t *testing.T) {
	out := filepath.Join(t.TempDir(), "m.onnx")
	outcome := must(quickly(t.Context(), t, Options{Inputs: []string{exampleFolder(t)}, Out: out, From: models.Default(), Steps: 2, Rate: 0.1, Batch: 2, Generated: 1}))
	if outcome.Improved || *outcome.Before != outcome.After || outcome.After.F() < 0.9 || !bytes.Equal(must(os.ReadFile(out)), models.Default()) {
		t.Errorf("%+v", outcome)
	}
	if report := string(must(os.ReadFile(out + ".html"))); !strings.Contains(report, nameOf(models.Default())) || !strings.Contains(report, "1 generated") {
		t.Error("the report does not name the starting model and the generated page")
	}
}

func TestRefusals(t *testing.T) {
	pages, lonely := exampleFolder(t), t.TempDir()
	must(0, os.WriteFile(filepath.Join(lonely, "a.xml"), examples()[0].xml("page", "a.jpg").Data, 0o600))
	for want, opts := range map[string]Options{
		"no PAGE or ALTO file":          {Inputs: []string{t.TempDir()}},
		"a.xml: its picture is missing": {Inputs: []string{lonely}},
		"the starting model":            {Inputs: []string{pages}, From: []byte("no model")},
		"is a folder":                   {Inputs: []string{pages}, Out: lonely},
		"the loss diverged":             {Inputs: []string{pages}, Rate: 1e4, Steps: 50, Arch: "grey-unet"},
	} {
		if _, err := quickly(t.Context(), t, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
