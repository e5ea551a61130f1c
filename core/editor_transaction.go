package core

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// A transaction is the work of one command on a copy of the page. The command
// changes what it is about, and finish makes the rest follow.
type transaction struct {
	*page.Page
	before   *page.Page
	ctx      context.Context
	polygons *polygonUpdater
	ids      idMaker

	extractedLines map[string]page.Line // see extracted

	stale map[string]bool // the lines that need a new polygon
	// keepPolygons spares the neighbours of lines that came or went a new share of the ink.
	keepPolygons bool
	// replaced is set if the whole page is new, so that nothing has to follow.
	replaced bool

	selectLines, selectRegions []string
}

func newTransaction(ctx context.Context, p *page.Page, polygons *polygonUpdater) *transaction {
	return &transaction{Page: p.Clone(), before: p, ctx: ctx, polygons: polygons, ids: idMaker{page: p}, stale: map[string]bool{}}
}

func (t *transaction) finish() error {
	if t.replaced {
		return nil
	}
	if len(t.stale) > 0 || len(t.Lines) < len(t.before.Lines) && !t.keepPolygons {
		if err := t.polygons.update(t.ctx, t.before, t.Page, t.stale); err != nil {
			return err
		}
	}
	t.updateRegions()
	t.updateRegionTexts()
	if len(t.Lines) == 0 {
		t.Lines = nil
	}
	if len(t.Regions) == 0 {
		t.Regions = nil
	}
	tree := t.Tree()
	t.selectRegions = slices.DeleteFunc(slices.Clone(t.selectRegions), func(id string) bool { return tree[id] == nil })
	return t.ctx.Err()
}

// updateRegions fits the program's regions to the lines that came, went or changed.
func (t *transaction) updateRegions() {
	tree, old := t.Tree(), linesByID(t.before)
	grow, shrink, held, holds := map[string]bool{}, map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, l := range t.before.Lines {
		held[l.Region] = true
	}
	for _, l := range t.Lines {
		was := old[l.ID]
		if was != nil && was.Region != l.Region {
			shrink[was.Region] = true
		}
		if holds[l.Region] = true; was == nil || was.Region != l.Region || !slices.Equal(was.Polygon, l.Polygon) {
			grow[l.Region] = true
		}
	}
	oldTree := t.before.Tree()
	for i := range t.Regions {
		r := &t.Regions[i]
		if was := oldTree[r.ID]; was == nil || was.Parent != r.Parent || !slices.Equal(was.Polygon, r.Polygon) {
			grow[r.ID] = true
		}
		if holds[r.ID] && grow[r.ID] {
			r.Kind = page.KindText
		}
		if shrink[r.ID] && holds[r.ID] && r.Origin == page.FromProgram && r.Cell == nil {
			if parts := geom.Intersect(r.Polygon, t.Enclose(t.contents(r.ID))); len(parts) > 0 {
				r.Polygon, grow[r.ID] = parts[0], true
			}
		}
	}
	for _, r := range t.Regions {
		holds[r.Parent] = true
		for outer := range tree.Up(r.ID) {
			grow[outer.ID] = grow[outer.ID] || grow[r.ID]
		}
	}
	t.GrowRegions(func(r *page.Region) bool { return grow[r.ID] })
	t.Regions = slices.DeleteFunc(t.Regions, func(r page.Region) bool {
		return held[r.ID] && !holds[r.ID] && existsForItsLines(r)
	})
}

// existsForItsLines reports whether r means nothing once it has no lines.
func existsForItsLines(r page.Region) bool {
	return r.Origin == page.FromProgram && r.Cell == nil && r.Text == "" && r.Kind == page.KindText &&
		page.KindOf(r.Type) == page.KindText && page.BaseType(r.Type) != page.DropCapitalZone
}

// contents returns the points of the lines and regions directly within a region.
func (t *transaction) contents(region string) (points []geom.Point) {
	for _, l := range t.Lines {
		if l.Region == region {
			points = append(append(points, l.Polygon...), l.Baseline...)
		}
	}
	for _, r := range t.Regions {
		if r.Parent == region {
			points = append(points, r.Polygon...)
		}
	}
	return points
}

func linesByID(p *page.Page) map[string]*page.Line {
	byID := make(map[string]*page.Line, len(p.Lines))
	for i := range p.Lines {
		byID[p.Lines[i].ID] = &p.Lines[i]
	}
	return byID
}

func (t *transaction) lineIndex(id string) int {
	return slices.IndexFunc(t.Lines, func(l page.Line) bool { return l.ID == id })
}

func (t *transaction) regionIndex(id string) int {
	return slices.IndexFunc(t.Regions, func(r page.Region) bool { return r.ID == id })
}

// eachLine yields the lines of the given IDs, in reading order.
func (t *transaction) eachLine(ids []string) iter.Seq[*page.Line] {
	chosen := setOf(ids)
	return func(yield func(*page.Line) bool) {
		for i := range t.Lines {
			if chosen[t.Lines[i].ID] && !yield(&t.Lines[i]) {
				return
			}
		}
	}
}

// takeLines removes the chosen lines and returns them, with the index that the
// first had, or else len(t.Lines).
func (t *transaction) takeLines(chosen func(*page.Line) bool) (taken []page.Line, at int) {
	rest := t.Lines[:0]
	for i := range t.Lines {
		if l := &t.Lines[i]; chosen(l) {
			taken = append(taken, *l)
		} else if rest = append(rest, *l); taken == nil {
			at++
		}
	}
	t.Lines = rest
	return taken, at
}

func among(ids []string) func(*page.Line) bool {
	chosen := setOf(ids)
	return func(l *page.Line) bool { return chosen[l.ID] }
}

// place adds l where [layout.Place] says, in a new region if it finds none.
func (t *transaction) place(l page.Line) {
	region, at := layout.Place(t.Page, l)
	if l.Region = region; region == "" {
		l.Region = t.ids.next("r")
	}
	if t.Lines = slices.Insert(t.Lines, at, l); region == "" {
		t.insertRegion(page.Region{ID: l.Region, Type: t.defaultType()})
	}
}

// defaultType returns MainZone on a page that has one, and else no type.
func (t *transaction) defaultType() string {
	if slices.ContainsFunc(t.Regions, func(r page.Region) bool { return page.BaseType(r.Type) == page.MainZone }) {
		return page.MainZone
	}
	return ""
}

// rehome moves each chosen line into the region that it lies in, next to its new
// neighbours. One that lies in none keeps its place, and has no region if orphan is set.
func (t *transaction) rehome(chosen func(*page.Line) bool, orphan bool) {
	moved, _ := t.takeLines(func(l *page.Line) bool {
		if !chosen(l) {
			return false
		}
		region := t.RegionAt(l.Path().Middle())
		changes := region != "" && region != l.Region
		if changes || region == "" && orphan {
			l.Region = region
		}
		return changes
	})
	for _, l := range moved {
		t.place(l)
	}
}

// liesIn reports whether the middle of l is in r, which may be nil.
func liesIn(l *page.Line, r *page.Region) bool {
	return r != nil && r.Polygon.Contains(l.Path().Middle())
}

// pixels returns points as whole pixels of the picture, with none repeated.
func (t *transaction) pixels(points []geom.Point) []geom.Point {
	bounds, out := t.Bounds(), make([]geom.Point, len(points))
	for i, p := range points {
		out[i] = bounds.Clamp(p.Round())
	}
	return slices.Compact(out)
}

// outline returns the simple ring that a person means by points: two are the
// corners of a rectangle, and of a ring that crosses itself the largest part counts.
func (t *transaction) outline(points []geom.Point) (geom.Polygon, error) {
	if len(points) == 2 {
		points = geom.Bounds(points).Corners()
	}
	ring := geom.Polygon(t.pixels(points))
	if n := len(ring); n > 1 && ring[0] == ring[n-1] {
		ring = ring[:n-1]
	}
	if ring.Simple() {
		return ring, nil
	}
	if parts := geom.Union(ring); len(parts) > 0 {
		return parts[0], nil
	}
	return nil, errors.New("the outline encloses nothing of the page")
}

// An idMaker makes IDs that neither a page nor the file that it was read from has.
type idMaker struct {
	page *page.Page
	last map[string]int // for each prefix, the highest number in use
}

func (m *idMaker) next(prefix string) string {
	if m.last == nil {
		m.last = map[string]int{}
		ids := append(lineIDs(m.page.Lines), regionIDs(m.page.Regions)...)
		for _, l := range m.page.Lines {
			ids = append(ids, idsOf(l.Words, func(w *page.Word) string { return w.ID })...)
		}
		// Every value of an attribute is one of these fields.
		for _, id := range slices.AppendSeq(ids, strings.FieldsFuncSeq(m.page.Source, func(r rune) bool { return r == '"' || r == '\'' })) {
			if len(id) > 1 && len(id) < 10 {
				if number, err := strconv.Atoi(id[1:]); err == nil {
					m.last[id[:1]] = max(m.last[id[:1]], number)
				}
			}
		}
	}
	m.last[prefix]++
	return prefix + strconv.Itoa(m.last[prefix])
}

// withUniqueIDs returns a copy of p in which a line or region has a new ID if it
// had none or that of an earlier one.
func withUniqueIDs(p *page.Page) *page.Page {
	q, ids := p.Clone(), idMaker{page: p}
	taken := map[[2]string]bool{}
	name := func(id *string, prefix string) {
		if *id == "" || taken[[2]string{prefix, *id}] {
			*id = ids.next(prefix)
		}
		taken[[2]string{prefix, *id}] = true
	}
	for i := range q.Regions {
		name(&q.Regions[i].ID, "r")
	}
	for i := range q.Lines {
		name(&q.Lines[i].ID, "l")
	}
	return q
}
