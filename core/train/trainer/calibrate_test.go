package trainer

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/models"
)

func TestCalibrationFindsTheWeightsThatMadeTheData(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var seen []observation
	for range 4000 {
		blob, noise := r.NormFloat64(), r.NormFloat64()
		seen = append(seen, observation{map[string]float64{"bias": 1, "blob": blob, "noise": noise}, r.Float64() < 1/(1+math.Exp(-1-2*blob))})
	}
	got := fitLogistic(seen, nil)
	for name, want := range map[string]float64{"bias": 1, "blob": 2, "noise": 0} {
		if math.Abs(got[name]-want) > 0.2 {
			t.Errorf("%s has the weight %v, want %v", name, got[name], want)
		}
	}
	if few := fitLogistic(seen[:2], map[string]float64{"noise": 3}); few["noise"] < 2 {
		t.Errorf("two lines changed the weights to %v", few)
	}
}

func TestACalibratedModelHoldsItsConfidence(t *testing.T) {
	tr := start(t, Options{From: models.Default(), Generated: -1, Int8: true})
	specOf := func(model []byte) *linemap.Spec { return must(linemap.ReadSpec(must(onnx.Read(model)).Metadata)) }
	model := must(tr.Calibrate(t.Context(), models.Default(), 2))
	before, after := specOf(models.Default()).Confidence, specOf(model).Confidence
	if len(after) < 10 || after["bias"] == before["bias"] {
		t.Errorf("the weights went from %v to %v", before, after)
	}
	if f := must(tr.score(t.Context(), model)).Score.F(); f < tr.History()[0].Score.F()-0.01 || len(model) > 3*must(onnx.Read(model)).Weights {
		t.Errorf("in 8 bits the model has %d bytes and scores %v", len(model), f)
	}
}
