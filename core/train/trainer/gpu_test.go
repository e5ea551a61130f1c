package trainer

import (
	"math"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
)

// A software adapter would take minutes over whole batches. So few pixels need
// the low rate, or any two ways of rounding would soon part.
func TestTheGPUFollowsTheLossOfTheCPU(t *testing.T) {
	testenv.GPU(t)
	for _, opts := range []Options{
		{Method: "fcn", Arch: greyUNet, Batch: 1, Patch: 128, Steps: 20}, {Method: "gan", Batch: 1, Steps: 4},
		{Method: "maskrcnn", Batch: 1, Steps: 2}, {Method: "siamese", Batch: 4, Steps: 4},
	} {
		t.Run(opts.Method, func(t *testing.T) {
			losses := func(backend string) (all []float64) {
				opts.Backend, opts.Rate = backend, 5e-4
				tr := start(t, opts)
				if !strings.HasPrefix(tr.Device(), strings.ToUpper(backend)) {
					t.Fatalf("%s trains on the %s", backend, tr.Device())
				}
				for ; tr.state.Step < opts.Steps; tr.state.Step++ {
					must(0, tr.recipe.sample(tr.state.Step+1))
					all = append(all, must(tr.recipe.learn(tr.optimiser())))
				}
				return all
			}
			got, want := losses("gpu"), losses("cpu")
			for i := range want {
				if !(math.Abs(got[i]/want[i]-1) <= 0.01) {
					t.Fatalf("the losses are %.4f, and on the CPU %.4f", got, want)
				}
			}
		})
	}
}
