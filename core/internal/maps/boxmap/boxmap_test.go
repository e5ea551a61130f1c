package boxmap

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/nn"
)

func box(x0, y0, x1, y1 float64) geom.Rect {
	return geom.Rect{Min: geom.Pt(x0, y0), Max: geom.Pt(x1, y1)}
}

func TestDecodeUndoesEncode(t *testing.T) {
	from, to := box(10, 20, 110, 44), box(3, 25, 150, 41)
	var code [4]float32
	for i, v := range Encode(from, to) {
		code[i] = float32(v)
	}
	if got := Decode(from, code[:]); got.Min.Dist(to.Min)+got.Max.Dist(to.Max) > 1e-3 {
		t.Errorf("got %v, want %v", got, to)
	}
}

func TestJudgeKeepsTheLikeliestOfOverlappingBoxes(t *testing.T) {
	nan := float32(math.NaN())
	boxes := []geom.Rect{box(0, 0, 100, 20), box(0, 2, 100, 22), box(0, 30, 100, 50), box(0, 60, 100, 80), box(0, 90, 100, 110)}
	predictions := []float32{1, 0, 0, 0, 0, 3, 0, 0, 0, 0, 2, 0, 0, 0, 0, -1, 0, 0, 0, 0, 9, nan, 0, 0, 0}
	got := DecodeAndNMS(7, Side, boxes, predictions, 0, 0.5, 9)
	if len(got) != 2 || got[0] != (Region{boxes[1], 7, 3}) || got[1] != (Region{boxes[2], 7, 2}) {
		t.Errorf("got %v", got)
	}
}

func TestAlignsGradientMatchesFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	noise := func(s nn.Shape) nn.Tensor {
		x := nn.NewTensor(s)
		for i := range x.Data {
			x.Data[i] = rng.Float32() - 0.5
		}
		return x
	}
	regions := []Region{{Rect: box(0, 0, 20, 9)}, {Rect: box(9.5, 7.3, 36, 27), Patch: 1}, {Rect: box(17, 11, 22, 16), Patch: 1}}
	features, weights := noise(nn.Shape{N: 2, H: 7, W: 9, C: 3}), noise(nn.Shape{N: len(regions), H: 3, W: 5, C: 3})
	loss := func() (sum float64) {
		pooled := nn.NewTensor(weights.Shape)
		Align(pooled, features, regions)
		for i, v := range pooled.Data {
			sum += float64(v * weights.Data[i])
		}
		return sum
	}
	gradient, size := nn.NewTensor(features.Shape), 0.0
	Unalign(weights, gradient, regions)
	for i := range features.Data {
		before := loss()
		features.Data[i]++
		numeric := loss() - before
		if size += math.Abs(numeric); math.Abs(numeric-float64(gradient.Data[i])) > 1e-5 {
			t.Errorf("element %d has the gradient %v, and the difference %v", i, gradient.Data[i], numeric)
		}
	}
	if size < 1 {
		t.Errorf("the regions hardly depend on the features: %v", size)
	}
}
