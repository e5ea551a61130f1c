package main

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

// methodRow times a method against fcn, from pixels to lines in reading order.
func methodRow(name string, maxTime float64) row {
	return row{name, func(ctx context.Context, _ *workspace) ([]figure, error) { return timeMethod(ctx, name, maxTime) }}
}

func timeMethod(ctx context.Context, name string, maxTime float64) ([]figure, error) {
	generator, err := synth.New(synth.Options{})
	if err != nil {
		return nil, err
	}
	pictures := make([]*image.Gray, 4)
	for i := range pictures {
		pictures[i], _ = generator.Page(uint64(i + 1))
	}
	var trials []trial
	for _, method := range []string{name, "fcn"} {
		segmenter, err := core.New(core.Options{Method: method, Model: models.For(method), Backend: "cpu", Threads: 1})
		if err != nil {
			return nil, err
		}
		defer segmenter.Close() //nolint:errcheck // The CPU has no device to fail.
		trials = append(trials, inProcess(func() error {
			for _, picture := range pictures {
				if _, err := segmenter.Segment(ctx, picture); err != nil {
					return err
				}
			}
			return nil
		}))
	}
	took, err := interleave(5, trials[0], trials[1])
	if err != nil {
		return nil, err
	}
	return []figure{{work: "`" + name + "` on four generated pages", peer: "`fcn`", timings: took, maxTime: maxTime}}, nil
}
