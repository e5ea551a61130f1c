package backend

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/nn"
)

// A fake is a device on which a run or a step takes a set time.
type fake struct {
	name   string
	runs   int
	takes  time.Duration
	result float32
	err    error
	closed bool
}

func (f *fake) Run(_ context.Context, input nn.Tensor) (nn.Tensor, error) {
	if input.N == 0 {
		return nn.Tensor{}, errors.New("bad input")
	}
	f.runs++
	time.Sleep(f.takes)
	return nn.Tensor{Data: []float32{0, f.result}}, f.err
}

func (f *fake) Step(nn.Batch, nn.AdamW) (float64, error) {
	time.Sleep(f.takes)
	return float64(f.result), f.err
}

func (f *fake) Sync() error    { return nil }
func (f *fake) Device() string { return f.name }
func (f *fake) OnGPU() bool    { return f.Device() != "CPU" }

func (f *fake) Close() error {
	f.closed = true
	return nil
}

func (f *fake) runner() (Runner, error)            { return f, nil }
func (f *fake) learner(*nn.Graph) (Learner, error) { return f, nil }

type outcomeMap map[string]bool

func (m outcomeMap) load(key string) (faster, known bool) {
	faster, known = m[key]
	return faster, known
}

func (m outcomeMap) save(key string, faster bool) { m[key] = faster }

// against returns an auto whose CPU gives 1 in 10 ns.
func against(gpu *fake) (*auto, *fake) {
	gpu.name = "GPU"
	cpu := &fake{name: "CPU", takes: 10, result: 1}
	return &auto{Runner: cpu, openCPU: cpu.runner, openGPU: gpu.runner, timed: stopwatch, outcomes: outcomeMap{}}, cpu
}

// settle runs a tile so often that a trial on the clock of synctest is over.
func settle(t *testing.T, r Runner) {
	t.Helper()
	for range 9 {
		mustRun(t, r, tile)
	}
}

var tile = nn.NewTensor(nn.Shape{N: 1, H: 8, W: 8, C: 1})

func mustRun(t *testing.T, r Runner, input nn.Tensor) []float32 {
	t.Helper()
	out, err := r.Run(t.Context(), input)
	if err != nil {
		t.Fatal(err)
	}
	return out.Data
}

func closeLater(t *testing.T, r interface{ Close() error }) {
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
}

func TestAutoTakesOnlyARightAndFasterGPU(t *testing.T) {
	for name, c := range map[string]struct {
		gpu  fake
		want string
	}{
		"right and faster": {fake{takes: 9, result: 1.0001}, "GPU"},
		"slower":           {fake{takes: 11, result: 1}, "CPU"},
		"wrong":            {fake{takes: 1, result: 1.01}, "CPU"},
		"not a number":     {fake{takes: 1, result: float32(math.NaN())}, "CPU"},
		"failing":          {fake{takes: 1, result: 1, err: errors.New("lost")}, "CPU"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				a, cpu := against(&c.gpu)
				closeLater(t, a)
				if settle(t, a); a.Device() != c.want || c.gpu.closed != (c.want == "CPU") {
					t.Errorf("on the %s, with the GPU closed: %v", a.Device(), c.gpu.closed)
				}
				if got := learnsBetter(smallNet(), tile.Shape, c.gpu.learner, cpu.learner, stopwatch); got != (c.want == "GPU") {
					t.Errorf("training takes the GPU: %v", got)
				}
			})
		})
	}
}

func TestNoRunWaitsForTheGPU(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gpu := &fake{takes: time.Hour, result: 1}
		a, _ := against(gpu)
		if took := stopwatch(func() { settle(t, a); _ = a.Close() }); took != 90 {
			t.Errorf("nine runs of 10 ns and Close took %v", took)
		}
		time.Sleep(5 * time.Hour)
		if synctest.Wait(); !gpu.closed {
			t.Error("the GPU stays open")
		}
	})
}

func TestAColdCPUIsNotComparedWithAWarmGPU(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, cpu := against(&fake{takes: 12, result: 1})
		closeLater(t, a)
		cpu.takes = 100
		mustRun(t, a, tile)
		time.Sleep(time.Second)
		cpu.takes = 10
		if settle(t, a); a.Device() != "CPU" {
			t.Errorf("on the %s", a.Device())
		}
	})
}

func TestTheOutcomeIsRemembered(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv("HOME", t.TempDir())
	synctest.Test(t, func(t *testing.T) {
		for i, c := range []struct {
			takes          time.Duration
			workload, want string
			trialRuns      int
		}{
			{11, "small", "CPU", 4}, {1, "small", "CPU", 0}, {1, "large", "GPU", 4}, {11, "large", "GPU", 1},
		} {
			gpu := &fake{takes: c.takes, result: 1}
			a, _ := against(gpu)
			a.outcomes, a.workload = storedOutcomes{}, c.workload
			mustRun(t, a, tile)
			time.Sleep(time.Second)
			synctest.Wait()
			runs := gpu.runs
			if settle(t, a); runs != c.trialRuns || a.Device() != c.want || a.Close() != nil {
				t.Errorf("start %d: on the %s after a trial of %d runs", i, a.Device(), runs)
			}
		}
	})
}

func TestAutoPutsFewJobsOnTheGPU(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var devices []string
		for job := range 6 {
			a, _ := against(&fake{takes: 1, result: 1})
			closeLater(t, a)
			settle(t, a)
			if devices = append(devices, a.Device()); job == 0 && a.Close() != nil {
				t.Error("Close failed")
			}
		}
		if want := []string{"GPU", "GPU", "GPU", "GPU", "GPU", "CPU"}; !slices.Equal(devices, want) {
			t.Errorf("got %v, want %v: the first has given its place back", devices, want)
		}
	})
}

func TestOnlyAFailureOfTheGPUMovesToTheCPU(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gpu := &fake{takes: 1, result: 1.0001}
		a, _ := against(gpu)
		closeLater(t, a)
		settle(t, a)
		if _, err := a.Run(t.Context(), nn.Tensor{}); err == nil || a.Device() != "GPU" {
			t.Errorf("a bad input gave %v, on the %s", err, a.Device())
		}
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		gpu.err = context.Canceled
		if _, err := a.Run(cancelled, tile); err == nil || a.Device() != "GPU" {
			t.Errorf("a cancel gave %v, on the %s", err, a.Device())
		}
		gpu.err = errors.New("the GPU failed: no memory")
		if out := mustRun(t, a, tile); out[1] != 1 || !gpu.closed || a.Device() != "CPU, since the GPU failed: no memory" {
			t.Errorf("a failure gave %v, on the %s", out, a.Device())
		}
	})
}

var oneHead = []nn.Head{{Logistic: true, Dice: 1, Weight: 1}}

func smallNet() *nn.Graph {
	g := &nn.Graph{}
	x := g.Add("norm", nn.NewNormRelu(4), g.Add("conv", nn.NewConv(1, 4, 3, 1), nn.Input))
	g.Add("head", nn.NewConv(4, 1, 1, 1), x)
	for _, p := range g.Params() {
		for i := range p.Value {
			p.Value[i] += float32(math.Sin(float64(i + 1)))
		}
	}
	return g
}

// devices returns where a name runs and trains, or the errors.
func devices(t *testing.T, name string) (runs, trains string) {
	t.Helper()
	folded, err := nn.Fold(smallNet())
	if err != nil {
		t.Fatal(err)
	}
	if r, err := NewRunner(name, folded, 1); err != nil {
		runs = err.Error()
	} else {
		closeLater(t, r)
		mustRun(t, r, tile)
		runs = r.Device()
	}
	l, err := NewLearner(name, smallNet(), oneHead, 1)
	if err != nil {
		return runs, err.Error()
	}
	closeLater(t, l)
	return runs, l.Device()
}

func TestWithoutTheLibrary(t *testing.T) {
	for _, library := range []string{filepath.Join(t.TempDir(), "absent"), "backend_test.go"} {
		t.Setenv("MISTARA_WGPU", library)
		for name, want := range map[string]string{"": "CPU (", "auto": "CPU (", "cpu": "CPU (", "gpu": library, "tpu": `"tpu"`} {
			if runs, trains := devices(t, name); !strings.Contains(runs, want) || !strings.Contains(trains, want) {
				t.Errorf("%q gave %q and %q, want %q", name, runs, trains, want)
			}
		}
	}
}

func TestAutoNeverTakesASoftwareAdapter(t *testing.T) {
	testenv.GPU(t)
	runs, trains := devices(t, "gpu")
	if !strings.HasPrefix(runs, "GPU (") || trains != runs {
		t.Fatalf("gpu gave %q and %q", runs, trains)
	}
	r, err := NewRunner("auto", &nn.Graph{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	offered, err := r.(*auto).openGPU()
	if err == nil {
		closeLater(t, offered)
	}
	if software := strings.Contains(runs, "software"); software != (err != nil) {
		t.Errorf("opening %s for auto gave %v", runs, err)
	}
}

func TestARealGPUPassesTheTrialsButForSpeed(t *testing.T) {
	testenv.GPU(t)
	var calls time.Duration
	gpuFirst := func(work func()) time.Duration {
		work()
		calls++
		return calls
	}
	on := func(name string) func(*nn.Graph) (Learner, error) {
		return func(g *nn.Graph) (Learner, error) { return NewLearner(name, g, oneHead, 1) }
	}
	g := smallNet()
	if !learnsBetter(g, nn.Shape{N: 2, H: 16, W: 16, C: 1}, on("gpu"), on("cpu"), gpuFirst) {
		t.Error("the GPU failed the trial of training")
	}
	if !reflect.DeepEqual(g, smallNet()) {
		t.Error("the trial changed the graph")
	}

	folded, err := nn.Fold(g)
	if err != nil {
		t.Fatal(err)
	}
	batch, err := noiseBatch(g, tile.Shape)
	if err != nil {
		t.Fatal(err)
	}
	r, err := NewRunner("auto", folded, 1)
	if err != nil {
		t.Fatal(err)
	}
	closeLater(t, r)
	a := r.(*auto)
	a.openGPU, a.outcomes = func() (Runner, error) { return NewRunner("gpu", folded, 1) }, outcomeMap{}
	mustRun(t, a, batch.Input)
	a.cpuTime = math.Inf(1)
	if a.decide(<-a.trial); !strings.HasPrefix(r.Device(), "GPU (") {
		t.Errorf("after the trial it runs on the %s", r.Device())
	}
}

func (f *fake) StepPacked(_ nn.PackedBatch, o nn.AdamW, _ bool) (float64, error) {
	return f.Step(nn.Batch{}, o)
}
