package core

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

func (t *transaction) addRegion(c Command) error {
	ring, err := t.outline(c.Points)
	if err != nil {
		return err
	}
	r := page.Region{ID: t.ids.next("r"), Type: c.Type, Kind: page.KindOf(c.Type), Polygon: ring, Origin: page.FromPerson}
	if tree := t.Tree(); r.Kind == page.KindText || r.Kind == page.KindTable {
		t.gather(r.ID, func(l *page.Line) bool { return liesIn(l, &r) && (tree[l.Region] == nil || tree[l.Region].Cell == nil) })
	}
	t.insertRegion(r)
	t.selectRegions = []string{r.ID}
	return nil
}

// gather makes the chosen lines all that a region holds, and has them read
// together. Lines that come from one region keep their order among themselves.
func (t *transaction) gather(region string, chosen func(*page.Line) bool) {
	lines, at := t.takeLines(chosen)
	if lines == nil {
		return
	}
	if from := lines[0].Region; at > 0 && t.Lines[at-1].Region == from && from != "" {
		for at < len(t.Lines) && t.Lines[at].Region == from { // not into the middle of what is left
			at++
		}
	}
	sources, source := distinct(idsOf(lines, func(l *page.Line) string { return l.Region })), map[string]int{}
	for i := range lines {
		source[lines[i].ID], lines[i].Region = slices.Index(sources, lines[i].Region), region
	}
	t.Lines = slices.Insert(t.Lines, at, lines...)
	t.mergeSequences(region, func(l *page.Line) int { return source[l.ID] })
}

// insertRegion adds r at the top level, before the region whose lines follow its own.
func (t *transaction) insertRegion(r page.Region) {
	at, tree := len(t.Regions), t.Tree()
	if first := slices.IndexFunc(t.Lines, func(l page.Line) bool { return l.Region == r.ID }); first >= 0 {
		read := map[string]bool{"": true}
		for i, l := range t.Lines {
			top := ""
			for outer := range tree.Up(l.Region) {
				top = outer.ID
			}
			if i > first && !read[top] {
				at = t.regionIndex(top)
				break
			}
			read[top] = true
		}
	}
	t.Regions = slices.Insert(t.Regions, at, r)
}

// setOutline gives a region the outline that a person chose.
func (t *transaction) setOutline(id string, ring geom.Polygon) {
	r := &t.Regions[t.regionIndex(id)]
	r.Polygon, r.Origin = ring, page.FromPerson
	t.followOutlines(id)
}

// followOutlines moves lines between regions after the given ones were reshaped:
// those that were left outside, and those taken in that lie in no region of their own.
func (t *transaction) followOutlines(ids ...string) {
	tree, oldTree, old, moves := t.Tree(), t.before.Tree(), linesByID(t.before), map[string]bool{}
	for i := range t.Lines {
		l := &t.Lines[i]
		if len(ids) == 0 || liesIn(l, tree[l.Region]) {
			continue
		}
		moves[l.ID] = slices.ContainsFunc(ids, func(id string) bool {
			if l.Region == id {
				return old[l.ID] != nil && liesIn(old[l.ID], oldTree[id])
			}
			return tree[id].Kind == page.KindText && liesIn(l, tree[id]) && !liesIn(l, oldTree[id])
		})
	}
	t.rehome(func(l *page.Line) bool { return moves[l.ID] }, true)
}

// checkHoldsLines refuses a table with cells as the region of a line.
func (t *transaction) checkHoldsLines(region string) error {
	if region != "" && slices.ContainsFunc(t.Regions, func(r page.Region) bool { return r.Parent == region && r.Cell != nil }) {
		return errors.New("a line belongs in one of the table's cells, not in the table itself")
	}
	return nil
}

func (t *transaction) moveToRegion(c Command) error {
	if len(c.Lines) == 0 {
		return c.needs("a line")
	}
	if err := t.checkHoldsLines(c.Region); err != nil {
		return err
	}
	t.selectLines = c.Lines
	chosen := among(c.Lines)
	if c.Region == "" {
		r := page.Region{ID: t.ids.next("r"), Type: cmp.Or(c.Type, t.defaultType())}
		t.gather(r.ID, chosen)
		t.insertRegion(r)
		t.selectRegions = []string{r.ID}
		return nil
	}
	moved, _ := t.takeLines(func(l *page.Line) bool { return chosen(l) && l.Region != c.Region })
	for _, l := range moved {
		l.Region = c.Region
		t.place(l)
	}
	if c.Before == "" && c.After == "" {
		return nil
	}
	return t.reorder(Command{Op: c.Op, Lines: c.Lines, Before: c.Before, After: c.After})
}

func (t *transaction) merge(c Command) error {
	ids := c.allRegions()
	if len(ids) < 2 {
		return c.needs("two regions or more")
	}
	chosen, tree := setOf(ids), t.Tree()
	var merged *page.Region
	var rings []geom.Polygon
	var texts []string
	for i := range t.Regions {
		r := &t.Regions[i]
		if !chosen[r.ID] {
			continue
		}
		if t.checkHoldsLines(r.ID) != nil {
			return errors.New("a table with cells cannot be merged, but its cells can")
		}
		if merged = cmp.Or(merged, r); merged.Cell != nil && r.Cell != nil && merged.Parent == r.Parent {
			merged.Cell = spanning(*merged.Cell, *r.Cell)
		}
		if rings, merged.Type = append(rings, r.Polygon), cmp.Or(merged.Type, r.Type); r.Text != "" {
			texts = append(texts, r.Text)
		}
	}
	for i := range t.Regions {
		if r := &t.Regions[i]; chosen[r.Parent] && r != merged {
			r.Parent = merged.ID
		}
	}
	if ring := geom.Merge(rings...); ring != nil {
		merged.Polygon, merged.Origin = ring, page.FromPerson
	}
	id, lineTexts, copied := merged.ID, textsByRegion(t.Page), true
	for _, other := range ids {
		copied = copied && (tree[other].Text == "" || sameWords(tree[other].Text, lineTexts[other]))
	}
	t.gather(id, func(l *page.Line) bool { return chosen[l.Region] })
	if merged.Text = strings.Join(texts, "\n"); copied && texts != nil {
		merged.Text = textsByRegion(t.Page)[id]
	}
	t.Regions = slices.DeleteFunc(t.Regions, func(r page.Region) bool { return chosen[r.ID] && r.ID != id })
	t.NestRegions()
	t.selectRegions = []string{id}
	return nil
}

// spanning returns the least cell that covers a and b.
func spanning(a, b page.Cell) *page.Cell {
	span := func(a, aSpan, b, bSpan int) (first, n int) {
		if first, n = min(a, b), max(a+max(1, aSpan), b+max(1, bSpan))-min(a, b); n == 1 {
			n = 0
		}
		return first, n
	}
	var c page.Cell
	c.Row, c.RowSpan = span(a.Row, a.RowSpan, b.Row, b.RowSpan)
	c.Column, c.ColumnSpan = span(a.Column, a.ColumnSpan, b.Column, b.ColumnSpan)
	return &c
}

func (t *transaction) subtract(c Command) error {
	tree := t.before.Tree()
	ring, err := t.outline(c.Points)
	if c.Region != "" {
		ring, err = tree[c.Region].Polygon, nil
	}
	if err != nil {
		return err
	}
	for _, r := range t.before.Regions {
		related := tree.Within(r.ID, c.Region) || tree.Within(c.Region, r.ID)
		if r.ID == c.Region || len(c.Regions) > 0 && !slices.Contains(c.Regions, r.ID) || len(c.Regions) == 0 && related ||
			!geom.Bounds(r.Polygon).Overlaps(geom.Bounds(ring)) || len(geom.Intersect(r.Polygon, ring)) == 0 {
			continue
		}
		if parts := withoutSlivers(geom.Subtract(r.Polygon, ring)); len(parts) > 0 {
			t.divide(r.ID, parts, false)
		}
	}
	if t.selectRegions == nil {
		return errors.New("the outline overlaps no region, or would leave nothing of it")
	}
	t.followOutlines(t.selectRegions...)
	return nil
}

// withoutSlivers drops the parts that are tiny beside the first, which is the largest.
func withoutSlivers(parts []geom.Polygon) []geom.Polygon {
	const minShare = 0.005
	if i := slices.IndexFunc(parts, func(g geom.Polygon) bool { return g.Area() < minShare*parts[0].Area() }); i >= 0 {
		return parts[:i]
	}
	return parts
}

// divide replaces a region by one for each of parts, in reading order, of which
// the first keeps the ID. Lines and inner regions go to the part that they lie
// in. With automatic the parts are the program's, and those without content are dropped.
func (t *transaction) divide(id string, parts []geom.Polygon, automatic bool) {
	at := t.regionIndex(id)
	whole := t.Regions[at]
	lines, first := t.takeLines(func(l *page.Line) bool { return l.Region == id })
	type piece struct {
		ring  geom.Polygon
		lines []page.Line
	}
	pieces := make([]piece, len(parts))
	for _, l := range lines {
		k := max(0, partAt(parts, l.Path().Middle()))
		pieces[k].lines = append(pieces[k].lines, l)
	}
	for k := range pieces {
		pieces[k].ring = parts[k]
	}
	if automatic {
		pieces = slices.DeleteFunc(pieces, func(p piece) bool { return p.lines == nil })
	}
	rank := t.geometricRanks(lines)
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(medianRank(rank, a.lines), medianRank(rank, b.lines)) })

	var regions []page.Region
	for k, p := range pieces {
		r := whole
		if r.Polygon = p.ring; !automatic {
			r.Origin = page.FromPerson
		}
		if k > 0 {
			r.ID, r.Text, r.Cell = t.ids.next("r"), "", nil
		}
		for i := range p.lines {
			p.lines[i].Region = r.ID
		}
		for i := range t.Regions {
			if inner := &t.Regions[i]; inner.Parent == id && inner.Cell == nil && p.ring.Contains(geom.Bounds(inner.Polygon).Centre()) {
				inner.Parent = r.ID
			}
		}
		t.Lines, first = slices.Insert(t.Lines, first, p.lines...), first+len(p.lines)
		regions, t.selectRegions = append(regions, r), append(t.selectRegions, r.ID)
	}
	if whole.Text != "" && sameWords(whole.Text, textsByRegion(t.before)[id]) {
		texts := textsByRegion(t.Page)
		for k := range regions {
			regions[k].Text = texts[regions[k].ID]
		}
	}
	t.Regions = slices.Replace(t.Regions, at, at+1, regions...)
	t.NestRegions()
}

func (t *transaction) replaceLines(c Command) error {
	if c.Region == "" {
		return c.needs("a region")
	}
	found, err := t.incoming(c)
	if err != nil {
		return err
	}
	tree := t.Tree()
	inner := &page.Page{Regions: slices.DeleteFunc(slices.Clone(t.Regions), func(r page.Region) bool { return !tree.Within(r.ID, c.Region) })}
	isTable := t.checkHoldsLines(c.Region) != nil
	var lines []page.Line
	for _, l := range found.Lines {
		if l.Region = inner.RegionAt(l.Path().Middle()); liesIn(&l, tree[c.Region]) && (l.Region != "" || !isTable) {
			l.ID, l.Region = t.ids.next("l"), cmp.Or(l.Region, c.Region)
			if r := tree[l.Region]; r.Origin != page.FromProgram && len(l.Ink) > 0 {
				l.Polygon = trimmed(&l, r.Polygon)
			}
			lines = append(lines, l)
		}
	}
	if lines == nil {
		return errors.New("no line was found in the region")
	}
	old, at := t.takeLines(func(l *page.Line) bool { return tree.Within(l.Region, c.Region) })
	if old == nil {
		_, at = layout.Place(t.Page, lines[0])
	}
	t.Lines, t.keepPolygons = slices.Insert(t.Lines, at, lines...), true
	t.selectRegions = []string{c.Region}
	return nil
}
