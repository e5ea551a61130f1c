package fcn

import (
	"bytes"
	"image"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/synth"
)

func TestAModelFromPyTorchFindsLines(t *testing.T) {
	model, err := os.ReadFile("testdata/imported.onnx")
	if err != nil {
		t.Fatal(err)
	}
	d, err := New(model, Options{})
	if err != nil {
		t.Fatal(err)
	}
	pages, err := synth.New(synth.Options{Kind: synth.Plain, Script: "latin"})
	if err != nil {
		t.Fatal(err)
	}
	mean := 0.0
	for seed := range uint64(4) {
		picture, truth := pages.Page(seed)
		guides, err := d.Detect(t.Context(), picture, nil)
		if err != nil {
			t.Fatal(err)
		}
		var want, got []geom.Polyline
		for _, l := range truth.Lines {
			want = append(want, l.Baseline)
		}
		for _, g := range guides {
			got = append(got, g.Baseline)
		}
		precision, recall := metric.Baselines(want, got)
		mean += metric.BaselineScore{Precision: precision, Recall: recall}.F() / 4
	}
	if t.Logf("cBAD F is %.3f", mean); mean < 0.8 {
		t.Fail()
	}
	if guides, err := d.Detect(t.Context(), image.NewGray(image.Rect(0, 0, 300, 1)), nil); err != nil {
		t.Errorf("a sliver gives %v, %v", guides, err)
	}
}

// darkness is a model whose outputs are slope·(grey − ½) for each slope.
func darkness(t *testing.T, in, stride int, metadata map[string]string, slopes ...float32) []byte {
	c, g := nn.NewConv(in, len(slopes), 1, stride), &nn.Graph{}
	c.Before, c.After, c.Bias = [2]int{}, [2]int{}, &nn.Param{}
	for i := range c.Weights.Value {
		c.Weights.Value[i] = slopes[i%len(slopes)] / float32(in)
	}
	for _, slope := range slopes {
		c.Bias.Value = append(c.Bias.Value, -slope/2)
	}
	if len(slopes) == 1 && slopes[0] == -1 { // 1 − grey is a probability
		c.Bias.Value[0] = 1
	}
	g.Add("darkness", c, nn.Input)
	file, err := onnx.Write(g, onnx.WriteOptions{Metadata: metadata})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestEveryFormOfImportedOutput(t *testing.T) {
	// Twenty slanting bars of dashes, on a page that takes several tiles.
	const spacing, slant = 50, 0.05
	picture := image.NewGray(image.Rect(0, 0, 1500, 1300))
	for i := range picture.Pix {
		x, y := i%1500, int(float64(i/1500)-slant*float64(i%1500))
		if picture.Pix[i] = 255; x >= 100 && x < 1400 && x%12 < 10 && y >= 100 && y < 1100 && y%spacing < 20 {
			picture.Pix[i] = 0
		}
	}
	for name, model := range map[string][]byte{
		"a probability":           darkness(t, 1, 1, nil, -1),
		"a logit at half size":    darkness(t, 1, 2, nil, -9),
		"two classes from colour": darkness(t, 3, 1, nil, 5, -5),
		"the third of three":      darkness(t, 1, 1, map[string]string{keyChannel: "2", keySpacing: "40"}, 5, 0, -5),
	} {
		d, err := New(model, Options{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		guides, err := d.Detect(t.Context(), picture, nil)
		if err != nil || len(guides) != 20 {
			t.Fatalf("%s: %d lines, error %v", name, len(guides), err)
		}
		for _, g := range guides {
			p := g.BlobLine[0]
			if g.BlobLine.Length() < 1250 || math.Abs(math.Remainder(p.Y-slant*p.X-10, spacing)) > 3 || math.Abs(g.Spacing-spacing) > 2 {
				t.Fatalf("%s: a line is %+v", name, g)
			}
		}
	}
}

func TestBrokenContractsAreRefused(t *testing.T) {
	for want, model := range map[string][]byte{
		"wants 2 channels":     darkness(t, 2, 1, nil, 1),
		"gives 86×86 pixels":   darkness(t, 1, 3, nil, 1),
		"output has 1 channel": darkness(t, 1, 1, map[string]string{keyChannel: "1"}, 1),
		`spacing is "wide"`:    darkness(t, 1, 1, map[string]string{keySpacing: "wide"}, 1),
		"bodies or baselines":  darkness(t, 1, 1, map[string]string{keyMarks: "words"}, 1),
		"gives 1 maps":         darkness(t, 1, 2, map[string]string{"mistara.format": "1"}, 1),
	} {
		if _, err := New(model, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want … %s", err, want)
		}
	}
}

func TestChannelsThatAreNamedBecomeZones(t *testing.T) {
	picture := &image.Gray{Pix: bytes.Repeat([]byte{255}, 400*330), Stride: 400, Rect: image.Rect(0, 0, 400, 330)}
	for y := range 320 {
		if y%32 >= 16 {
			clear(picture.Pix[y*400+40:][:300])
		}
	}
	for zones, want := range map[string]struct {
		lines int
		zone  string
	}{"1=Col_1": {10, "Col_1"}, "2 = Col_1": {10, "MainZone"}, "1=GraphicZone": {0, "GraphicZone"}} {
		d, err := New(darkness(t, 1, 1, map[string]string{keyChannel: "0", keyZones: zones}, -20, -20, 20), Options{Backend: "cpu"})
		if err != nil {
			t.Fatal(err)
		}
		found, err := d.DetectPage(t.Context(), picture, detect.Hints{}, nil)
		if err != nil || len(found.Guides) != want.lines || len(found.Zones) == 0 || found.Zones[0].Type != want.zone {
			t.Errorf("%s: %d lines in the zones %v; %v", zones, len(found.Guides), found.Zones, err)
		}
	}
	for _, zones := range []string{"Main", "1=", "-1=Main", "3=Main"} {
		if _, err := New(darkness(t, 1, 1, map[string]string{keyZones: zones}, -20, -20, 20), Options{}); err == nil || !strings.Contains(err.Error(), keyZones) {
			t.Errorf("%s: %v", zones, err)
		}
	}
}
