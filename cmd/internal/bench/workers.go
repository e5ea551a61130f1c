package main

import (
	"context"
	"fmt"
	"time"
)

// browserWorkersRow goes by the clock, and so needs two idle cores.
func browserWorkersRow(ctx context.Context, ws *workspace) ([]figure, error) {
	files, err := ws.realPages("dev", 6)
	if err != nil {
		return nil, err
	}
	var trials []trial
	for _, workers := range []string{"2", "1"} {
		browser, err := startChromium(ctx, "pages", append([]string{workers}, files...)...)
		if err != nil {
			return nil, err
		}
		defer browser.close()
		trials = append(trials, func() (time.Duration, error) {
			start := time.Now()
			_, err := browser.round()
			return time.Since(start), err
		})
	}
	took, err := interleave(3, trials[0], trials[1])
	if err != nil {
		return nil, err
	}
	work := fmt.Sprintf("one page on two Workers in Chromium, by the clock (%d of data/dev)", len(files))
	return []figure{{work: work, peer: "one Worker", timings: took, minSpeed: 1.4}}, nil
}
