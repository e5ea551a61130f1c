package page

import (
	"cmp"
	"slices"
	"strings"
)

// A Filter chooses among the regions and lines of a page. The zero Filter keeps all.
//
// A type matches with or without its subtype and number, in any case:
// "MainZone" matches "MainZone:column#1". A type after "-" is left out, and if
// a list has only such types it keeps all others.
type Filter struct {
	Zones         []string // types of the regions to keep, with all that is within them
	Lines         []string // types of the lines to keep; a line without one is a DefaultLine
	MinConfidence float64
}

// Apply returns a copy of p with only what passes f. A region goes with the last
// line or region that it held.
func (f Filter) Apply(p *Page) *Page {
	q, tree := p.Clone(), p.Tree()
	zonePasses := func(id string) bool {
		var types []string
		for r := range tree.Up(id) {
			types = append(types, r.Type)
		}
		return passes(f.Zones, types...)
	}
	held, needed := map[string]bool{}, map[string]bool{}
	keep := func(region string) {
		for r := range tree.Up(region) {
			needed[r.ID] = true
		}
	}
	q.Lines = slices.DeleteFunc(q.Lines, func(l Line) bool {
		held[l.Region] = true
		if l.Confidence < f.MinConfidence || !passes(f.Lines, cmp.Or(l.Type, DefaultLine)) || !zonePasses(l.Region) {
			return true
		}
		keep(l.Region)
		return false
	})
	for _, r := range p.Regions {
		held[r.Parent] = true
	}
	for _, r := range p.Regions {
		if !held[r.ID] && zonePasses(r.ID) {
			keep(r.ID)
		}
	}
	q.Regions = slices.DeleteFunc(q.Regions, func(r Region) bool { return r.ID != "" && !needed[r.ID] })
	return q
}

// passes reports whether one of types is wanted, and none is left out.
func passes(wanted []string, types ...string) bool {
	named, matched := false, false
	for _, name := range wanted {
		name, leftOut := strings.CutPrefix(strings.TrimSpace(name), "-")
		matches := slices.ContainsFunc(types, func(t string) bool {
			withoutNumber, _, _ := strings.Cut(t, "#")
			return strings.EqualFold(t, name) || strings.EqualFold(withoutNumber, name) || strings.EqualFold(BaseType(t), name)
		})
		if leftOut && matches {
			return false
		}
		named, matched = named || !leftOut, matched || matches
	}
	return matched || !named
}
