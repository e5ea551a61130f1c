package main

import (
	"context"
	"fmt"
	"image"
	"io/fs"
	"os"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/models"
	"github.com/mistara-dev/mistara/static"
)

func newBenchCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "bench [IMAGE]",
		Short: "Time a page on this machine's CPU and on its GPU",
		Long: `Time a page on this machine's CPU, with all its cores, and on its GPU.

The page is IMAGE, or a built-in sample. Detection is the part that has the network
in it; the rest of a page always runs on the CPU. Each figure is the median of up
to five runs after a first one. Having no GPU is no error.`,
		Args: cobra.MaximumNArgs(1),
		RunE: runBench,
	}
}

func runBench(command *cobra.Command, args []string) error {
	name, picture, err := benchPage(args)
	if err != nil {
		return err
	}
	onCPU, err := timePage(command.Context(), "cpu", picture)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	out := command.OutOrStdout()
	fmt.Fprintf(out, "%s, %d×%d\n\n", name, picture.Bounds().Dx(), picture.Bounds().Dy())
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Device\tDetection\tWhole page\tLines\n%s\n", onCPU)
	onGPU, err := timePage(command.Context(), "gpu", picture)
	switch {
	case command.Context().Err() != nil:
		return command.Context().Err()
	case err != nil:
		fmt.Fprintf(table, "\nNo GPU: %v\n", err)
	default:
		fmt.Fprintf(table, "%s\n\nThe GPU has %.2f× the CPU's speed in detection, and %.2f× over the whole page.\n",
			onGPU, onCPU.detection.Seconds()/onGPU.detection.Seconds(), onCPU.whole.Seconds()/onGPU.whole.Seconds())
	}
	return table.Flush()
}

func benchPage(args []string) (name string, picture image.Image, err error) {
	var data []byte
	if name = "The sample page"; len(args) == 0 {
		data, err = fs.ReadFile(static.Files(), "site/sample.jpg")
	} else {
		name = args[0]
		data, err = os.ReadFile(name)
	}
	if err != nil {
		return "", nil, err
	}
	if picture, err = scan.DecodeYCbCr(data); err != nil {
		return "", nil, fmt.Errorf("%s: %w", name, err)
	}
	return name, picture, nil
}

// A pageTime is a row of the table. static/site/viewer/ui/timing.js makes the same in the browser.
type pageTime struct {
	device           string
	detection, whole time.Duration
	lines            int
}

func (t pageTime) String() string {
	return fmt.Sprintf("%s\t%d ms\t%d ms\t%d", t.device, t.detection.Milliseconds(), t.whole.Milliseconds(), t.lines)
}

// A slow device gets fewer runs.
const (
	benchRuns      = 5
	benchTimeLimit = 2 * time.Second
)

func timePage(ctx context.Context, backend string, picture image.Image) (t pageTime, _ error) {
	segmenter, err := core.New(core.Options{Model: models.Default(), Backend: backend})
	if err != nil {
		return t, err
	}
	defer segmenter.Close() //nolint:errcheck // The figures stand all the same.
	var detections, wholes []time.Duration
	var spent time.Duration
	for run := 0; run <= benchRuns && spent < benchTimeLimit; run++ {
		start := time.Now()
		found, err := segmenter.Segment(core.WithProgress(ctx, func(stage string, _ float64) {
			if stage == "extract" && len(detections) == run {
				detections = append(detections, time.Since(start))
			}
		}), picture)
		if err != nil {
			return t, err
		}
		if wholes, t.lines = append(wholes, time.Since(start)), len(found.Lines); run > 0 {
			spent += wholes[run]
		}
	}
	// The first run has compiled the shaders and found the memory.
	median := func(times []time.Duration) time.Duration {
		return slices.Sorted(slices.Values(times[1:]))[(len(times)-1)/2]
	}
	t.device, t.detection, t.whole = segmenter.Device(), median(detections), median(wholes)
	return t, nil
}
