package trainer

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/page"
)

// A zoneLabel is an annotated region.
type zoneLabel struct {
	polygon geom.Polygon
	class   string // empty if it has no type
	lines   int
}

// className returns the type that a network learns for an annotated one. For
// SegmOnto's types that is the name without a subtype.
func className(name string) string {
	for _, suffix := range []string{"Zone", "Line"} {
		if stem, rest, found := strings.Cut(name, suffix); found && stem != "" && (rest == "" || strings.ContainsAny(rest[:1], ":#-")) {
			name = stem + suffix
			break
		}
	}
	switch name {
	case "DecorationZone":
		return page.GraphicZone
	case "default":
		return "" // eScriptorium's word for no type
	}
	return name
}

// labelZones returns the regions of a page, and notes in each label its zone and
// whether it is the first line there.
func labelZones(truth *page.Page, labels []label) (zones []zoneLabel) {
	index := map[string]int{}
	for _, r := range truth.Regions {
		class := className(r.Type)
		if parent, nested := index[r.Parent]; nested && class == "" {
			index[r.ID] = parent // a cell, or another part of a zone
		} else if len(r.Polygon) > 2 {
			index[r.ID] = len(zones)
			zones = append(zones, zoneLabel{polygon: r.Polygon, class: class})
		}
	}
	members := make([][]*label, len(zones))
	for i := range labels {
		l := &labels[i]
		if z, ok := index[l.region]; ok {
			l.zone, members[z] = zones[z].class, append(members[z], l)
			zones[z].lines++
		}
	}
	for _, lines := range members {
		markFirstLines(lines)
	}
	return zones
}

// markFirstLines marks the lines of a zone that have no other line of it above them.
func markFirstLines(lines []*label) {
	if len(lines) == 0 {
		return
	}
	var run geom.Point
	for _, l := range lines {
		run = run.Add(l.course[len(l.course)-1].Sub(l.course[0]))
	}
	up, top := run.Unit().Up(), math.Inf(-1)
	height := func(l *label) float64 { return l.course[len(l.course)/2].Dot(up) }
	for _, l := range lines {
		if l.class != page.InterlinearLine {
			top = max(top, height(l))
		}
	}
	for _, l := range lines {
		l.first = height(l) > top-0.5*l.spacing
	}
}

// addClasses adds to spec the types of zone and of line that a network is to
// learn from pages: those asked for, or else those that the pages have.
func addClasses(spec *linemap.Spec, pages []cachedPage, zones, lineTypes []string) {
	zonePages, linePages := map[string]int{}, map[string]int{}
	for _, c := range pages {
		if c.auxiliary {
			continue
		}
		ownZones, ownLines := map[string]bool{}, map[string]bool{}
		for _, z := range c.zones {
			ownZones[z.class] = true
		}
		for _, l := range c.labels {
			ownLines[l.class] = true
		}
		for class := range ownZones {
			zonePages[class]++
		}
		for class := range ownLines {
			linePages[class]++
		}
	}
	delete(linePages, page.DefaultLine)
	add := func(known, asked []string, counts map[string]int) []string {
		if asked == nil {
			delete(counts, "")
			asked = slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
		}
		for _, class := range asked {
			if class != "" && !slices.Contains(known, class) && len(known) < linemap.MaxClasses {
				known = append(known, class)
			}
		}
		return known
	}
	spec.Zones, spec.LineTypes = add(spec.Zones, zones, zonePages), add(spec.LineTypes, lineTypes, linePages)
}

// teachesZones reports whether most of a page's lines lie in zones of types
// that spec has. Other pages say nothing about where zones are not.
func (c *cachedPage) teachesZones(spec *linemap.Spec) bool {
	known := 0
	for _, l := range c.labels {
		if slices.Contains(spec.Zones, l.zone) {
			known++
		}
	}
	return len(spec.Zones) > 0 && (2*known > len(c.labels) ||
		len(c.labels) == 0 && slices.ContainsFunc(c.zones, func(z zoneLabel) bool { return slices.Contains(spec.Zones, z.class) }))
}

// lineTypeWeights returns how much a page's lines count for each of spec's line
// types. Annotators often leave a type out, so a page without it counts less, and
// a page without any type not at all.
func (c *cachedPage) lineTypeWeights(spec *linemap.Spec) []float64 {
	weights, typed := make([]float64, len(spec.LineTypes)), false
	for _, l := range c.labels {
		i := slices.Index(spec.LineTypes, l.class)
		if i >= 0 {
			weights[i] = 1
		}
		typed = typed || i >= 0 || l.class == page.DefaultLine
	}
	for i := range weights {
		if typed {
			weights[i] = max(weights[i], 0.5)
		}
	}
	return weights
}

// lacksLines reports whether a zone of text has no annotated line, so that what
// is written in it must not be taught as no text.
func (z zoneLabel) lacksLines() bool {
	return z.lines == 0 && slices.Contains([]string{
		page.MainZone, page.MarginTextZone, page.NumberingZone, page.RunningTitleZone, page.QuireMarksZone, page.TableZone,
	}, z.class)
}
