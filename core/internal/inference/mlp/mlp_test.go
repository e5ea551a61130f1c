package mlp

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"
)

func featuresOf(a, b float64) Features {
	return Features{{"bias", 1}, {"a", float32(a)}, {"b", float32(b)}}
}

// examples have a linear output with known chances, and one that no line separates.
func examples(count int) (all []Example) {
	r := rand.New(rand.NewPCG(1, 1))
	for range count {
		e := Example{Features: featuresOf(r.NormFloat64(), r.NormFloat64())}
		a, b := e.Features[1].Value, e.Features[2].Value
		e.Targets.Add("linear", math.Floor(r.Float64()+float64(logistic(1+2*a))))
		e.Targets.Add("same sign", max(0, math.Copysign(1, float64(a*b))))
		all = append(all, e)
	}
	return all
}

func TestFitLearnsCalibratedChancesThatSurviveJSON(t *testing.T) {
	var fitted, read Network
	fitted.Fit(examples(4000), FitOptions{Units: 16, Precision: 1})
	text, err := json.Marshal(fitted)
	if err != nil || json.Unmarshal(text, &read) != nil || read.Check() != nil {
		t.Fatal(err, read.Check())
	}
	p := NewPredictor(&read)
	for _, a := range []float64{-1, 1} {
		for _, b := range []float64{-1, 1} {
			p.See(featuresOf(a, b))
			if linear, same := p.Chance("linear"), p.Chance("same sign"); math.Abs(linear-float64(logistic(float32(1+2*a)))) > 0.07 || math.Abs(same-(a*b+1)/2) > 0.1 {
				t.Errorf("at %v, %v the chances are %.2f and %.2f", a, b, linear, same)
			}
		}
	}
	if read.Hidden[0] = read.Hidden[0][1:]; read.Check() == nil {
		t.Error("a short row passes the check")
	}
}

func TestFewExamplesChangeThePriorLittle(t *testing.T) {
	var n Network
	n.Set("linear", "b", 3)
	n.Fit(examples(3), FitOptions{Units: 4, Precision: 20})
	p := NewPredictor(&n)
	if p.See(featuresOf(0, 1)); p.Chance("linear") < 0.9 || p.Chance("unknown") != 0 {
		t.Errorf("the chance is %.2f", p.Chance("linear"))
	}
}

func TestAMeanHasTheMeanLogits(t *testing.T) {
	networks, want := []*Network{{}, {}}, 0.0
	logit := func(n *Network) float64 {
		p := NewPredictor(n)
		p.See(featuresOf(0.3, -0.2))
		return math.Log(p.Chance("same sign") / (1 - p.Chance("same sign")))
	}
	for i, n := range networks {
		n.Fit(examples(100), FitOptions{Units: 3 + i, Precision: 1, Seed: uint64(i)})
		want += logit(n) / 2
	}
	if mean := Mean(networks); mean.Check() != nil || math.Abs(logit(mean)-want) > 0.02 || math.Abs(logit(networks[0])-want) < 0.05 {
		t.Errorf("%v: the logit is %.2f, want %.2f", mean.Check(), logit(mean), want)
	}
}
