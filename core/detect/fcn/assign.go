package fcn

import (
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

const (
	// A zone without lines must have a mean chance of minZoneChance, and an area of minZoneArea square spacings.
	// Pale stamps need less of a chance. They, pictures and rulers must be larger.
	minZoneChance  = 0.88
	minZoneArea    = 0.8
	minStampChance = 0.72
	minPictureArea = 4.0
	// An initial is within initialReach spacings of the end of a line.
	initialReach = 1.0
	// A line starts a zone above firstLineChance.
	firstLineChance = 0.75
	// A line in a picture or the like is dropped if it is there by vetoChance.
	vetoChance = 0.6
)

// assign gives a result its zones and each of its guides one of them. It drops the guides inside
// pictures. chancesOf has each guide's chance of each of z's channels.
func (z *zoneMaps) assign(result *detect.Result, chancesOf [][]float64) {
	found := z.components()

	// Zones are numbered anew as they are used. Lines outside every zone share one of their type, without an outline.
	type key struct {
		class int
		zone  int32
	}
	numbers, used := map[key]int{}, make([]bool, len(found)+1)
	striped := map[string]bool{} // types whose lines went without their components
	var guides []detect.Guide
	for i, g := range result.Guides {
		chances := chancesOf[i]
		class := slices.Index(chances[1:], slices.Max(chances[1:]))
		if !holdsText(z.names[class]) {
			if chances[1+class] > vetoChance {
				continue
			}
			class = z.likeliestText(chances)
		}
		zone := z.zoneOf(g, class)
		striped[z.names[class]] = z.unseen[1+class]
		if numbers[key{class, zone}] == 0 {
			own := detect.Zone{Type: z.names[class]}
			if used[zone] = true; zone > 0 {
				own = found[zone-1].Zone
			}
			result.Zones = append(result.Zones, own)
			numbers[key{class, zone}] = len(result.Zones)
		}
		g.Zone, g.StartsZone = numbers[key{class, zone}], chances[0] > firstLineChance
		guides = append(guides, g)
	}
	for i, zone := range found {
		if !used[i+1] && !striped[zone.Type] && !needsLines(zone.Type) && zone.standsAlone(guides) {
			result.Zones = append(result.Zones, zone.Zone)
		}
	}
	result.Guides = guides
}

// standsAlone reports whether a component is a zone although none of the guides lies in it.
func (c component) standsAlone(guides []detect.Guide) bool {
	chance, area := minZoneChance, minZoneArea
	switch c.Type {
	case page.StampZone:
		chance, area = minStampChance, minPictureArea
	case page.GraphicZone, page.DigitizationArtefactZone:
		area = minPictureArea
	}
	if c.Confidence <= chance || c.area <= area {
		return false
	}
	// The networks take many a stamp for an initial, which however stands at one end of a line.
	box := geom.Bounds(c.Polygon)
	atLine := slices.ContainsFunc(guides, func(g detect.Guide) bool {
		near, course := box.Grow(initialReach*g.Spacing).Corners(), courseOf(g)
		return near.Contains(course[0]) || near.Contains(course[len(course)-1])
	})
	possible := func(zone string) bool { return zone != page.DropCapitalZone || atLine }
	return possible(c.Type) && !slices.ContainsFunc(c.likelier, possible)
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
	return slices.Contains([]string{page.MainZone, page.MarginTextZone, page.RunningTitleZone, page.NumberingZone, page.QuireMarksZone, page.TableZone}, zone)
}
