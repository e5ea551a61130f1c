package batch

import (
	"encoding/json"
	"math"
	"os"
	"sync"
)

// A row of the report. Its version changes when a field changes its meaning.
type row struct {
	Version         int      `json:"version"`
	Input           string   `json:"input"`
	Page            int      `json:"page,omitempty"`
	Status          string   `json:"status"`
	Stale           bool     `json:"stale,omitempty"`
	Error           string   `json:"error,omitempty"`
	Lines           *int     `json:"lines,omitempty"`
	Confidence      *float64 `json:"confidence,omitempty"`
	LeastConfidence *float64 `json:"leastConfidence,omitempty"`
	Uncovered       *float64 `json:"uncovered,omitempty"`
	Corrections     *float64 `json:"corrections,omitempty"`
	Warnings        []string `json:"warnings,omitempty"`
	Seconds         *float64 `json:"seconds,omitempty"`
	Outputs         []string `json:"outputs,omitempty"`
}

func newRow(o outcome) row {
	r := row{Version: 1, Input: o.source, Page: o.number, Status: "skipped", Outputs: o.outputs, Warnings: o.warnings}
	if a := o.assessment; a != nil && o.err == nil {
		r.Uncovered, r.Corrections = &a.Uncovered, &a.Corrections
	}
	thousandths := func(v float64) *float64 { return new(math.Round(v*1000) / 1000) }
	switch {
	case o.err != nil:
		r.Status, r.Error, r.Stale = "failed", o.err.Error(), isStale(o.err)
	case o.page != nil:
		r.Status, r.Lines, r.Seconds = "done", new(len(o.page.Lines)), thousandths(o.took.Seconds())
		sum, least := 0.0, 1.0
		for _, l := range o.page.Lines {
			sum, least = sum+l.Confidence, min(least, l.Confidence)
		}
		if *r.Lines > 0 {
			r.Confidence, r.LeastConfidence = thousandths(sum/float64(*r.Lines)), thousandths(least)
		}
	}
	return r
}

// A report adds rows to a file, so that it keeps those of earlier runs. The nil
// report drops them.
type report struct {
	mu   sync.Mutex
	file *os.File
}

func openReport(path string) (*report, error) {
	if path == "" {
		return nil, nil
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return &report{file: f}, err
}

// add writes a row in one call, and takes back any part of it that a full disk
// left.
func (r *report) add(o outcome) error {
	if r == nil {
		return nil
	}
	data, err := json.Marshal(newRow(o))
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	n, err := r.file.Write(append(data, '\n'))
	if err != nil && n > 0 {
		if info, statErr := r.file.Stat(); statErr == nil {
			_ = r.file.Truncate(info.Size() - int64(n)) // the first error is the one to tell
		}
	}
	return err
}

func (r *report) close() error {
	if r == nil {
		return nil
	}
	return r.file.Close()
}
