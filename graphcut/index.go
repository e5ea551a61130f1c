package graphcut

import (
	"errors"
	"fmt"
	"math"
)

// prepare checks the problem, indexes it by label and by site, and gives each
// site its cheapest candidate.
func (p *Potts) prepare() error {
	if len(p.Sites) >= math.MaxInt32 {
		return errors.New("too many sites")
	}
	if err := p.numberLabels(); err != nil {
		return err
	}
	if err := p.indexOffers(); err != nil {
		return err
	}
	p.stale = resized(p.stale, len(p.labels))
	for i := range p.stale {
		p.stale[i] = true
	}
	return p.indexPairs()
}

func (p *Potts) numberLabels() error {
	if p.index == nil {
		p.index = map[int]int32{}
	}
	clear(p.index)
	p.labels, p.state = p.labels[:0], resized(p.state, len(p.Sites))
	p.choices.items, p.choices.start = p.choices.items[:0], append(p.choices.start[:0], 0)
	for i, candidates := range p.Sites {
		if len(candidates) == 0 {
			return fmt.Errorf("site %d has no candidate", i)
		}
		p.state[i] = site{node: none, cost: math.Inf(1)}
		for _, c := range candidates {
			if !finite(c.Cost) {
				return fmt.Errorf("label %d costs %v at site %d", c.Label, c.Cost, i)
			}
			label, known := p.index[c.Label]
			if !known {
				label = int32(len(p.labels))
				p.index[c.Label], p.labels = label, append(p.labels, c.Label)
			}
			p.choices.items = append(p.choices.items, label)
			if s := &p.state[i]; c.Cost < s.cost {
				s.label, s.cost = label, c.Cost
			}
		}
		p.choices.start = append(p.choices.start, len(p.choices.items))
	}
	return nil
}

func (p *Potts) indexOffers() error {
	p.offers.reset(len(p.labels))
	for _, label := range p.choices.items {
		p.offers.count(label)
	}
	p.offers.allot()
	for i, candidates := range p.Sites {
		for k, label := range p.choices.of(int32(i)) {
			p.offers.put(label, offer{int32(i), candidates[k].Cost})
		}
	}
	for label, name := range p.labels {
		offers := p.offers.of(int32(label))
		for k := 1; k < len(offers); k++ {
			if offers[k].site == offers[k-1].site {
				return fmt.Errorf("site %d has label %d twice", offers[k].site, name)
			}
		}
	}
	return nil
}

func (p *Potts) indexPairs() error {
	n := len(p.Sites)
	p.links.reset(n)
	for i, pair := range p.Pairs {
		if min(pair.A, pair.B) < 0 || max(pair.A, pair.B) >= n {
			return fmt.Errorf("pair %d joins sites %d and %d of %d", i, pair.A, pair.B, n)
		}
		if !finite(pair.Weight) || pair.Weight < 0 {
			return fmt.Errorf("pair %d has weight %v", i, pair.Weight)
		}
		if pair.A != pair.B {
			p.links.count(int32(pair.A))
			p.links.count(int32(pair.B))
		}
	}
	p.links.allot()
	for _, pair := range p.Pairs {
		if a, b := int32(pair.A), int32(pair.B); a != b {
			p.links.put(a, link{b, pair.Weight})
			p.links.put(b, link{a, pair.Weight})
		}
	}
	return nil
}

// groups holds a list for each key in one array. It is filled by a counting
// sort: reset, count every item, allot, then put every item.
type groups[T any] struct {
	start []int // the list of key k is items[start[k]:start[k+1]]
	items []T
}

func (g *groups[T]) of(key int32) []T { return g.items[g.start[key]:g.start[key+1]] }

func (g *groups[T]) reset(keys int) { g.start = zeroed(g.start, keys+2) }

func (g *groups[T]) count(key int32) { g.start[int(key)+2]++ }

// allot leaves the start of list k in start[k+1], which put moves to its end.
func (g *groups[T]) allot() {
	for k := 1; k < len(g.start); k++ {
		g.start[k] += g.start[k-1]
	}
	g.items = resized(g.items, g.start[len(g.start)-1])
}

func (g *groups[T]) put(key int32, item T) {
	g.items[g.start[key+1]] = item
	g.start[key+1]++
}
