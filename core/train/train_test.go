package train

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/models"
)

// quickly is Run on small patches.
func quickly(ctx context.Context, t *testing.T, opts Options) (*Outcome, error) {
	t.Helper()
	opts.Backend, opts.Threads = "cpu", 2
	if opts.Out == "" {
		opts.Out = filepath.Join(t.TempDir(), "model.onnx")
	}
	must(0, opts.complete())
	return (&run{Options: opts, side: 64}).execute(ctx)
}

func TestRandomWeightsLearnToFindLines(t *testing.T) {
	out := filepath.Join(t.TempDir(), "new.onnx")
	outcome := must(quickly(t.Context(), t, Options{Inputs: []string{exampleFolder(t)}, Out: out, Steps: 240, Credits: "our pages"}))
	if outcome.After.F() < 0.7 || outcome.Before != nil || outcome.Steps != 240 {
		t.Errorf("%+v", outcome)
	}
	metadata := must(onnx.Read(must(os.ReadFile(out)))).Metadata
	if metadata["mistara.name"] != "new" || metadata["mistara.credits"] != "our pages" || !strings.Contains(metadata["mistara.scores"], "cBAD F") {
		t.Errorf("metadata: %v", metadata)
	}
	report := string(must(os.ReadFile(out + ".html")))
	if !strings.Contains(report, "data:image/jpeg") || !strings.Contains(report, "&lt;b&gt;broken.xml") {
		t.Error("the report lacks a picture, or the skipped file's name as text")
	}
	if _, err := os.Stat(out + ".checkpoint"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the checkpoint is still there: %v", err)
	}
}

func TestAnInterruptedRunEndsLikeAnUnbrokenOne(t *testing.T) {
	opts := Options{Inputs: []string{exampleFolder(t)}, Out: filepath.Join(t.TempDir(), "m.onnx"), Steps: 12, Seed: 5}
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
	resumed := 0
	opts.Watch.Started = func(_ string, step int) { resumed = step }
	must(quickly(t.Context(), t, opts))
	if resumed != 7 || !bytes.Equal(must(os.ReadFile(opts.Out)), want) {
		t.Errorf("resumed at step %d, and should have made the same model from step 7", resumed)
	}
}

func TestAWorseModelIsNotHandedBack(t *testing.T) {
	out := filepath.Join(t.TempDir(), "m.onnx")
	outcome := must(quickly(t.Context(), t, Options{Inputs: []string{exampleFolder(t)}, Out: out, From: models.Default(), Steps: 4, Rate: 0.3}))
	if outcome.Improved || *outcome.Before != outcome.After || outcome.After.F() < 0.9 || !bytes.Equal(must(os.ReadFile(out)), models.Default()) {
		t.Errorf("%+v", outcome)
	}
}

func TestRefusals(t *testing.T) {
	pages, lonely := exampleFolder(t), t.TempDir()
	must(0, os.WriteFile(filepath.Join(lonely, "a.xml"), examples()[0].xml("page", "a.jpg").Data, 0o600))
	for want, opts := range map[string]Options{
		"no PAGE or ALTO file":       {Inputs: []string{t.TempDir()}},
		"a.xml: no picture":          {Inputs: []string{lonely}},
		"neither a folder nor a zip": {Inputs: []string{filepath.Join(pages, "0.jpg")}},
		"the starting model":         {Inputs: []string{pages}, From: []byte("no model")},
		"is a folder":                {Inputs: []string{pages}, Out: lonely},
		"the loss diverged":          {Inputs: []string{pages}, Rate: 1e4, Steps: 50},
	} {
		if _, err := quickly(t.Context(), t, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestUnfoldingKeepsTheOutput(t *testing.T) {
	input := nn.NewTensor(nn.Shape{N: 1, H: 64, W: 96, C: 1})
	for i := range input.Data {
		input.Data[i] = 1 - float32(examples()[0].picture.GrayAt(100+i%96, 100+i/96).Y)/255
	}
	folded := must(must(onnx.Read(models.Default())).Graph(input.Shape))
	again := must(nn.Fold(must(unfold(t.Context(), folded, input, 1))))
	want, got := must(must(cpu.NewRunner(folded, 1)).Run(t.Context(), input)), must(must(cpu.NewRunner(again, 1)).Run(t.Context(), input))
	for i, v := range want.Data {
		if d := got.Data[i] - v; !(d*d < 1e-5) {
			t.Fatalf("output %d is %v, and was %v", i, got.Data[i], v)
		}
	}
}

func TestAPoseMapsBothWays(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		p, q := randomPose(r, patchSide, geom.Pt(400, 300), 0.8), geom.Pt(patchSide*r.Float64(), patchSide*r.Float64())
		if back, ok := p.toPatch(p.toPage(q)); !ok || back.Dist(q) > 1e-6 {
			t.Fatalf("%+v takes %v back to %v", p, q, back)
		}
	}
}

// fixtureGraph is the network of testdata/v1.checkpoint.
func fixtureGraph() *nn.Graph {
	g := &nn.Graph{}
	g.Add("norm", nn.NewNormRelu(2), g.Add("conv", nn.NewConv(1, 2, 1, 1), nn.Input))
	return g
}

func TestAVersion1CheckpointOpensWhole(t *testing.T) {
	c, g := must(loadCheckpoint("testdata/v1.checkpoint")), fixtureGraph()
	must(0, c.restore(g))
	if c.Run != "a run" || c.Step != 3 || c.Elapsed != time.Minute || string(c.Best) != "model" ||
		len(c.History) != 1 || c.History[0].Step != 2 || c.History[0].Loss != 1.5 || c.History[0].Score.F() != 0.5 {
		t.Errorf("%+v", c)
	}
	for i, a := range arrays(g) {
		if !slices.Equal(*a, []float32{float32(i), 0.5}) {
			t.Errorf("array %d is %v", i, *a)
		}
	}
	if err := c.restore(newGreyUNet(rand.New(rand.NewPCG(1, 1)))); err == nil {
		t.Error("it was restored into another network")
	}
}

func TestBadCheckpointsAreNamed(t *testing.T) {
	good := must(os.ReadFile("testdata/v1.checkpoint"))
	for want, data := range map[string][]byte{
		"not a checkpoint": nil, "damaged": good[:len(good)-9], "newer Mistara": []byte(checkpointMagic + "\x02"),
	} {
		path := filepath.Join(t.TempDir(), "bad.checkpoint")
		must(0, os.WriteFile(path, data, 0o600))
		if _, err := loadCheckpoint(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
