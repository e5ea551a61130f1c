package extract

import (
	"context"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/graphcut"
)

// A labeller gives atoms to lines by minimising the paper's equation 1. A site
// is a whole component, or one atom of a component that may have to be split.
// Components whose line is beyond doubt are settled beforehand.
type labeller struct {
	nearest bool // see Options
	*gridIndex
	owner      []int32
	site       []int32 // for each atom
	problem    graphcut.Potts
	candidates []graphcut.Candidate // of all sites
	ends       []int                // of each site's candidates
	loose      []int32              // the components that are whole sites
	split      []int32              // the atoms that are sites

	costs  []graphcut.Candidate // for each atom of the current component
	upTo   []int                // the end of each atom's costs
	sums   []graphcut.Candidate
	depths []float64 // of the current atom within the bodies of each line near it, from 0 to 1
}

// What an atom that is in no site may be.
const (
	settled = -1
	waiting = -2 // for a later batch
)

// batchSites bounds the memory that a page of noise or a black picture takes.
// A page of text has fewer sites, and is solved in one piece.
const batchSites = 1 << 15

// label sets owner for the atoms of components. Other atoms keep their owners,
// and pull on their neighbours.
func (l *labeller) label(ctx context.Context, near *gridIndex, components, owner []int32) error {
	l.gridIndex, l.owner = near, owner
	l.site = slices.Grow(l.site[:0], len(owner))[:len(owner)]
	for a := range l.site {
		l.site[a] = settled
	}
	for _, c := range components {
		for _, a := range l.members.of(int(c)) {
			l.site[a] = waiting
		}
	}
	l.startBatch()
	for i, c := range components {
		whole := l.members.of(int(c))
		var ruled []bool
		for from := 0; from < len(whole); from += batchSites {
			atoms := whole[from:min(from+batchSites, len(whole))]
			if stray, done := l.addComponent(atoms, len(atoms) < len(whole)); !done {
				if ruled == nil {
					ruled = l.ruled(whole)
				}
				l.addAtoms(atoms, stray, ruled[from:])
			}
			if len(l.ends) < batchSites {
				continue
			}
			if err := l.solve(ctx); err != nil {
				return err
			}
		}
		if i%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return l.solve(ctx)
}

func (l *labeller) startBatch() {
	l.candidates, l.ends, l.loose, l.split = l.candidates[:0], l.ends[:0], l.loose[:0], l.split[:0]
	l.problem.Sites, l.problem.Pairs = l.problem.Sites[:0], l.problem.Pairs[:0]
}

// solve settles the sites of the batch, and starts the next.
func (l *labeller) solve(ctx context.Context) error {
	from := 0
	for _, end := range l.ends {
		l.problem.Sites, from = append(l.problem.Sites, l.candidates[from:end]), end
	}
	if !l.nearest {
		for _, a := range l.split {
			l.linkAtom(a)
		}
		for _, c := range l.loose {
			l.linkComponent(c)
		}
	}
	labels, _, err := l.problem.Expand(ctx)
	if err != nil {
		return err
	}
	settle := func(atoms []int32) {
		for _, a := range atoms {
			l.owner[a], l.site[a] = int32(labels[l.site[a]]), settled
		}
	}
	settle(l.split)
	for _, c := range l.loose {
		settle(l.members.of(int(c)))
	}
	l.startBatch()
	return nil
}

// addComponent measures the atoms of a component and makes them one site, unless
// they are only a part of it or it may have to be split. It returns what it
// costs them to join no line.
func (l *labeller) addComponent(atoms []int32, part bool) (stray float64, done bool) {
	l.measure(atoms)

	// The cost of the whole for each line, and the least if it could be cut freely.
	area, free, from, outOfReach := 0.0, 0.0, 0, false
	l.sums = l.sums[:0]
	for n, i := range atoms {
		weight, minCost := float64(l.atoms[i].area), strayCost
		for _, cost := range l.costs[from:l.upTo[n]] {
			k := indexOf(l.sums, cost.Label)
			if k < 0 {
				k, l.sums = len(l.sums), append(l.sums, graphcut.Candidate{Label: cost.Label})
			}
			l.sums[k].Cost += float64(weight * (cost.Cost - reach))
			minCost = min(minCost, cost.Cost)
		}
		outOfReach = outOfReach || from == l.upTo[n]
		area, free, from = area+weight, free+float64(weight*minCost), l.upTo[n]
	}
	for k := range l.sums {
		l.sums[k].Cost += float64(area * reach)
	}
	stray = strayCost
	if len(l.sums) > 0 {
		stray = l.strayCost(atoms, area, l.tracks[cheapest(l.sums).Label])
	}
	l.sums = append(l.sums, graphcut.Candidate{Label: noLine, Cost: area * stray})
	best := cheapest(l.sums)

	const thinnest = 0.04 // stroke that is worth a try
	cut := best.Cost-free > cutCost*thinnest*l.spacing*l.spacing
	if l.nearest {
		cut = l.bridges()
	}
	if len(l.sums) > 1 && (cut || outOfReach || part) {
		return stray, false
	}
	margin := sureMargin * area
	if stray < (smudgeCost+strayCost)/2 {
		margin = 0 // not worth a search for neighbours
	}
	site := l.addSite(l.sums, best.Cost+float64(margin))
	for _, a := range atoms {
		l.site[a], l.owner[a] = site, int32(best.Label)
	}
	if site != settled {
		l.loose = append(l.loose, l.atoms[atoms[0]].component)
	}
	return stray, true
}

// bridges reports whether the component just measured reaches the bodies of two lines.
func (l *labeller) bridges() bool {
	first := noLine
	for _, c := range l.costs {
		if t := l.tracks[c.Label]; c.Cost*t.spacing <= t.body {
			if first != noLine && c.Label != first {
				return true
			}
			first = c.Label
		}
	}
	return false
}

// addAtoms makes a site of each of a component's atoms, once they are measured.
func (l *labeller) addAtoms(atoms []int32, stray float64, ruled []bool) {
	from := 0
	for n, i := range atoms {
		stray := stray
		if ruled[n] {
			stray = ruleCost
		}
		l.sums = append(append(l.sums[:0], l.costs[from:l.upTo[n]]...), graphcut.Candidate{Label: noLine, Cost: stray})
		from = l.upTo[n]
		for k := range l.sums {
			l.sums[k].Cost *= float64(l.atoms[i].area)
		}
		if l.site[i], l.owner[i] = l.addSite(l.sums, math.Inf(1)), noLine; l.site[i] != settled {
			l.split = append(l.split, i)
		}
	}
}

// addSite adds a site with the candidates that cost at most limit, unless there
// is only one.
func (l *labeller) addSite(candidates []graphcut.Candidate, limit float64) int32 {
	from := len(l.candidates)
	for _, c := range candidates {
		if c.Cost <= limit {
			l.candidates = append(l.candidates, c)
		}
	}
	if len(l.candidates) == from+1 {
		l.candidates = l.candidates[:from]
		return settled
	}
	l.ends = append(l.ends, len(l.candidates))
	return int32(len(l.ends) - 1)
}

// link makes it cost weight for atom a, which is in a site, and atom b to join
// different lines.
func (l *labeller) link(a, b int32, weight float64) {
	if l.site[b] == waiting {
		return
	}
	if l.site[b] != settled {
		l.problem.Pairs = append(l.problem.Pairs, graphcut.Pair{A: int(l.site[a]), B: int(l.site[b]), Weight: weight})
		return
	}
	candidates := l.problem.Sites[l.site[a]]
	for k := range candidates {
		if candidates[k].Label != int(l.owner[b]) {
			candidates[k].Cost += weight
		}
	}
}

func indexOf(candidates []graphcut.Candidate, label int) int {
	for k := len(candidates) - 1; k >= 0; k-- {
		if candidates[k].Label == label {
			return k
		}
	}
	return -1
}

func cheapest(candidates []graphcut.Candidate) graphcut.Candidate {
	best := candidates[0]
	for _, c := range candidates[1:] {
		if c.Cost < best.Cost {
			best = c
		}
	}
	return best
}
