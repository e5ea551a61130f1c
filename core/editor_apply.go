package core

import (
	"context"
	"fmt"
	"image"
	"slices"
	"sync"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// Refit returns a copy of p in which each line has a new polygon and its ink,
// cut from picture. Baselines, IDs, types, text and order are kept, but for any
// part of a baseline outside the picture. A line that has only a polygon gets a
// baseline too. Regions grow where their lines would stick out.
func Refit(ctx context.Context, picture image.Image, p *page.Page) (*page.Page, error) {
	_, cut, err := cutPage(ctx, picture, p)
	if err != nil {
		return nil, err
	}
	refitted := *p
	refitted.Lines, refitted.Regions = slices.Clone(p.Lines), slices.Clone(p.Regions)
	for i := range cut {
		if cut[i].Polygon != nil {
			setShape(&refitted.Lines[i], cut[i])
		}
	}
	layout.Mend(&refitted)
	return &refitted, nil
}

// An Editor makes polygons follow a person's corrections of baselines. It may
// be used by several goroutines.
type Editor struct {
	turn  sync.Mutex
	sheet *extract.Sheet
	size  image.Point
	known map[string]knownLine // by ID
	used  map[string]bool      // the regions that held a line
}

// A knownLine is a line as it was last returned, and the guide it was cut from.
type knownLine struct {
	line  page.Line
	guide detect.Guide
}

// NewEditor prepares for edits of p, the lines of picture. It keeps picture,
// which must not change.
func NewEditor(ctx context.Context, picture image.Image, p *page.Page) (*Editor, error) {
	sheet, cut, err := cutPage(ctx, picture, p)
	if err != nil {
		return nil, err
	}
	lines := slices.Clone(p.Lines)
	for i := range lines {
		if len(lines[i].Polygon) < 3 && cut[i].Polygon != nil {
			setShape(&lines[i], cut[i])
		}
	}
	e := &Editor{sheet: sheet, size: picture.Bounds().Size()}
	e.remember(lines, guidesOf(p.Lines))
	return e, nil
}

// Apply returns a copy of edited in which the polygons and the ink suit the
// baselines. It compares them by line ID with those of the last page that it
// returned, or at first of NewEditor's, and cuts again only around the lines
// that were added, moved or deleted. Lines whose ink stays the same keep their
// polygons. Polygons, blob lines and ink in edited are otherwise ignored.
//
// A line whose ID is empty or repeated gets a new one. A line without a region
// joins its neighbours', regions grow to hold their lines, and one whose last
// line has gone is removed. The points and runs of the result are shared with
// e and must not be written to. After an error e is as it was.
func (e *Editor) Apply(ctx context.Context, edited *page.Page) (*page.Page, error) {
	e.turn.Lock()
	defer e.turn.Unlock()
	if err := checkSize(edited, e.size); err != nil {
		return nil, err
	}
	p := *edited
	p.Lines = slices.Clone(p.Lines)
	nameLines(p.Lines)
	guides, fresh := make([]detect.Guide, len(p.Lines)), make([]bool, len(p.Lines))
	for i, l := range p.Lines {
		old, ok := e.known[l.ID]
		if ok && (slices.Equal(l.Baseline, old.line.Baseline) || slices.Equal(l.Baseline, old.guide.Baseline)) {
			guides[i] = old.guide
			setShape(&p.Lines[i], old.line)
		} else {
			guides[i], fresh[i] = guideOf(l), true
		}
	}
	cut, changed, err := e.sheet.Cut(ctx, guides)
	if err != nil {
		return nil, err
	}
	for i := range cut {
		if (changed[i] || fresh[i]) && cut[i].Polygon != nil {
			setShape(&p.Lines[i], cut[i])
		}
	}
	usedBefore := e.used
	e.remember(p.Lines, guides)
	p.Regions = slices.Clone(p.Regions)
	layout.Mend(&p)
	for _, l := range p.Lines {
		e.used[l.Region] = true
	}
	p.Regions = slices.DeleteFunc(p.Regions, func(r page.Region) bool { return r.Kind == "" && usedBefore[r.ID] && !e.used[r.ID] })
	return &p, nil
}

func (e *Editor) remember(lines []page.Line, guides []detect.Guide) {
	e.known, e.used = make(map[string]knownLine, len(lines)), map[string]bool{}
	for i, l := range slices.Backward(lines) { // of lines with one ID, the first keeps it
		l.Baseline = slices.Clone(l.Baseline)
		e.known[l.ID], e.used[l.Region] = knownLine{l, guides[i]}, true
	}
}

// cutPage cuts each line of p from picture.
func cutPage(ctx context.Context, picture image.Image, p *page.Page) (*extract.Sheet, []page.Line, error) {
	grey, err := greyOf(ctx, picture)
	if err != nil {
		return nil, nil, err
	}
	if err := checkSize(p, grey.Rect.Size()); err != nil {
		return nil, nil, err
	}
	guides := guidesOf(p.Lines)
	sheet, err := extract.NewSheet(ctx, grey, guides, extract.Options{})
	if err != nil {
		return nil, nil, err
	}
	cut, _, err := sheet.Cut(ctx, guides)
	return sheet, cut, err
}

// checkSize passes a page that has the picture's size or states none.
func checkSize(p *page.Page, size image.Point) error {
	if stated := image.Pt(p.Width, p.Height); stated != size && stated != (image.Point{}) {
		return fmt.Errorf("the lines are for a picture of %d×%d pixels, not %d×%d", p.Width, p.Height, size.X, size.Y)
	}
	return nil
}

func guidesOf(lines []page.Line) []detect.Guide {
	guides := make([]detect.Guide, len(lines))
	for i, l := range lines {
		guides[i] = guideOf(l)
	}
	return guides
}

// guideOf trusts a line's baseline over the rest, which an edit leaves behind.
func guideOf(l page.Line) detect.Guide {
	switch {
	case len(l.Baseline) < 2 && len(l.BlobLine) > 1:
		return detect.Guide{BlobLine: slices.Clone(l.BlobLine)}
	case len(l.Baseline) < 2 && len(l.Polygon) > 0:
		return detect.Guide{BlobLine: l.Polygon.Skeleton()}
	}
	return detect.Guide{Baseline: slices.Clone(l.Baseline)}
}

func setShape(l *page.Line, from page.Line) {
	l.Baseline, l.BlobLine, l.Polygon, l.Ink = slices.Clone(from.Baseline), from.BlobLine, from.Polygon, from.Ink
}

// nameLines gives a new ID to each line that has none or that of an earlier one.
func nameLines(lines []page.Line) {
	taken := map[string]bool{"": true}
	var unnamed []int
	for i, l := range lines {
		if taken[l.ID] {
			unnamed = append(unnamed, i)
		}
		taken[l.ID] = true
	}
	number := len(lines) - len(unnamed)
	for _, i := range unnamed {
		for number++; taken[lineID(number)]; {
			number++
		}
		lines[i].ID = lineID(number)
	}
}
