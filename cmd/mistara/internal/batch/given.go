package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/triage"
	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/page"
)

// Given holds the PAGE, ALTO or JSON files that the pages of a batch start from.
type Given struct {
	// Leftovers says of each file that describes no page why not.
	Leftovers []string

	path    string
	results map[files.File]map[int]files.File // by picture and files.Pair.Page
}

// MatchGiven pairs the results in a file, folder or zip with items.
func MatchGiven(ctx context.Context, path string, items []input.Item) (*Given, error) {
	results, _, err := files.ListAll(ctx, path)
	if err != nil {
		return nil, err
	}
	var pictures []files.File
	for _, it := range items {
		if !it.IsBroken() {
			pictures = append(pictures, it.File)
		}
	}
	pairs, leftovers, err := files.Match(ctx, results, pictures)
	if len(pairs) == 0 && len(pictures) == 1 && len(results) == 1 && sameFile(results[0].Path(), path) {
		pairs, leftovers = []files.Pair{{Result: results[0], Picture: pictures[0]}}, nil // The user has paired them.
	}
	g := &Given{path: path, results: map[files.File]map[int]files.File{}}
	for _, p := range pairs {
		if g.results[p.Picture] == nil {
			g.results[p.Picture] = map[int]files.File{}
		}
		g.results[p.Picture][p.Page] = p.Result
	}
	for _, l := range leftovers {
		if l.File.Kind != files.Picture { // Those fail in their turn.
			g.Leftovers = append(g.Leftovers, l.String())
		}
	}
	return g, err
}

// of returns the file for page i, from 0, of an item that has so many pages.
func (g *Given) of(it input.Item, i, pages int) (files.File, error) {
	if f, ok := g.results[it.File][i+1]; ok {
		return f, nil
	}
	f, ok := g.results[it.File][0]
	switch {
	case !ok:
		return f, fmt.Errorf("no PAGE, ALTO or JSON file in %s describes it", g.path)
	case pages > 1:
		return f, fmt.Errorf("%s: %w", f.Path(), files.WhichPageError(it.File, pages))
	}
	return f, nil
}

// beyond names the files that describe a page which an item does not have.
func (g *Given) beyond(it input.Item, pages int) (warnings []string) {
	for _, number := range slices.Sorted(maps.Keys(g.results[it.File])) {
		if number > pages {
			warnings = append(warnings, fmt.Sprintf("%s: it describes page %d, and %s has %d", g.results[it.File][number].Path(), number, it.Source(), pages))
		}
	}
	return warnings
}

// A Refitter keeps the lines of Task.Given, and gives them new polygons.
type Refitter struct {
	Direction    page.Direction // overrules the files' if set
	Toplines     bool           // the files have toplines, whether or not they say so
	KeepPolygons bool           // only lines without a polygon get one
}

// Segment is for Options.Segment.
func (r Refitter) Segment(ctx context.Context, t Task) (*page.Page, error) {
	p := t.Given.Clone()
	if len(p.Lines) == 0 && len(p.Regions) > 0 {
		t.Warn("its file has regions and no lines: --regions finds the lines within them")
	}
	if p.Direction = cmp.Or(r.Direction, p.Direction); p.Source == "" {
		p.Direction = cmp.Or(p.Direction, t.Picture.Direction)
	}
	p.Toplines = p.Toplines || r.Toplines
	p.Producer = page.Producer{Program: "mistara " + core.Version, Method: "lines"}
	if r.KeepPolygons {
		return completed(ctx, t.Picture, p, t.NeedsInk)
	}
	refitted, err := core.Refit(ctx, t.Picture.Gray, p)
	if err != nil {
		return nil, err
	}
	ids, err := triage.LostInk(ctx, t.Picture.Gray, p, refitted)
	if len(ids) > 0 {
		t.Warn(fmt.Sprintf("the new polygon leaves out letters of %s: %q; --keep-polygons keeps the file's", count(len(ids), "line"), ids))
	}
	return refitted, err
}

// completed returns p with a polygon for each line that has none and, if asked, with
// the ink of all.
func completed(ctx context.Context, picture input.Picture, p *page.Page, ink bool) (*page.Page, error) {
	if !ink && !slices.ContainsFunc(p.Lines, func(l page.Line) bool { return len(l.Polygon) < 3 }) {
		return p, nil
	}
	refitted, err := core.Refit(ctx, picture.Gray, p)
	if err != nil {
		return nil, err
	}
	if len(refitted.Lines) != len(p.Lines) {
		return nil, errors.New("internal error: lines were lost")
	}
	p = p.Clone()
	for i, l := range refitted.Lines {
		if len(p.Lines[i].Polygon) < 3 {
			p.Lines[i].Polygon = l.Polygon
		}
		if ink {
			p.Lines[i].Ink = l.Ink
		}
	}
	return p, nil
}
