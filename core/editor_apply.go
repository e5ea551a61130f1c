package core

import (
	"context"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// NewEditor prepares for edits of p, the lines of picture. It keeps picture,
// which must not change. It is [OpenEditor] followed by [Editor.Prepare].
func NewEditor(ctx context.Context, picture image.Image, p *page.Page) (*Editor, error) {
	e, err := OpenEditor(detached(p), EditorOptions{Picture: func(context.Context) (image.Image, error) { return picture, nil }})
	if err == nil {
		err = e.Prepare(ctx)
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

// Apply is for a program that edits a page's fields rather than give commands.
// It makes edited the page, as one step of the history, and returns a copy in
// which polygons and ink suit the baselines.
//
// Lines are compared by ID with those of the page so far. One that is new, has
// another baseline or has no polygon gets a new polygon, as do the program's own
// neighbours if their ink changes. A polygon that was itself edited is kept, and
// is then FromPerson.
//
// A line whose ID is empty or repeated gets a new one, and a new line without a
// region joins its neighbours'. The program's own regions grow to hold their
// lines, and go with their last line. The result's baselines are the caller's,
// but its other points and runs must not be written to. After an error e is as it was.
func (e *Editor) Apply(ctx context.Context, edited *page.Page) (*page.Page, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	t := newTransaction(ctx, e.page, &e.polygons)
	t.Page = withUniqueIDs(detached(edited))
	old, tree, strays := linesByID(e.page), t.Tree(), false
	for i := range t.Lines {
		l := &t.Lines[i]
		was := old[l.ID]
		switch moved := was == nil || !slices.Equal(l.Baseline, was.Baseline); {
		case was != nil && len(l.Polygon) > 2 && !e.hasHad(l) && (!moved || l.Polygon.Covers(l.Baseline)):
			l.Origin, t.stale[l.ID] = page.FromPerson, true
		case moved || len(was.Polygon) < 3:
			t.stale[l.ID] = true
		case len(l.Polygon) < 3 || slices.Equal(l.Polygon, was.Polygon):
			l.BlobLine, l.Polygon, l.Ink, l.Origin = was.BlobLine, was.Polygon, was.Ink, was.Origin
		}
		strays = strays || tree[l.Region] == nil
	}
	if err := t.polygons.update(ctx, t.before, t.Page, t.stale); err != nil {
		return nil, err
	}
	if strays {
		layout.Mend(t.Page)
	}
	t.stale, t.keepPolygons = nil, true
	if err := t.finish(); err != nil {
		return nil, err
	}
	e.commit(t.Page, false)
	return detached(t.Page), nil
}

// hasHad reports whether l's polygon is one that the line has or had before, as
// it is when a program undoes an edit by applying an earlier page.
func (e *Editor) hasHad(l *page.Line) bool {
	same := func(m page.Line) bool { return m.ID == l.ID && slices.Equal(m.Polygon, l.Polygon) }
	return slices.ContainsFunc(e.page.Lines, same) || slices.ContainsFunc(e.undo, func(s Step) bool { return slices.ContainsFunc(s.Undo.Lines, same) })
}

// detached returns a copy of p with baselines of its own, which a caller may edit in place.
func detached(p *page.Page) *page.Page {
	q := p.Clone()
	for i := range q.Lines {
		q.Lines[i].Baseline = slices.Clone(q.Lines[i].Baseline)
	}
	return q
}
