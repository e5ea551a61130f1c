package page

import (
	"iter"
	"slices"
)

// A Tree finds the regions of a page by ID, and tells how they nest. It points
// into the page's Regions, and is stale once those are added, removed or sorted.
type Tree map[string]*Region

// Tree indexes the regions of p.
func (p *Page) Tree() Tree {
	_, byID := index(p.Regions, regionID)
	delete(byID, "")
	return byID
}

// MaxNesting is the most levels of regions within regions.
const MaxNesting = 64

// Up yields the region with the given ID, if there is one, then its parent and so on.
func (t Tree) Up(id string) iter.Seq[*Region] {
	return func(yield func(*Region) bool) {
		r := t[id]
		for depth := 0; r != nil && depth < MaxNesting && yield(r); depth++ {
			r = t[r.Parent]
		}
	}
}

// Within reports whether the region id is one of outer, or lies in one at any depth.
func (t Tree) Within(id string, outer ...string) bool {
	for r := range t.Up(id) {
		if slices.Contains(outer, r.ID) {
			return true
		}
	}
	return false
}

// NestRegions sorts p.Regions so that each is followed by those within it, and
// otherwise keeps their order. A Parent that leads nowhere, in a circle or
// deeper than MaxNesting is cleared.
func (p *Page) NestRegions() {
	tree, children := p.Tree(), map[string][]*Region{}
	for i := range p.Regions {
		r := &p.Regions[i]
		top := r
		for outer := range tree.Up(r.ID) {
			top = outer
		}
		if tree[r.Parent] == nil || tree[top.Parent] != nil {
			r.Parent = ""
		}
		children[r.Parent] = append(children[r.Parent], r)
	}
	var sorted []Region
	var visit func(parent string)
	visit = func(parent string) {
		within := children[parent]
		delete(children, parent)
		for _, r := range within {
			sorted = append(sorted, *r)
			visit(r.ID)
		}
	}
	visit("")
	p.Regions = sorted
}
