//go:build !js

package reference_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/nn/reference"
)

func fill(r *rand.Rand, values []float32, spread float32) {
	for i := range values {
		values[i] = spread * (2*r.Float32() - 1)
	}
}

// compare runs a model on both engines. It returns the reference's refusal.
func compare(t *testing.T, name string, data []byte) error {
	t.Helper()
	m, err := onnx.Read(data)
	if err != nil {
		t.Fatal(err)
	}
	x := nn.NewTensor(nn.Shape{N: max(m.Input.N, 1), H: 20, W: 28, C: m.Input.C})
	if m.Input.H > 0 {
		x = nn.NewTensor(m.Input)
	} else if strings.HasPrefix(name, "convnext") || strings.HasPrefix(name, "segformer") { // which take multiples of 32
		x = nn.NewTensor(nn.Shape{N: 1, H: 32, W: 64, C: m.Input.C})
	}
	fill(rand.New(rand.NewPCG(1, 1)), x.Data, 1)
	ours, err := m.Runner(x.Shape, func(g *nn.Graph) (nn.Runner, error) { return cpu.NewRunner(g, 1) })
	if err != nil {
		t.Fatal(err)
	}
	want, err := ours.Run(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	theirs, err := reference.NewRunner(data)
	if err != nil {
		return err
	}
	got, err := theirs.Run(t.Context(), x)
	if err != nil {
		return err
	}
	if got.Shape != want.Shape {
		t.Errorf("%s: the shape is %v, and ours %v", name, got.Shape, want.Shape)
		return nil
	}
	for i, w := range want.Data {
		if !(math.Abs(float64(got.Data[i]-w)) <= 1e-4*(1+math.Abs(float64(w)))) {
			t.Errorf("%s: element %d is %v, and ours %v", name, i, got.Data[i], w)
			break
		}
	}
	return nil
}

func compareAll(t *testing.T, dir string, mayRefuse string) {
	paths, _ := filepath.Glob(filepath.Join(dir, "*", "model.onnx"))
	if len(paths) == 0 {
		t.Fatalf("no models in %s", dir)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		name := filepath.Base(filepath.Dir(path))
		if err := compare(t, name, data); err != nil && (mayRefuse == "" || !strings.Contains(err.Error(), mayRefuse)) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestOurOwnModels(t *testing.T) {
	g, err := nn.Fold(smallUNet())
	if err != nil {
		t.Fatal(err)
	}
	wide := nn.NewConv(g.Nodes[len(g.Nodes)-1].Op.(*nn.Conv).Out, 512, 3, 1) // enough weights for 8 bits
	fill(rand.New(rand.NewPCG(2, 2)), wide.Weights.Value, 1)
	g.Add("wide", wide, nn.Value(len(g.Nodes)))
	for _, opts := range []onnx.WriteOptions{{}, {Half: true}, {Int8: true}} {
		data, err := onnx.Write(g, opts)
		if err == nil {
			err = compare(t, "U-Net", data)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestPyTorchExports(t *testing.T) { compareAll(t, "../onnx/testdata/pytorch", "") }

func TestRandomNodes(t *testing.T) {
	dir := t.TempDir()
	testenv.Python(t, "../onnx/testdata/oracle.py", "random", dir, "150")
	compareAll(t, dir, `"cubic" is not supported`)
}

func TestBrokenFilesGiveErrors(t *testing.T) {
	for _, data := range []string{"", "not a model", "\x3a\x02\x0a\x00"} {
		if _, err := reference.NewRunner([]byte(data)); err == nil {
			t.Errorf("%q gives no error", data)
		}
	}
}
