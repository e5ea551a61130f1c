package core_test

import (
	"bytes"
	"context"
	"image"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/nn/gpu"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

func TestMain(m *testing.M) {
	gpu.Isolate()
	m.Run()
}

// middle returns a few lines of a real page: a software adapter is slow.
func middle(t *testing.T) image.Image {
	data, err := os.ReadFile(testenv.Shared(t, "data/dev/cremma-17/001.jpg"))
	if err != nil {
		t.Fatal(err)
	}
	picture, err := scan.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Rect.Size()
	return picture.SubImage(image.Rect(size.X/4, size.Y*7/16, size.X*5/8, size.Y*9/16))
}

// assertSameLines allows the pixel or so by which rounding may move a line.
func assertSameLines(t *testing.T, got, want *page.Page) {
	t.Helper()
	if len(got.Lines) != len(want.Lines) || len(want.Lines) < 3 {
		t.Fatalf("%d lines, and %d on the CPU", len(got.Lines), len(want.Lines))
	}
	near := func(a, b geom.Point) bool { return math.Hypot(a.X-b.X, a.Y-b.Y) <= 2 }
	for i, line := range got.Lines {
		a, b := line.Baseline, want.Lines[i].Baseline
		area := line.Polygon.Area() / want.Lines[i].Polygon.Area()
		if !near(a[0], b[0]) || !near(a[len(a)-1], b[len(b)-1]) || !(math.Abs(area-1) < 0.01) {
			t.Errorf("line %d runs along %v, and %v on the CPU; its area is %.3f of that there", i, a, b, area)
		}
	}
}

// killGPUProcesses ends this test's own child processes that hold a device.
func killGPUProcesses(t *testing.T) {
	statuses, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, name := range statuses {
		// Other processes come and go meanwhile.
		if status, _ := os.ReadFile(name); !bytes.Contains(status, []byte("\nPPid:\t"+strconv.Itoa(os.Getpid())+"\n")) {
			continue
		}
		if maps, _ := os.ReadFile(filepath.Join(filepath.Dir(name), "maps")); bytes.Contains(maps, []byte("wgpu_native")) {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(name)))
			if child, err := os.FindProcess(pid); err != nil || child.Kill() != nil {
				t.Errorf("process %d was not ended", pid)
			}
		}
	}
}

func TestTheOtherMethodsRunOnTheGPU(t *testing.T) {
	testenv.GPU(t)
	whole, _ := generate(t, synth.Plain, 1)
	picture := whole.SubImage(image.Rect(200, 250, 560, 480))
	everyMethod(t, func(t subject) {
		if !t.method.NeedsModel || t.method.Name == "fcn" {
			return
		}
		s := t.open(core.Options{Backend: "gpu"})
		assertSameLines(t.T, valid(t)(s.Segment(t.Context(), picture)), t.segment(picture, core.Options{}))
		if !strings.HasPrefix(s.Device(), "GPU (") {
			t.Errorf("it ran on the %s", s.Device())
		}
	})
}

func TestTheGPUFindsTheLinesOfTheCPU(t *testing.T) {
	testenv.GPU(t)
	picture := middle(t)
	open := func(backend string) *core.Segmenter {
		s, err := core.New(core.Options{Model: models.Default(), Backend: backend})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = s.Close() })
		return s
	}
	want := valid(t)(open("cpu").Segment(t.Context(), picture))
	s := open("gpu")
	assertSameLines(t, valid(t)(s.Segment(t.Context(), picture)), want)
	if !strings.HasPrefix(s.Device(), "GPU (") {
		t.Errorf("it ran on the %s", s.Device())
	}

	t.Run("even if it is destroyed in the middle of the page", func(t *testing.T) {
		if runtime.GOOS != "linux" {
			t.Skip("the device's process is found in Linux's /proc")
		}
		ctx := core.WithProgress(context.Background(), func(stage string, done float64) {
			if stage == "detect" && done > 0 { // after the page network
				killGPUProcesses(t)
			}
		})
		assertSameLines(t, valid(t)(s.Segment(ctx, picture)), want)
		if !strings.Contains(s.Device(), "since the GPU failed") {
			t.Errorf("it ran on the %s", s.Device())
		}
	})
}
