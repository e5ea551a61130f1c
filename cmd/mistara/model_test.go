package main

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

func TestModelCommands(t *testing.T) {
	const exported = "../../core/nn/onnx/testdata/pytorch/residual_dynamo/model.onnx"
	broken, wrong := filepath.Join(t.TempDir(), "broken.onnx"), filepath.Join(t.TempDir(), "wrong.onnx")
	g := &nn.Graph{}
	g.Add("only", nn.NewConv(1, 3, 1, 1), nn.Input)
	file, err := onnx.Write(g, onnx.WriteOptions{Metadata: map[string]string{"mistara.format": "1", "note": "red \x1b[31m"}})
	if err != nil {
		t.Fatal(err)
	}
	store(t, wrong, file)
	store(t, broken, file[:40])
	for _, c := range []struct {
		line string
		code int
		want string
	}{
		{"model info default", exitDone, `(?s)method +fcn.*preprocessing +YCbCr.*scores +cBAD.*Conv \d+`},
		{"model info " + exported, exitDone, `(?s)pytorch.*\[1, 3, height, width\]`},
		{"model info " + wrong, exitDone, `note +red  \[31m`},
		{"model check default", exitDone, `differ by at most \d.*e-0`},
		{"model check " + exported, exitDone, `differ by at most \d.*e-0`},
		{"model check " + wrong, exitFailed, `wrong.onnx: the model gives 3 maps`},
		{"model info " + broken, exitFailed, `broken.onnx: invalid ONNX model: the file is truncated`},
		{"model", exitUsage, `info or check`},
		{"model weigh default", exitUsage, `weigh`},
	} {
		if code, out, complaints := invoke(t, nil, c.line); code != c.code || !regexp.MustCompile(c.want).MatchString(out+complaints) {
			t.Errorf("%s: exit code %d and\n%s%s\nwant %d and %s", c.line, code, out, complaints, c.code, c.want)
		}
	}
}

func TestModelCheckNoticesDisagreement(t *testing.T) {
	one := func(v float64) nn.Tensor {
		return nn.Tensor{Shape: nn.Shape{N: 1, H: 1, W: 1, C: 1}, Data: []float32{float32(v)}}
	}
	for _, ours := range []nn.Tensor{one(0.502), one(math.NaN()), one(math.Inf(1)), {}} {
		if compareEngines(io.Discard, ours, one(0.5)) == nil {
			t.Errorf("%v passes for 0.5", ours.Data)
		}
	}
}

func TestGorgoniaFindsTheSameLines(t *testing.T) {
	const name = "../../../shared/data/dev/aocp/003.jpg"
	if _, err := os.Stat(name); err != nil && os.Getenv("CI") == "" {
		t.Skip("../shared/data/dev is not there")
	}
	want := parsed(t, succeed(t, nil, "segment --format json --backend cpu "+name))
	got := parsed(t, succeed(t, nil, "segment --format json --backend gorgonia "+name))
	if len(got.Lines) != len(want.Lines) || len(want.Lines) < 5 {
		t.Fatalf("%d lines, and %d by our engine", len(got.Lines), len(want.Lines))
	}
	for i, l := range got.Lines {
		for _, p := range l.Baseline {
			if d := p.Dist(want.Lines[i].Baseline.Nearest(p)); d > 1 {
				t.Errorf("line %d is %.1f px from our engine's", i+1, d)
			}
		}
	}
}
