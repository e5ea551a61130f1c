package core

import (
	"errors"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// This file has the commands on single shapes, most of which take lines and regions alike.

var errShortBaseline = errors.New("a baseline needs two different points on the page")

func (t *transaction) addLine(c Command) error {
	l := page.Line{ID: t.ids.next("l"), Region: c.Region, Type: c.Type, Text: c.Text}
	if err := t.reshape(&l, c.Points); err != nil {
		return err
	}
	if err := t.checkHoldsLines(c.Region); err != nil {
		return err
	}
	t.place(l)
	t.selectLines = []string{l.ID}
	return nil
}

// reshape gives l a baseline that a person chose.
func (t *transaction) reshape(l *page.Line, points []geom.Point) error {
	baseline := t.pixels(points)
	if len(baseline) < 2 {
		return errShortBaseline
	}
	if !slices.Equal(l.Baseline, baseline) {
		l.Baseline, l.Confidence, t.stale[l.ID] = baseline, 1, true
	}
	return nil
}

// baselineOf returns l's baseline or, for a line that has none, the one that suits its polygon.
func (t *transaction) baselineOf(l *page.Line) geom.Polyline {
	if len(l.Baseline) < 2 {
		if extracted := t.extracted(l.ID); len(extracted.Baseline) > 1 {
			return extracted.Baseline
		}
	}
	return l.Path()
}

// extracted returns the shapes and the ink that suit a line as it was before the
// command. Without the picture that is the zero Line, and finish reports the cause.
func (t *transaction) extracted(id string) page.Line {
	if t.extractedLines == nil {
		t.extractedLines = map[string]page.Line{}
		lines, _ := t.polygons.extract(t.ctx, t.before)
		for i, l := range lines {
			t.extractedLines[t.before.Lines[i].ID] = l
		}
	}
	return t.extractedLines[id]
}

func (t *transaction) setBaseline(c Command) error {
	if len(c.Lines) != 1 {
		return c.needs("one line")
	}
	if err := t.reshape(&t.Lines[t.lineIndex(c.Lines[0])], c.Points); err != nil {
		return err
	}
	t.followMovedLines(c.Lines)
	return nil
}

// followMovedLines selects the given lines, and moves those that have left their
// region into the one that they now lie in.
func (t *transaction) followMovedLines(ids []string) {
	chosen, old, oldTree, tree := among(ids), linesByID(t.before), t.before.Tree(), t.Tree()
	left := map[string]bool{}
	for l := range t.eachLine(ids) {
		left[l.ID] = l.Region == "" || liesIn(old[l.ID], oldTree[l.Region]) && !liesIn(l, tree[l.Region])
	}
	t.rehome(func(l *page.Line) bool { return chosen(l) && left[l.ID] }, false)
	t.selectLines = ids
}

func (t *transaction) setPolygon(c Command) error {
	regions := c.allRegions()
	if len(c.Lines)+len(regions) != 1 {
		return c.needs("one line or one region")
	}
	ring, err := t.outline(c.Points)
	if err != nil {
		return err
	}
	for l := range t.eachLine(c.Lines) {
		l.Polygon, l.Origin = ring, page.FromPerson
	}
	for _, id := range regions {
		t.setOutline(id, ring)
	}
	t.selectLines, t.selectRegions = c.Lines, regions
	return nil
}

func (t *transaction) releasePolygon(c Command) error {
	for l := range t.eachLine(c.Lines) {
		l.Origin, t.stale[l.ID] = page.FromProgram, true
	}
	tree := t.Tree()
	for _, id := range c.allRegions() {
		if points := t.contents(id); len(points) > 0 {
			tree[id].Polygon, tree[id].Origin = t.Enclose(points), page.FromProgram
		} else if len(c.Lines)+len(c.allRegions()) == 1 {
			return errors.New("the region has no lines for its outline to follow")
		}
	}
	t.selectLines, t.selectRegions = c.Lines, c.allRegions()
	return nil
}

func (t *transaction) move(c Command) error {
	regions, tree := c.allRegions(), t.Tree()
	var moved []string
	var points []geom.Point
	for _, r := range t.Regions {
		if tree.Within(r.ID, regions...) {
			moved, points = append(moved, r.ID), append(points, r.Polygon...)
		}
	}
	for l := range t.eachLine(c.Lines) {
		if points = append(points, t.baselineOf(l)...); l.Origin == page.FromPerson {
			points = append(points, l.Polygon...)
		}
	}
	// The shapes stop at the edge of the picture, and keep their form.
	box, bounds := geom.Bounds(t.pixels(points)), t.Bounds()
	by := geom.Rect{Min: bounds.Min.Sub(box.Min), Max: bounds.Max.Sub(box.Max)}.Clamp(c.By.Round())
	t.selectLines, t.selectRegions = c.Lines, regions
	if by == (geom.Point{}) {
		return nil
	}
	shift := func(p geom.Point) geom.Point { return p.Add(by) }
	for l := range t.eachLine(c.Lines) {
		l.Baseline = t.baselineOf(l)
		*l = l.Transform(shift)
		l.Confidence, t.stale[l.ID] = 1, true
	}
	for _, id := range moved {
		ring := slices.Clone(tree[id].Polygon)
		for i := range ring {
			ring[i] = shift(ring[i])
		}
		tree[id].Polygon, tree[id].Origin = ring, page.FromPerson
	}
	t.followMovedLines(c.Lines)
	t.followOutlines(moved...)
	return nil
}

func (t *transaction) delete(c Command) error {
	t.takeLines(among(c.Lines))
	regions, tree, gone := c.allRegions(), t.Tree(), map[string]bool{}
	for _, r := range t.Regions { // a table takes its cells along, and other regions move up
		gone[r.ID] = slices.Contains(regions, r.ID) || r.Cell != nil && gone[r.Parent]
	}
	for i := range t.Regions {
		if r := &t.Regions[i]; gone[r.Parent] {
			r.Parent = tree[r.Parent].Parent
		}
	}
	t.Regions = slices.DeleteFunc(t.Regions, func(r page.Region) bool { return gone[r.ID] })
	t.rehome(func(l *page.Line) bool { return gone[l.Region] }, true)
	return nil
}

func (t *transaction) reverse(c Command) error {
	for l := range t.eachLine(c.Lines) {
		l.Baseline = slices.Clone(t.baselineOf(l))
		slices.Reverse(l.Baseline)
		t.stale[l.ID] = true
	}
	// What was read upside down was also read from its end.
	t.selectLines = c.Lines
	if len(c.Lines) == len(t.Lines) {
		t.sortPage()
		return nil
	}
	chosen, unchanged := among(c.Lines), map[string]bool{}
	for i := range t.Lines {
		unchanged[t.Lines[i].Region] = unchanged[t.Lines[i].Region] || !chosen(&t.Lines[i])
	}
	for _, r := range t.Regions {
		if some, hasLines := unchanged[r.ID]; hasLines && !some {
			t.sortLinesOf(r.ID)
		}
	}
	return nil
}

func (t *transaction) setType(c Command) error {
	for l := range t.eachLine(c.Lines) {
		l.Type = c.Type
	}
	tree := t.Tree()
	for _, id := range c.allRegions() {
		r := tree[id]
		// A kind that a file gave stays, unless the new type calls for another.
		if kind := page.KindOf(c.Type); r.Cell == nil && len(t.contents(id)) == 0 && r.Text == "" && (kind != page.KindText || r.Kind == page.KindOf(r.Type)) {
			r.Kind = kind
		}
		r.Type = c.Type
	}
	t.selectLines, t.selectRegions = c.Lines, c.allRegions()
	return nil
}

func (t *transaction) setPage(c Command) error {
	if c.Checked != nil {
		t.Checked = *c.Checked
	}
	if c.Image != "" {
		t.Image = c.Image
	}
	if c.RegionTypes != nil {
		t.RegionTypes = append([]string(nil), distinct(c.RegionTypes)...)
	}
	if c.LineTypes != nil {
		t.LineTypes = append([]string(nil), distinct(c.LineTypes)...)
	}
	return nil
}

// incoming returns a copy of the page of c at the size of t's.
func (t *transaction) incoming(c Command) (*page.Page, error) {
	switch {
	case c.Page == nil:
		return nil, c.needs("a page")
	case t.Width == 0 || t.Height == 0:
		return c.Page.Clone(), nil
	}
	return c.Page.Resize(t.Width, t.Height)
}

func (t *transaction) replacePage(c Command) error {
	p, err := t.incoming(c)
	if err != nil {
		return err
	}
	if p.Image == "" {
		p.Image, p.ImageDigest = t.Image, t.ImageDigest
	}
	if p.RegionTypes == nil && p.LineTypes == nil {
		p.RegionTypes, p.LineTypes = t.RegionTypes, t.LineTypes
	}
	t.Page, t.replaced = withUniqueIDs(p), true
	return nil
}
