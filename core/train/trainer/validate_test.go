package trainer

import (
	"testing"

	"github.com/mistara-dev/mistara/core/metric"
)

func TestWhichModelIsKept(t *testing.T) {
	for _, c := range []struct {
		name   string
		from   []byte
		scores []float64
		want   int
	}{
		{"a later one that is worse only by chance", nil, []float64{0.88, 0.92, 0.915}, 2},
		{"an earlier one that is clearly better", nil, []float64{0.88, 0.92, 0.9}, 1},
		{"the same difference counts when few errors are left", nil, []float64{0.88, 0.99, 0.985}, 1},
		{"never one below the starting model", []byte("model"), []float64{0.92, 0.919}, 0},
	} {
		r := Trainer{opts: Options{From: c.from}}
		for step, f := range c.scores {
			r.state.History = append(r.state.History, Point{Step: step, Score: metric.BaselineScore{Precision: f, Recall: f}})
		}
		if got := r.best().Step; got != c.want {
			t.Errorf("%s: kept model %d of %v, want %d", c.name, got, c.scores, c.want)
		}
	}
}

func TestAModelThatNeedsMoreCorrectionsIsNotKept(t *testing.T) {
	r := Trainer{opts: Options{From: []byte("model")}}
	r.state.History = []Point{{Pairs: 0.9, Corrections: 3}, {Step: 1, Pairs: 0.95, Corrections: 10}}
	if r.best().Step != 0 {
		t.Error("it was kept")
	}
}
