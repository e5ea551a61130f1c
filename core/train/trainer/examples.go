package trainer

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
)

// classifierExamples are what the two classifiers of a model learn from.
type classifierExamples struct{ links, lines []mlp.Example }

// worth is the target of linemap.Kept: a line that is partly right saves a person some work.
var worth = map[metric.Verdict]float64{metric.Right: 1, metric.Merged: 0.85, metric.Partial: 0.7, metric.Split: 0.45}

// label gives what a detector observed on a page the answers that its annotation has.
func (a *annotation) label(seen *linemap.Observations, spec *linemap.Spec) (e classifierExamples) {
	truth, found := a.asPage(), &page.Page{}
	for _, link := range seen.Links {
		left, right := lineAlong(truth, link.Ends[0], link.Spacing), lineAlong(truth, link.Ends[1], link.Spacing)
		if max(left, right) >= 0 {
			e.links = append(e.links, mlp.Example{Features: link.Features, Targets: mlp.Features{target(linemap.Joined, left == right)}})
		}
	}
	for _, l := range seen.Lines {
		found.Lines = append(found.Lines, page.Line{Baseline: l.Baseline})
	}
	verdicts := metric.Compare(&page.Page{Lines: truth.Lines}, found, nil).Found
	classes := &cachedPage{labels: a.labels, zones: a.zones}
	hasZones, typeWeights := classes.teachesZones(spec), classes.lineTypeWeights(spec)
	for i, l := range seen.Lines {
		if slices.ContainsFunc(a.zones, func(z zoneLabel) bool { return z.lacksLines() && z.polygon.Contains(l.BlobLine.Middle()) }) {
			continue
		}
		targets := mlp.Features{target(linemap.Right, verdicts[i] == metric.Right)}
		targets.Add(linemap.Kept, worth[verdicts[i]])
		if k := lineAlong(truth, l.BlobLine, l.Spacing); k >= 0 {
			targets = append(targets, a.labels[k].classTargets(spec, hasZones, typeWeights)...)
		}
		e.lines = append(e.lines, mlp.Example{Features: l.Features, Targets: targets})
	}
	return e
}

func (l label) classTargets(spec *linemap.Spec, hasZones bool, typeWeights []float64) (targets mlp.Features) {
	for i, name := range spec.LineTypes {
		if typeWeights[i] > 0 {
			targets = append(targets, target(linemap.TypeOutput(name), l.class == name))
		}
	}
	if !hasZones || !slices.Contains(spec.Zones, l.zone) {
		return targets
	}
	for _, name := range spec.Zones {
		targets = append(targets, target(linemap.ZoneOutput(name), l.zone == name))
	}
	return append(targets, target(linemap.First, l.first))
}

func target(output string, set bool) mlp.Feature {
	if set {
		return mlp.Feature{Name: output, Value: 1}
	}
	return mlp.Feature{Name: output}
}

// lineAlong returns the index of the line whose blob line a path follows, or −1.
func lineAlong(truth *page.Page, path geom.Polyline, spacing float64) int {
	const samples, reach = 6, 0.45 // spacings
	best, least, box := -1, 0.8*reach*spacing, geom.Bounds(path).Grow(reach*spacing)
	for i := range truth.Lines {
		course := truth.Lines[i].BlobLine
		if !box.Overlaps(geom.Bounds(course)) {
			continue
		}
		distance := 0.0
		for k := range samples {
			p := path.At(path.Length() * (float64(k) + 0.5) / samples)
			distance += math.Min(reach*spacing, course.Nearest(p).Dist(p)) / samples
		}
		if distance < least {
			best, least = i, distance
		}
	}
	return best
}
