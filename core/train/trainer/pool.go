package trainer

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/page"
)

// A pool is the pages that samples are drawn from.
type pool struct {
	pages     []cachedPage
	binarised bool // the pages are black and white
	colour    bool // they are for a model with a page network
	// oldZones is the number of types of zone that the starting model has.
	oldZones int

	groups []int
	byZone [][]zoneRef // the zones of each type that is learnt, other than the main text
	// The chance of drawing one of the first i+1 pages: for a patch, whole, and for a mistake.
	patchChances, wholeChances, mistakeChances []float64
}

func (p *pool) add(c cachedPage, group int) {
	p.pages, p.groups = append(p.pages, c), append(p.groups, group)
}

// weigh follows the last add. shares, unless it is empty, has each group's share of the draws.
func (p *pool) weigh(shares []float64) {
	chances := func(weight func(c *cachedPage) float64) (cumulative []float64) {
		totals, sum := map[int]float64{}, 0.0
		for i, group := range p.groups {
			totals[group] += weight(&p.pages[i])
		}
		for i, group := range p.groups {
			w := weight(&p.pages[i])
			if len(shares) > 0 && w > 0 {
				w *= shares[group] / totals[group]
			}
			sum += w
			cumulative = append(cumulative, sum)
		}
		return cumulative
	}
	// A page with much text is drawn more often, but not in proportion.
	p.patchChances = chances(func(c *cachedPage) float64 { return math.Sqrt(50 + c.text) })
	p.wholeChances = chances(func(*cachedPage) float64 { return 1 })
	p.mistakeChances = chances(func(c *cachedPage) float64 { return math.Sqrt(float64(len(c.mistakes))) })
}

// draw picks a page to cut a patch from.
func (p *pool) draw(r *rand.Rand) *cachedPage { return p.pick(r, p.patchChances) }

// drawWhole picks a page to show whole.
func (p *pool) drawWhole(r *rand.Rand) *cachedPage { return p.pick(r, p.wholeChances) }

func (p *pool) pick(r *rand.Rand, chances []float64) *cachedPage {
	return &p.pages[sort.SearchFloat64s(chances, max(r.Float64(), 0x1p-60)*chances[len(chances)-1])] // never a page whose chance is 0
}

// A zoneRef is a zone of a page.
type zoneRef struct {
	page *cachedPage
	box  geom.Rect
}

// indexZones prepares drawZone. The zones of auxiliary pages keep a model from forgetting the types
// that the others lack. They are left out if there are new types, which need those patches.
func (p *pool) indexZones(spec *linemap.Spec) {
	newTypes := len(spec.Zones) > p.oldZones
	for _, class := range spec.Zones {
		var refs []zoneRef
		for i := range p.pages {
			c := &p.pages[i]
			for _, z := range c.zones {
				if z.class == class && class != page.MainZone && (!c.auxiliary || !newTypes) && c.teachesZones(spec) {
					refs = append(refs, zoneRef{c, geom.Bounds(z.polygon)})
				}
			}
		}
		if refs != nil {
			p.byZone = append(p.byZone, refs)
		}
	}
}

// drawZone picks a zone with the chance given, each type alike, so that stamps and pictures are seen often enough to be learnt.
func (p *pool) drawZone(r *rand.Rand, probability float64) (_ zoneRef, ok bool) {
	if len(p.byZone) == 0 || !chance(r, probability) {
		return zoneRef{}, false
	}
	refs := p.byZone[r.IntN(len(p.byZone))]
	return refs[r.IntN(len(refs))], true
}
