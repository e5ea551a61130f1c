package fcn

import (
	"context"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/page"
)

var (
	// A zone without lines must have a mean chance of minZoneChance, and an area of minZoneArea square spacings.
	minZoneChance = 0.65
	minZoneArea   = 0.8
	// A line has a type above lineTypeChance, and starts a zone above firstLineChance.
	lineTypeChance  = 0.45
	firstLineChance = 0.6
	// A line in a picture or the like is dropped if it is there by vetoChance.
	vetoChance = 0.6
)

// classify gives each guide, which is of the line with its index, a type and a zone.
func (s *search) classify(ctx context.Context, v view, m maps, lines []line, result *detect.Result) error {
	for i, l := range lines {
		if types := s.spec.LineTypes; len(types) > 0 {
			chances := m.classes.along(l.course, identity())[:len(types)]
			if result.Guides[i].Type = page.DefaultLine; slices.Max(chances) > lineTypeChance {
				result.Guides[i].Type = types[slices.Index(chances, slices.Max(chances))]
			}
		}
	}
	if s.whole == nil || len(s.spec.Zones) == 0 {
		return nil
	}
	whole, err := s.uprightOverview(ctx, v)
	if err != nil {
		return err
	}
	for _, g := range result.Guides {
		g.Features["text"] = whole.textAlong(g.BlobLine)
	}
	newZoneMaps(v, m, whole, s.spec.Zones).assign(result)
	return nil
}

// uprightOverview returns an overview at the angle of v, since zones are learnt on upright pages.
func (s *search) uprightOverview(ctx context.Context, v view) (*overview, error) {
	const maxSlant = 0.2 // radians
	if math.Abs(math.Remainder(v.angle-s.whole.angle, 2*math.Pi)) < maxSlant {
		return s.whole, nil
	}
	return s.firstOverview(ctx, s.picture, v.angle)
}

// assign gives a result its zones and each of its guides one of them. It drops the guides inside pictures.
func (z *zoneMaps) assign(result *detect.Result) {
	found, areas := z.zones()

	// Zones are numbered anew as they are used. Lines outside every zone share one of their type, without an outline.
	type key struct {
		class int
		zone  int32
	}
	numbers, used := map[key]int{}, make([]bool, len(found)+1)
	var guides []detect.Guide
	for _, g := range result.Guides {
		class, zone, chances := z.zoneOf(g)
		sure := chances[1+class]
		if !holdsText(z.names[class]) {
			if sure > vetoChance {
				continue
			}
			class, zone = z.likeliestText(chances), 0
		}
		if numbers[key{class, zone}] == 0 {
			own := detect.Zone{Type: z.names[class]}
			if used[zone] = true; zone > 0 {
				own = found[zone-1]
			}
			result.Zones = append(result.Zones, own)
			numbers[key{class, zone}] = len(result.Zones)
		}
		if g.Zone, g.StartsZone = numbers[key{class, zone}], chances[0] > firstLineChance; g.Features != nil {
			g.Features["zone"] = sure
		}
		guides = append(guides, g)
	}
	for i, zone := range found {
		if !used[i+1] && zone.Confidence > minZoneChance && areas[i] > minZoneArea && !needsLines(zone.Type) {
			result.Zones = append(result.Zones, zone)
		}
	}
	result.Guides = guides
}

func (z *zoneMaps) likeliestText(chances []float64) (class int) {
	for k, name := range z.names {
		if holdsText(name) && (!holdsText(z.names[class]) || chances[1+k] > chances[1+class]) {
			class = k
		}
	}
	return class
}

// holdsText reports whether lines belong in a type of zone.
func holdsText(zone string) bool {
	return page.KindOf(zone) == page.KindText || page.KindOf(zone) == page.KindTable
}

// needsLines reports whether a zone of a type is nothing without lines.
func needsLines(zone string) bool {
	return slices.Contains([]string{page.MainZone, page.MarginTextZone, page.RunningTitleZone, page.TableZone}, zone)
}
