package onnx

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
	"github.com/mistara-dev/mistara/models"
)

func floatTensor(values []float32, dims ...int) []byte {
	var w writer
	w.floats("", values, false, dims...)
	return last(w.graph, pb.GraphInitializer).bytes
}

// theirOutputs returns the folder of ONNX Runtime's outputs for a model and its inputs.
func theirOutputs(t *testing.T, model []byte, inputs ...[]byte) string {
	c := testCase(t.TempDir())
	err := errors.Join(os.Mkdir(c.data(), 0o700), os.WriteFile(filepath.Join(string(c), "model.onnx"), model, 0o600))
	for i, input := range inputs {
		err = errors.Join(err, os.WriteFile(filepath.Join(c.data(), fmt.Sprintf("input_%d.pb", i)), input, 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	return askONNXRuntime(t, []testCase{c})(c)
}

// assertOutput runs m, compares the result with the i-th output in dir, and returns it.
func assertOutput(t *testing.T, m *Model, x nn.Tensor, dir string, i int) nn.Tensor {
	t.Helper()
	r, err := m.Runner(x.Shape, onCPU)
	if err != nil {
		t.Fatal(err)
	}
	y, err := r.Run(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	theirs, pixels, largest := tensorAt(dir, "output", i).value(), y.H*y.W, 0.0
	if !slices.Equal(theirs.dims, dimsOf(y.Shape)) {
		t.Fatalf("output %d is %v, and ours %v", i, theirs.dims, y.Shape)
	}
	for k, v := range theirs.numbers {
		largest = max(largest, math.Abs(v-float64(y.Data[(k/pixels/y.C*pixels+k%pixels)*y.C+k/pixels%y.C])))
	}
	if t.Logf("output %d: the largest difference is %.2g", i, largest); !(largest <= 1e-3) {
		t.Fail()
	}
	return y
}

func TestOurModelsAgreeWithONNXRuntime(t *testing.T) {
	x := noise(nn.Shape{N: 1, H: 160, W: 224, C: 1})
	for name, file := range map[string][]byte{
		"siamese": models.For("siamese"), "gan": models.For("gan"), "every operator": written(t, true),
		"8 bits": inEightBits(t, models.For("gan")),
	} {
		t.Run(name, func(t *testing.T) {
			m, err := Read(file)
			if err != nil {
				t.Fatal(err)
			}
			assertOutput(t, m, x, theirOutputs(t, file, floatTensor(x.Data, dimsOf(x.Shape)...)), 0)
		})
	}
}

func TestDefaultModelAgreesWithONNXRuntime(t *testing.T) {
	m, err := Read(models.Default())
	if err != nil {
		t.Fatal(err)
	}
	pageNetwork, err := m.Branch(linemap.PageBranch)
	if err != nil {
		t.Fatal(err)
	}
	x, page := noise(nn.Shape{N: 1, H: 160, W: 224, C: m.Input.C}), noise(nn.Shape{N: 1, H: 256, W: 256, C: m.Input.C})
	channelsFirst := func(x nn.Tensor) []byte {
		values, pixels := make([]float32, x.Len()), x.H*x.W
		for i, v := range x.Data {
			values[i%x.C*pixels+i/x.C] = v
		}
		return floatTensor(values, dimsOf(x.Shape)...)
	}
	dir := theirOutputs(t, models.Default(), channelsFirst(x), channelsFirst(page))
	assertOutput(t, m, x, dir, 0)
	assertOutput(t, pageNetwork, page, dir, 1)
}

// ONNX Runtime runs the file whole, with its own RoiAlign between the backbone and the heads.
func TestMaskRCNNAgreesWithONNXRuntime(t *testing.T) {
	file, x := models.For("maskrcnn"), noise(nn.Shape{N: 2, H: 96, W: 128, C: 1})
	regions := []boxmap.Region{
		{Rect: geom.Rect{Min: geom.Pt(0, 0), Max: geom.Pt(128, 21.5)}}, {Rect: geom.Rect{Min: geom.Pt(40.3, 70), Max: geom.Pt(77, 96)}, Patch: 1},
	}
	var corners []float32
	pictures := message{}.number(pb.TensorDims, len(regions)).number(pb.TensorDataType, pb.Int64)
	for _, r := range regions {
		c := boxmap.Cells(r)
		corners, pictures = append(corners, float32(c.Min.X), float32(c.Min.Y), float32(c.Max.X), float32(c.Max.Y)), pictures.number(pb.TensorInt64Data, r.Patch)
	}
	rois := floatTensor(corners, len(regions), 4)
	dir := theirOutputs(t, file, floatTensor(x.Data, dimsOf(x.Shape)...), rois, pictures, rois, pictures)

	m, err := Read(file)
	if err != nil {
		t.Fatal(err)
	}
	features := assertOutput(t, m, x, dir, 0)
	for i, b := range []Branch{
		{Name: boxmap.Proposals},
		{Name: boxmap.Boxes, Pooled: [2]int{boxmap.BoxRows, boxmap.BoxColumns}},
		{Name: boxmap.Masks, Pooled: [2]int{boxmap.MaskRows, boxmap.MaskColumns}},
	} {
		branch, err := m.Branch(b.Name)
		if err != nil {
			t.Fatal(err)
		}
		input := features
		if b.Pooled[0] > 0 {
			input = nn.NewTensor(nn.Shape{N: len(regions), H: b.Pooled[0], W: b.Pooled[1], C: features.C})
			boxmap.Align(input, features, regions)
		}
		assertOutput(t, branch, input, dir, 1+i)
	}
	if _, err := m.Branch("maps"); !errors.Is(err, ErrInvalid) {
		t.Errorf("the first output is a branch: %v", err)
	}
}
