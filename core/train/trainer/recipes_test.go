package trainer

import (
	"bytes"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/models"
)

func TestEveryNetworkLearnsToFindLines(t *testing.T) {
	for name, opts := range map[string]Options{
		"gan":      {Method: "gan", Steps: 150},
		"maskrcnn": {Method: "maskrcnn", Steps: 60, Encoder: models.Default()},
		"fcn8":     {Arch: "fcn8", Width: 4, Steps: 99},
	} {
		t.Run(name, func(t *testing.T) {
			tr := start(t, opts)
			losses := stepTo(tr, opts.Steps)
			outcome := must(tr.Finish(t.Context()))
			// The others need patches of full size, or many more steps, before they find whole lines.
			if last, f := losses[len(losses)-1], outcome.After.Score.F(); last > 0.9*losses[0] || name == "gan" && f < 0.7 {
				t.Errorf("the loss went from %v to %v, and F is %v", losses[0], last, f)
			}
			metadata := must(onnx.Read(outcome.Model)).Metadata
			if (metadata["mistara.input"] == "binarised") != (name == "fcn8") || (metadata["mistara.credits"] != "") != (name == "maskrcnn") {
				t.Errorf("metadata: %v", metadata)
			}
		})
	}
}

func TestEveryRecipeResumesExactly(t *testing.T) {
	for name, opts := range map[string]Options{
		"gan":                   {Method: "gan"},
		"encoder and decoder":   {Method: "gan", Arch: "encoder-decoder", NoDiscriminator: true},
		"maskrcnn":              {Method: "maskrcnn"},
		"fcn with Muon":         {Muon: true, Patch: 64},
		"from the shipped gan":  {Method: "gan", From: models.For("gan")},
		"from the shipped mask": {Method: "maskrcnn", From: models.For("maskrcnn")},
	} {
		t.Run(name, func(t *testing.T) {
			opts.Steps, opts.Batch = 50, 2
			whole := start(t, opts)
			stepTo(whole, 2)
			opts.Checkpoint = must(whole.Checkpoint())
			resumed := start(t, opts)
			stepTo(whole, 4)
			stepTo(resumed, 4)
			want, got := must(decodeCheckpoint(must(whole.Checkpoint()))), must(decodeCheckpoint(must(resumed.Checkpoint())))
			if got.Step != 4 || !slices.EqualFunc(got.Arrays, want.Arrays, slices.Equal) {
				t.Errorf("step %d has other weights after a break", got.Step)
			}
		})
	}
}

func TestOptionsThatDoNotSuitAMethod(t *testing.T) {
	for want, opts := range map[string]Options{
		`no architecture "fcn8"`: {Method: "gan", Arch: "fcn8"},
		"its own architecture":   {Arch: "fcn8", From: models.Default()},
		"only fcn8 has a width":  {Width: 8},
		"no discriminator":       {NoDiscriminator: true},
		"only on the CPU":        {Muon: true, Backend: "gpu"},
		"only the method fcn":    {Muon: true, Method: "gan"},
		"a multiple of 32":       {Patch: 100},
	} {
		if err := opts.Check(); !errors.Is(err, ErrOption) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := newBackbone(newFCN8(rand.New(rand.NewPCG(1, 1)), 2), nn.Shape{N: 1, H: 64, W: 64, C: 1}, nil); err == nil {
		t.Error("FCN8 was taken for an encoder")
	}
}

func TestASeamGoesAroundInk(t *testing.T) {
	picture := &image.Gray{Pix: bytes.Repeat([]byte{255}, 200*120), Stride: 200, Rect: image.Rect(0, 0, 200, 120)}
	for y := 40; y < 65; y++ { // a descender that reaches past the middle between the lines
		clear(picture.Pix[y*200+95:][:10])
	}
	labels := []label{
		{course: geom.Polyline{{X: 10, Y: 40}, {X: 190, Y: 40}}, spacing: 40}, {course: geom.Polyline{{X: 10, Y: 80}, {X: 190, Y: 80}}, spacing: 40},
	}
	carveSeams(picture, labels)
	for _, seam := range []geom.Polyline{labels[0].edges[1], labels[1].edges[0]} {
		if plain, around := seam.Nearest(geom.Pt(30, 60)), seam.Nearest(geom.Pt(100, 70)); math.Abs(plain.Y-60) > 1 || around.Y < 64 {
			t.Errorf("the seam is %v", seam)
		}
	}
}

func TestLossesHaveTheGradientsOfFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	noise := func(n int) []float32 {
		values := make([]float32, n)
		for i := range values {
			values[i] = float32(rng.NormFloat64())
		}
		return values
	}
	line := &fragmentsOf([]*band.Band{{First: 5, Columns: slices.Repeat([]band.Column{{Top: 10, Bottom: 33}}, 20)}}, 64)[0]
	region := boxmap.Region{Rect: geom.Rect{Min: geom.Pt(7, 12), Max: geom.Pt(55, 31)}}
	targets, target := []boxTarget{{Region: region, line: line}, {Region: region}, {Region: region, unsure: true}}, noise(15)
	shape := nn.Shape{N: 1, H: 3, W: 5, C: 1}
	x := noise(15) // Drawn once, so that the map's order cannot put it on a kink of L1.
	for name, loss := range map[string]func(gradient, x []float32) float64{
		"L1 and L2": func(gradient, x []float32) float64 { return normWeight * normLosses(gradient, x, target) },
		"boxes":     func(gradient, x []float32) float64 { return boxLoss(gradient, x, targets) },
		"masks": func(gradient, x []float32) float64 {
			return maskLoss(nn.Tensor{Shape: shape, Data: gradient}, nn.Tensor{Shape: shape, Data: x}, targets[:1])
		},
	} {
		const h = 1e-2
		gradient, unused := make([]float32, 15), make([]float32, 15)
		if loss(gradient, x) <= 0 {
			t.Errorf("%s: noise costs nothing", name)
		}
		for i, v := range x {
			x[i] = v + h
			up := loss(unused, x)
			x[i] = v - h
			numeric := (up - loss(unused, x)) / (2 * h)
			if x[i] = v; math.Abs(numeric-float64(gradient[i])) > 1e-3*(1+math.Abs(numeric)) {
				t.Errorf("%s: element %d has the gradient %v, and the difference %v", name, i, gradient[i], numeric)
			}
		}
	}
}

func TestFewPagesAreLearntGently(t *testing.T) {
	for rate, want := range map[float64]float64{0: 0.0002, 0.01: 0.01} {
		if got := start(t, Options{From: models.Default(), Generated: -1, Batch: 1, Patch: 64, Rate: rate}).opts.Rate; math.Abs(got-want) > 1e-9 {
			t.Errorf("a rate of %g became %g, want %g", rate, got, want)
		}
	}
}
