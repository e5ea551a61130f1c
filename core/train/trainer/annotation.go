package trainer

import (
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// An annotation is the labels of a page.
type annotation struct {
	truth   *page.Page
	labels  []label
	zones   []zoneLabel
	spacing float64 // the usual one of its lines
	// mistakes are places where the starting model went wrong.
	mistakes []geom.Point
}

// annotate returns the labels of a page, whose truth is in its picture's pixels.
func annotate(picture *image.Gray, truth *page.Page) *annotation {
	labels, spacing := labelPage(picture, truth)
	return &annotation{truth: truth, labels: labels, zones: labelZones(truth, labels), spacing: spacing}
}

// hasZones reports whether any region has a type.
func (a *annotation) hasZones() bool {
	return slices.ContainsFunc(a.zones, func(z zoneLabel) bool { return z.class != "" })
}

// borrowZones replaces the zones by those that a model found. Each line goes to the one that holds its middle.
func (a *annotation) borrowZones(found *page.Page) {
	for i := range a.labels {
		l := &a.labels[i]
		l.region, l.first = "", false
		middle := l.shifted(l.blob)[len(l.course)/2]
		if k := slices.IndexFunc(found.Regions, func(r page.Region) bool { return r.Polygon.Contains(middle) }); k >= 0 {
			l.region = found.Regions[k].ID
		}
	}
	a.zones = slices.DeleteFunc(labelZones(found, a.labels), zoneLabel.lacksLines)
}

// asPage returns the annotated page with a line for each label, which has a baseline and a blob line.
func (a *annotation) asPage() *page.Page {
	p := &page.Page{Width: a.truth.Width, Height: a.truth.Height, Regions: a.truth.Regions}
	for _, l := range a.labels {
		p.Lines = append(p.Lines, page.Line{Baseline: l.shifted(l.baseline), BlobLine: l.shifted(l.blob), Type: l.class, Region: l.region})
	}
	return p
}
