package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

func (t *transaction) reorder(c Command) error {
	return t.changeOrder(c, func(order, chosen []string) ([]string, error) {
		anchor := cmp.Or(c.Before, c.After, chosen[0])
		if !slices.Contains(order, anchor) {
			return nil, fmt.Errorf("%w: nothing to be read next to has the ID %.40q", ErrCommand, anchor)
		}
		moves := setOf(chosen)
		var result []string
		for _, id := range order {
			if id == anchor && c.Before != "" {
				result = append(result, chosen...)
			}
			if !moves[id] {
				result = append(result, id)
			}
			if id == anchor && c.Before == "" {
				result = append(result, chosen...)
			}
		}
		return result, nil
	})
}

func (t *transaction) shift(c Command) error {
	return t.changeOrder(c, func(order, chosen []string) ([]string, error) {
		moves := setOf(chosen)
		if c.Steps > 0 {
			slices.Reverse(order)
			defer slices.Reverse(order)
		}
		// Towards the start, until the first of them is there.
		for steps := c.Steps; steps != 0 && !moves[order[0]]; steps -= cmp.Compare(steps, 0) {
			for i := 1; i < len(order); i++ {
				if moves[order[i]] {
					order[i-1], order[i] = order[i], order[i-1]
				}
			}
		}
		return order, nil
	})
}

// changeOrder lets change permute the IDs of all lines or, if c names regions,
// those of the regions beside them in the same parent.
func (t *transaction) changeOrder(c Command, change func(order, chosen []string) ([]string, error)) error {
	regions, tree := c.allRegions(), t.Tree()
	if (len(c.Lines) == 0) == (len(regions) == 0) {
		return c.needs("either lines or regions")
	}
	t.selectLines, t.selectRegions = c.Lines, regions
	if len(c.Lines) > 0 {
		order, err := change(lineIDs(t.Lines), c.Lines)
		rank := ranksOf(order)
		slices.SortStableFunc(t.Lines, func(a, b page.Line) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
		return err
	}
	parent := tree[regions[0]].Parent
	for _, id := range append(regions, cmp.Or(c.Before, c.After, regions[0])) {
		if tree[id] != nil && tree[id].Parent != parent {
			return errors.New("regions can be put in order only among those in the same table or region")
		}
	}
	siblings := regionIDs(slices.DeleteFunc(slices.Clone(t.Regions), func(r page.Region) bool { return r.Parent != parent }))
	order, err := change(slices.Clone(siblings), regions)
	if err == nil && !slices.Equal(order, siblings) {
		rank := ranksOf(order)
		slices.SortStableFunc(t.Regions, func(a, b page.Region) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
		t.groupLinesByRegion()
	}
	return err
}

// ranksOf numbers order from 1.
func ranksOf(order []string) map[string]int {
	rank := make(map[string]int, len(order))
	for i, id := range order {
		rank[id] = i + 1
	}
	return rank
}

// groupLinesByRegion has the lines read region by region. A line without a
// region stays after the one that it followed.
func (t *transaction) groupLinesByRegion() {
	t.NestRegions()
	regionRank, rank, last := ranksOf(regionIDs(t.Regions)), map[string]int{}, 0
	for _, l := range t.Lines {
		last = cmp.Or(regionRank[l.Region], last)
		rank[l.ID] = last
	}
	slices.SortStableFunc(t.Lines, func(a, b page.Line) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
}

func (t *transaction) sort(c Command) error {
	t.selectRegions = c.allRegions()
	direction := t.Direction
	if t.Direction = cmp.Or(c.Direction, direction); len(t.selectRegions) == 0 {
		t.sortPage()
		return nil
	}
	for _, id := range t.selectRegions {
		t.sortLinesOf(id)
	}
	t.Direction = direction
	return nil
}

// geometricRanks numbers lines, from 1, in the order that layout would give them by themselves.
func (t *transaction) geometricRanks(lines []page.Line) map[string]int {
	p := &page.Page{Width: t.Width, Height: t.Height, Direction: t.Direction, Toplines: t.Toplines}
	for _, l := range lines {
		// The polygon of a line in the making is not yet its own.
		bare := page.Line{ID: l.ID, Baseline: l.Path(), Confidence: 1}
		if !t.stale[l.ID] {
			bare.Polygon = l.Polygon
		}
		p.Lines = append(p.Lines, bare)
	}
	layout.Arrange(p)
	return ranksOf(lineIDs(p.Lines))
}

// medianRank is higher than any rank if there are no lines.
func medianRank(rank map[string]int, lines []page.Line) int {
	if len(lines) == 0 {
		return math.MaxInt
	}
	ranks := make([]int, len(lines))
	for i, l := range lines {
		ranks[i] = rank[l.ID]
	}
	slices.Sort(ranks)
	return ranks[(len(ranks)-1)/2]
}

// sortPage sorts the regions and the lines of each by their geometry, and cells row by row.
func (t *transaction) sortPage() {
	rank, tree, within := t.geometricRanks(t.Lines), t.Tree(), map[string][]page.Line{}
	slices.SortStableFunc(t.Lines, func(a, b page.Line) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
	for _, l := range t.Lines {
		for r := range tree.Up(l.Region) {
			within[r.ID] = append(within[r.ID], l)
		}
	}
	key := map[string][]int{}
	for _, r := range t.Regions {
		if key[r.ID] = []int{math.MaxInt, medianRank(rank, within[r.ID])}; r.Cell != nil {
			key[r.ID] = []int{r.Cell.Row, r.Cell.Column}
		}
	}
	slices.SortStableFunc(t.Regions, func(a, b page.Region) int { return slices.Compare(key[a.ID], key[b.ID]) })
	t.groupLinesByRegion()
	for _, r := range t.Regions {
		if len(within[r.ID]) > 1 {
			t.sortLinesOf(r.ID)
		}
	}
}

func (t *transaction) sortLinesOf(region string) {
	next := 0
	t.mergeSequences(region, func(*page.Line) int { next++; return next })
}

// mergeSequences sorts the lines of a region by their geometry, within the
// places that they have. Lines of the same sequence keep their order among themselves.
func (t *transaction) mergeSequences(region string, sequence func(*page.Line) int) {
	var places []int
	var lines []page.Line
	for i, l := range t.Lines {
		if l.Region == region {
			places, lines = append(places, i), append(lines, l)
		}
	}
	if len(lines) < 2 {
		return
	}
	// A line waits for those ahead of it in its sequence, so it takes the highest rank among them.
	rank, highest := t.geometricRanks(lines), map[int]int{}
	for i := range lines {
		s, id := sequence(&lines[i]), lines[i].ID
		rank[id] = max(rank[id], highest[s])
		highest[s] = rank[id]
	}
	slices.SortStableFunc(lines, func(a, b page.Line) int { return cmp.Compare(rank[a.ID], rank[b.ID]) })
	for k, i := range places {
		t.Lines[i] = lines[k]
	}
}
