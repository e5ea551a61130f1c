package train

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/testenv"
)

// The run is that of "mistara train --rate 0.0005", but with one small patch a
// step: a software adapter would take minutes over whole batches. So few pixels
// need the lower rate, or any two ways of rounding would soon part.
func TestTheGPUFollowsTheLossOfTheCPU(t *testing.T) {
	testenv.GPU(t)
	const steps = 50
	pages := testenv.Shared(t, "data/train/argus")
	losses := func(backend string) (all []float64) {
		opts := Options{Inputs: []string{pages}, Out: filepath.Join(t.TempDir(), "model.onnx"), Steps: steps, Rate: 5e-4, Seed: 1, Backend: backend, Threads: 1, Batch: 1, Arch: greyUNet}
		opts.Watch.Started = func(device string, _ int) {
			if !strings.HasPrefix(device, strings.ToUpper(backend)) {
				t.Fatalf("%s trains on the %s", backend, device)
			}
		}
		if err := opts.complete(); err != nil {
			t.Fatal(err)
		}
		r := &run{Options: opts, side: 128}
		defer func() {
			if err := r.Close(); err != nil {
				t.Error(err)
			}
		}()
		if err := r.prepare(t.Context()); err != nil {
			t.Fatal(err)
		}
		for ; r.state.Step < steps; r.state.Step++ {
			if err := r.recipe.sample(r.state.Step + 1); err != nil {
				t.Fatal(err)
			}
			loss, err := r.recipe.learn(r.optimiser())
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, loss)
		}
		return all
	}
	got, want := losses("gpu"), losses("cpu")
	worst := 0.0
	for i := range want {
		worst = max(worst, math.Abs(got[i]/want[i]-1))
	}
	t.Logf("the loss goes from %.3f to %.3f, at most %.3f%% from the CPU's", got[0], got[steps-1], 100*worst)
	if !(worst <= 0.01) {
		t.Errorf("the losses are %.4f, and on the CPU %.4f", got, want)
	}
}
