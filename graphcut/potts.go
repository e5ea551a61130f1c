package graphcut

import (
	"context"
	"fmt"
	"math"
)

// A Candidate is a label that a site may take, and what that costs.
type Candidate struct {
	Label int     // any value
	Cost  float64 // finite; may be negative
}

// A Pair of sites pays Weight when their labels differ.
type Pair struct {
	A, B   int
	Weight float64 // finite and not negative
}

// Potts is the problem of giving each site one of its candidates, so that the
// energy is least: the costs of the chosen candidates plus the weights of the
// pairs whose labels differ.
//
// Sites and Pairs may be changed between calls of [Potts.Expand], which reuses
// its working memory.
type Potts struct {
	Sites [][]Candidate // for each site, at least one candidate, and no label twice
	Pairs []Pair

	index   map[int]int32 // labels, numbered from 0 as they are met
	labels  []int         // by that number
	offers  groups[offer] // by label: the sites that may take it
	choices groups[int32] // by site: the labels that it may take
	links   groups[link]  // by site: its pairs
	state   []site
	stale   []bool  // by label: whether anything near it changed since its last move
	movable []offer // by node of the graph
	graph   Graph
}

type offer struct {
	site int32
	cost float64
}

type link struct {
	site   int32
	weight float64
}

type site struct {
	label int32
	node  int32 // in the graph of the current move, or none
	cost  float64
}

// Expand returns a label for each site, and the energy of that labelling.
//
// It starts from each site's cheapest candidate, the first among equals. Then,
// label by label, it lets any set of sites switch to that label, finding the
// best such move with one cut, until no move gains. A move involves only the
// sites that have the label as a candidate, and is repeated only if one of them
// or a neighbour has changed.
//
// With two labels the result is optimal. Otherwise, if no cost is negative, its
// energy is at most twice the least (theorem 6.1 of the 2001 paper).
func (p *Potts) Expand(ctx context.Context) (labels []int, energy float64, err error) {
	if err := p.prepare(); err != nil {
		return nil, 0, fmt.Errorf("graphcut: %w", err)
	}
	for again := true; again; {
		again = false
		for alpha := range p.stale {
			if !p.stale[alpha] {
				continue
			}
			if err := p.move(ctx, int32(alpha)); err != nil {
				return nil, 0, err
			}
			p.stale[alpha], again = false, true
		}
	}
	labels = make([]int, len(p.state))
	for i, s := range p.state {
		labels[i] = p.labels[s.label]
		energy += s.cost
	}
	for _, pair := range p.Pairs {
		if labels[pair.A] != labels[pair.B] {
			energy += pair.Weight
		}
	}
	return labels, energy, nil
}

// move makes the best expansion of alpha. The nodes that the cut leaves with
// the source take alpha, and the others keep their labels.
func (p *Potts) move(ctx context.Context, alpha int32) error {
	p.movable = p.movable[:0]
	for _, o := range p.offers.of(alpha) {
		if s := &p.state[o.site]; s.label != alpha {
			s.node = int32(len(p.movable))
			p.movable = append(p.movable, o)
		}
	}
	p.graph.Reset(len(p.movable))
	for n, o := range p.movable {
		s := p.state[o.site]
		keep, take := s.cost, o.cost
		for _, l := range p.links.of(o.site) {
			t, across := p.state[l.site], l.weight
			switch {
			case t.label == alpha:
				keep += l.weight
			case t.node == none && t.label == s.label:
				take += l.weight
			case t.node != none && t.label != s.label:
				// The pair pays unless both switch: half for each that does
				// not, and half if they part. No extra node is needed.
				across /= 2
				keep += across
			}
			if t.node > s.node {
				p.graph.AddEdge(n, int(t.node), across, across)
			}
		}
		p.graph.AddTerminals(n, keep, take)
	}
	if _, err := p.graph.MaxFlow(ctx); err != nil {
		return err
	}
	gains := p.gains(alpha)
	for n, o := range p.movable {
		s := &p.state[o.site]
		s.node = none
		if gains && p.graph.SourceSide(n) {
			s.label, s.cost = alpha, o.cost
			p.touch(o.site)
			for _, l := range p.links.of(o.site) {
				p.touch(l.site)
			}
		}
	}
	return nil
}

// gains reports whether the cut lowers the energy by more than rounding could
// explain. Without that margin two equal labellings could alternate for ever.
func (p *Potts) gains(alpha int32) bool {
	const rounding = 0x1p-53
	var gain, size, terms float64
	add := func(x float64) { gain, size, terms = gain+x, size+math.Abs(x), terms+1 }
	for n, o := range p.movable {
		if !p.graph.SourceSide(n) {
			continue
		}
		s := p.state[o.site]
		add(s.cost - o.cost)
		for _, l := range p.links.of(o.site) {
			t := p.state[l.site]
			switch along := p.graph.SourceSide(int(t.node)); {
			case t.label == alpha:
				add(l.weight)
			case along && t.label != s.label:
				add(l.weight / 2) // the other half when t's turn comes
			case !along && t.label == s.label:
				add(-l.weight)
			}
		}
	}
	return gain > 2*rounding*terms*size
}

// touch marks the moves in which site i takes part as worth trying again.
func (p *Potts) touch(i int32) {
	for _, label := range p.choices.of(i) {
		p.stale[label] = true
	}
}
