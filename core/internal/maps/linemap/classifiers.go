package linemap

import (
	"context"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
)

// The outputs of Spec.Links and Spec.Lines.
const (
	Joined = "joined" // two pieces are of one line
	Kept   = "kept"   // a line is worth having
	Right  = "right"  // it needs no correction
	First  = "first"  // it is the first of a zone
)

// ZoneOutput returns the output of Spec.Lines for a type of zone.
func ZoneOutput(zone string) string { return "zone " + zone }

// TypeOutput returns the output of Spec.Lines for a type of line.
func TypeOutput(lineType string) string { return "type " + lineType }

// LogitScale is by how much a network's logit is divided, to be a feature. That of
// the line network has the name of the output, and the page network's has PagePrefix before it.
const (
	LogitScale = 4
	PagePrefix = "page "
)

// ClassOutputs returns the outputs of Spec.Lines for the line network's channels from Channels on.
func (s *Spec) ClassOutputs() (names []string) {
	for _, name := range s.LineTypes {
		names = append(names, TypeOutput(name))
	}
	if len(s.Zones) > 0 {
		names = append(names, First)
	}
	for _, name := range s.Zones {
		names = append(names, ZoneOutput(name))
	}
	return names
}

// CompleteClassifiers gives s the classifiers and their outputs that it lacks.
// Until they are fitted, these trust the networks' maps.
func (s *Spec) CompleteClassifiers() {
	if s.Links == nil {
		s.Links = &mlp.Network{}
		for _, w := range (mlp.Features{{Name: "bias", Value: 7}, {Name: "maxEnd", Value: -8}, {Name: "gap", Value: -3}, {Name: "offset", Value: -4}, {Name: "passed", Value: 4}}) {
			s.Links.Set(Joined, w.Name, w.Value)
		}
	}
	if s.Lines == nil {
		s.Lines = &mlp.Network{}
		for _, output := range []string{Kept, Right} {
			s.Lines.Set(output, "bias", -1.2)
			s.Lines.Set(output, "blob", 2)
		}
	}
	for i, output := range s.ClassOutputs() {
		switch {
		case slices.Contains(s.Lines.Outputs, output):
		case i < len(s.LineTypes):
			s.Lines.Set(output, output, LogitScale)
		default:
			s.Lines.Set(output, output, LogitScale/2)
			s.Lines.Set(output, PagePrefix+output, LogitScale/2)
		}
	}
}

// Observations are what the classifiers were asked about on a page, so that a
// trainer can label them. They are in the page's pixels.
type Observations struct {
	Links []LinkObservation
	Lines []LineObservation
}

// A LinkObservation is two pieces that might be joined.
type LinkObservation struct {
	Features mlp.Features
	Ends     [2]geom.Polyline // the blob line of each, near the gap
	Spacing  float64
}

// A LineObservation is a line, whether or not it was kept.
type LineObservation struct {
	Features           mlp.Features
	BlobLine, Baseline geom.Polyline
	Spacing            float64
}

type observationsKey struct{}

// WithObservations has the detector fill o on the page that it gets with the context.
func WithObservations(ctx context.Context, o *Observations) context.Context {
	return context.WithValue(ctx, observationsKey{}, o)
}

// ObservationsOf returns what WithObservations was given, or nil.
func ObservationsOf(ctx context.Context) *Observations {
	o, _ := ctx.Value(observationsKey{}).(*Observations)
	return o
}
