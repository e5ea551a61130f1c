package core

import "context"

type omittedKey struct{}

// WithOmittedLines returns a context under which Segment tells report how many lines to
// expect among those that it left out as too doubtful. The method fcn alone estimates that.
func WithOmittedLines(ctx context.Context, report func(expected float64)) context.Context {
	return context.WithValue(ctx, omittedKey{}, report)
}

func reportOmittedLines(ctx context.Context, expected float64) {
	if report, _ := ctx.Value(omittedKey{}).(func(float64)); report != nil {
		report(expected)
	}
}
