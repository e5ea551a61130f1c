package core

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// Refit returns a copy of p in which each line has a new polygon and its ink,
// cut from picture. A line that has only a polygon gets a baseline too. The
// program's own regions grow where their lines would stick out, and a line
// without a region gets one. All else is kept, but for any part of a baseline
// outside the picture, unless p was read from PAGE or ALTO.
func Refit(ctx context.Context, picture image.Image, p *page.Page) (*page.Page, error) {
	polygons := polygonUpdater{picture: func(context.Context) (image.Image, error) { return picture, nil }}
	extracted, err := polygons.extract(ctx, p)
	if err != nil {
		return nil, err
	}
	refitted := p.Clone()
	tree := refitted.Tree()
	for i := range extracted {
		l := &refitted.Lines[i]
		if setShape(l, extracted[i], tree[l.Region]); p.Source != "" && len(p.Lines[i].Baseline) > 1 {
			l.Baseline = p.Lines[i].Baseline
		}
	}
	layout.Mend(refitted)
	return refitted, nil
}

// A polygonUpdater shares the ink of a picture among the lines of one version
// of its page after another.
type polygonUpdater struct {
	picture   func(context.Context) (image.Image, error)
	grey      *image.Gray
	extractor *extract.Extractor
	toplines  bool // as extractor was made
	changed   []bool
}

// extract returns the shapes that suit the lines of p, and sets u.changed for
// those that differ from the last call's. It works only around the differences.
func (u *polygonUpdater) extract(ctx context.Context, p *page.Page) (lines []page.Line, err error) {
	if u.grey == nil {
		if u.picture == nil {
			return nil, errors.New("this edit needs the page's picture")
		}
		picture, err := u.picture(ctx)
		if err == nil {
			u.grey, err = greyOf(ctx, picture)
		}
		if err != nil {
			return nil, err
		}
	}
	if stated, size := image.Pt(p.Width, p.Height), u.grey.Rect.Size(); stated != size && stated != (image.Point{}) {
		return nil, fmt.Errorf("the lines are for a picture of %d×%d pixels, not %d×%d", p.Width, p.Height, size.X, size.Y)
	}
	guides := make([]detect.Guide, len(p.Lines))
	for i, l := range p.Lines {
		guides[i] = guideOf(l)
	}
	if u.extractor == nil || u.toplines != p.Toplines {
		if u.extractor, err = extract.NewExtractor(ctx, u.grey, guides, extract.Options{Toplines: p.Toplines}); err != nil {
			return nil, err
		}
		u.toplines = p.Toplines
	}
	lines, u.changed, err = u.extractor.Cut(ctx, guides)
	return lines, err
}

// update gives new shapes to the lines of p that are stale, and to the program's
// own lines whose ink differs from what they had in before.
func (u *polygonUpdater) update(ctx context.Context, before, p *page.Page, stale map[string]bool) error {
	if len(stale) == 0 && !slices.ContainsFunc(p.Lines, func(l page.Line) bool { return l.Origin == page.FromProgram }) {
		return nil
	}
	if _, err := u.extract(ctx, before); err != nil { // which undo may have left behind
		return err
	}
	extracted, err := u.extract(ctx, p)
	if err != nil {
		return err
	}
	tree := p.Tree()
	for i := range p.Lines {
		switch l := &p.Lines[i]; {
		case l.Origin == page.FromPerson:
			if stale[l.ID] {
				l.BlobLine, l.Ink = extracted[i].BlobLine, extracted[i].Ink
			}
		case stale[l.ID], u.changed[i] && l.Origin == page.FromProgram:
			setShape(l, extracted[i], tree[l.Region])
		}
	}
	return nil
}

// guideOf trusts a line's baseline over the rest, which an edit leaves behind.
func guideOf(l page.Line) detect.Guide {
	switch {
	case len(l.Baseline) < 2 && len(l.BlobLine) > 1:
		return detect.Guide{BlobLine: l.BlobLine}
	case len(l.Baseline) < 2 && len(l.Polygon) > 0:
		return detect.Guide{BlobLine: l.Polygon.Skeleton()}
	}
	return detect.Guide{Baseline: l.Baseline}
}

// setShape gives l the shapes of extracted, if that has any. region may be nil.
func setShape(l *page.Line, extracted page.Line, region *page.Region) {
	if extracted.Polygon == nil {
		return
	}
	l.Baseline, l.BlobLine, l.Polygon, l.Ink = slices.Clone(extracted.Baseline), extracted.BlobLine, extracted.Polygon, extracted.Ink
	if l.Origin = page.FromProgram; region != nil && region.Origin != page.FromProgram {
		l.Polygon = trimmed(l, region.Polygon)
	}
}

// trimmed returns the part of l's polygon within a region that may not grow, if
// that costs l only paper. Otherwise the line sticks out rather than lose letters.
func trimmed(l *page.Line, region geom.Polygon) geom.Polygon {
	const maxLostPercent = 1
	if region.Covers(l.Polygon.Edge()) {
		return l.Polygon
	}
	parts := geom.Intersect(l.Polygon, region)
	if len(parts) == 0 || !parts[0].Covers(l.Baseline) {
		return l.Polygon
	}
	var lost, all int32
	for _, run := range l.Ink {
		if all += run.X1 - run.X0; !parts[0].Contains(geom.Pt(float64(run.X0+run.X1)/2, float64(run.Y)+0.5)) {
			lost += run.X1 - run.X0
		}
	}
	if int64(lost)*100 > int64(all)*maxLostPercent {
		return l.Polygon
	}
	return parts[0]
}
