package extract

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/graphcut"
)

// The terms of the energy. A cost is for one pixel of ink, and is a distance in
// spacings or worth as much. They were tuned for the least misplaced ink on the
// training pages of VML-AHTE and VML-MOC and on generated pages.
const (
	// Joining a line costs the distance from its course, times one of these.
	aboveCost, belowCost, beyondCost = 0.95, 1.05, 1.2
	// A component of less than markArea square spacings is a dot, a vowel mark
	// or an accent. More of those stand above their line than below it.
	markArea, markLift = 0.08, 0.04

	// Ink amid the bodies of one line's letters costs any other line bodyCost more,
	// so that a small line keeps its words beside a large one. That fades to nothing
	// at bodyEdge times the way from the course to the bodies' edge.
	bodyCost, bodyEdge = 1, 1.5

	// Joining no line costs strayCost, or less for what is unlikely to be text.
	strayCost           = 0.9
	ruleCost            = 0.2       // for a pixel of a rule or a frame
	smudgeCost          = 0.3       // for a speck or show-through
	speckArea, dotArea  = 0.15, 0.7 // square pen widths
	paleShare, inkShare = 0.3, 0.55 // of the contrast of the line's writing

	// A cut across a stroke costs as much as this length of it at a cost of 1.
	cutCost = 0.3
	// Parting from a neighbour costs pullCost, and half that at a gap of pullFade.
	pullCost, pullFade = 0.3, 0.12
	// No pull wins a component for a line that costs this much more than the best.
	sureMargin = 0.4
)

// measure fills costs with the data cost of each atom for the nearest lines.
func (l *labeller) measure(atoms []int32) {
	l.costs, l.upTo = l.costs[:0], l.upTo[:0]
	const maxLines = 5
	lift := 0.0
	if limit := markArea * l.spacing * l.spacing; l.areaUpTo(l.atoms[atoms[0]].component, limit) <= limit {
		lift = markLift
	}
	for _, i := range atoms {
		a := &l.atoms[i]
		from, deepest := len(l.costs), 0.0
		l.depths = l.depths[:0]
		for _, v := range l.around(a) {
			t := l.tracks[v.track]
			above, beyond := t.locate(a.centre(), int(v.leg))
			depth := 0.0
			if beyond == 0 {
				depth = min(1, max(0, bodyEdge-math.Abs(above)/t.body))
			}
			above -= float64(lift * t.spacing)
			d := max(above*aboveCost, -above*belowCost)
			if beyond > 0 {
				beyond *= beyondCost
				d = math.Sqrt(float64(d*d) + float64(beyond*beyond))
			}
			if d < reach*t.spacing {
				l.costs = append(l.costs, graphcut.Candidate{Label: int(v.track), Cost: d / t.spacing})
				l.depths, deepest = append(l.depths, depth), max(deepest, depth)
			}
		}
		for k, depth := range l.depths {
			cost := &l.costs[from+k].Cost
			*cost = min(reach, *cost+float64(bodyCost*(deepest-depth)))
		}
		if own := l.costs[from:]; len(own) > maxLines {
			slices.SortStableFunc(own, func(a, b graphcut.Candidate) int { return cmp.Compare(a.Cost, b.Cost) })
			l.costs = l.costs[:from+maxLines]
		}
		l.upTo = append(l.upTo, len(l.costs))
	}
}

// strayCost returns what it costs a component to join no line. That is little,
// so that it joins only from close by, if it is much smaller than a dot of the
// pen or much paler than the writing of t.
func (l *labeller) strayCost(atoms []int32, area float64, t *track) float64 {
	darkest := uint8(255)
	for _, a := range atoms {
		darkest = min(darkest, l.atoms[a].grey)
	}
	ramp := func(v, from, to float64) float64 { return min(max((v-from)/(to-from), 0), 1) }
	pen := l.pen * min(1, t.spacing/l.spacing)
	large := ramp(area/(pen*pen), speckArea, dotArea)
	dark := ramp(float64(t.paper-int(darkest))/float64(max(1, t.paper-t.darkest)), paleShare, inkShare)
	return smudgeCost + float64(large*dark*(strayCost-smudgeCost))
}
