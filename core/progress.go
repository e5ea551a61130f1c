package core

import (
	"context"
	"sync"
)

type progressKey struct{}

// WithProgress returns a context under which Segment calls report with the name
// of its stage (detect, extract or layout) and the share of the whole page that
// is done. For one page the calls never overlap, the share never falls, and the
// last is 1.
func WithProgress(ctx context.Context, report func(stage string, done float64)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

// progressOf returns the function through which one page reports.
func progressOf(ctx context.Context) func(stage string, done float64) {
	report, _ := ctx.Value(progressKey{}).(func(string, float64))
	if report == nil {
		return func(string, float64) {}
	}
	var turn sync.Mutex
	var most float64
	return func(stage string, done float64) {
		turn.Lock()
		defer turn.Unlock()
		most = max(most, done)
		report(stage, most)
	}
}
