package format

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A source is a PAGE or ALTO file: its tree, the page that it describes, and
// which element stands for what.
type source struct {
	*page.Page
	numberReader
	root, pageElement *element
	// version is a date for PAGE, and a number such as 4.2 for ALTO. Both compare as strings.
	version  string
	unit     string              // of ALTO, if it is not the pixel
	elements map[string]*element // of the regions, lines, words and glyphs, by their ID in Page
	ids      idSet               // all that the file and Page have
	renamed  []renaming          // since the file has them twice
	nested   bool                // an element of a region is within another

	// The rest is what PAGE and ALTO can both hold, and a page does not.
	created    string
	printSpace geom.Polygon
	details    map[string]details // by ID
}

// details are the properties of a region, line, word or glyph that a conversion carries over.
type details struct {
	style        textStyle
	rotation     float64  // degrees anticlockwise, of a region
	confidence   float64  // in a line's text; 0 if unknown
	alternatives []string // other readings
	custom       string   // the groups of PAGE's attribute that are not ours
}

func parseSource(text string) (*source, error) {
	document, err := parseXML(text, false)
	if err != nil {
		return nil, err
	}
	return readSource(document.children[0])
}

func readSource(root *element) (*source, error) {
	s := &source{Page: &page.Page{}, root: root, elements: map[string]*element{}, ids: idSet{}, details: map[string]details{}}
	root.parent.walk(func(e *element) {
		s.ids[cmp.Or(e.word("id"), e.word("ID"), e.word("pcGtsId"))] = 0
	})
	var err error
	switch root.name { // namespaces are not checked: real files misspell them
	case "PcGts":
		err = s.readPAGE()
	case "alto":
		err = s.readALTO()
	default:
		err = fmt.Errorf("%w: its root element is <%.40s>", ErrUnknown, root.name)
	}
	if err = cmp.Or(err, s.err); err != nil {
		return nil, err
	}
	return s, nil
}

// namespace returns that of the root element.
func (s *source) namespace() string {
	if prefix := s.root.prefix(); prefix != "" {
		return s.root.attr("xmlns:" + prefix[:len(prefix)-1])
	}
	return s.root.attr("xmlns")
}

func (s *source) isALTO() bool { return s.root.name == "alto" }

// name returns the ID of e in the page: its own, unless that is missing or repeated.
func (s *source) name(e *element, stem string) string {
	id := cmp.Or(e.word("id"), e.word("ID"))
	if id == "" {
		id = s.ids.numbered(stem)
	} else if s.elements[id] != nil {
		s.renamed = append(s.renamed, renaming{id, s.ids.fresh(id)})
		id = s.renamed[len(s.renamed)-1].to
	}
	s.elements[id], e.used = e, true
	return id
}

// readCreated keeps the first date that both formats allow.
func (s *source) readCreated(text string) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if _, err := time.Parse(layout, text); err == nil {
			s.created = cmp.Or(s.created, text)
		}
	}
}

// finishPage completes a page whose regions and lines are in the file's order.
// order lists IDs of regions, of lines or of both in reading order, and need not be complete.
func finishPage(p *page.Page, order []string) {
	rank, tree, firstLine := ranks(order), p.Tree(), map[string]string{}
	lower := func(region string, to int) { // a region is read no later than what it holds
		for r := range tree.Up(region) {
			if was, ok := rank[r.ID]; !ok || to < was {
				rank[r.ID] = to
			}
		}
	}
	for _, l := range slices.Backward(p.Lines) {
		if firstLine[l.Region] = l.ID; hasKey(rank, l.ID) {
			lower(l.Region, rank[l.ID])
		}
	}
	for _, r := range p.Regions {
		if hasKey(rank, r.ID) {
			lower(r.Parent, rank[r.ID])
		}
	}
	for region, line := range firstLine {
		if hasKey(rank, region) && !hasKey(rank, line) {
			rank[line] = rank[region]
		}
	}
	sortByRank(p.Regions, func(r page.Region) (int, bool) { n, ok := rank[r.ID]; return n, ok })
	place := ranks(regionIDs(p.Regions))
	sortByRank(p.Lines, func(l page.Line) (int, bool) { n, ok := place[l.Region]; return n, ok })
	sortByRank(p.Lines, func(l page.Line) (int, bool) { n, ok := rank[l.ID]; return n, ok })
	p.NestRegions()
	markAsRead(p)
}

// markAsRead makes the polygons of p FromFile, and clears each direction that
// equals the one that it would inherit.
func markAsRead(p *page.Page) {
	resolveDirections(p)
	tree := p.Tree()
	for i := range p.Lines {
		l := &p.Lines[i]
		if l.Direction == inheritedDirection(p, tree[l.Region]) {
			l.Direction = ""
		}
		if len(l.Polygon) > 0 {
			l.Origin = page.FromFile
		}
	}
	for i := range slices.Backward(p.Regions) {
		r := &p.Regions[i]
		if r.Direction == inheritedDirection(p, tree[r.Parent]) {
			r.Direction = ""
		}
		r.Origin = page.FromFile // so one without a polygon, such as eScriptorium's dummy block, gets none unasked
	}
}

// resolveDirections gives each region and line the direction that it inherits, if it has none.
func resolveDirections(p *page.Page) {
	tree := p.Tree()
	for i := range p.Regions {
		r := &p.Regions[i]
		r.Direction = cmp.Or(r.Direction, inheritedDirection(p, tree[r.Parent]))
	}
	for i := range p.Lines {
		l := &p.Lines[i]
		l.Direction = cmp.Or(l.Direction, inheritedDirection(p, tree[l.Region]))
	}
}

// inheritedDirection returns the direction of what is in r, or directly on the page if r is nil.
func inheritedDirection(p *page.Page, r *page.Region) page.Direction {
	if r != nil {
		return r.Direction
	}
	return cmp.Or(p.Direction, page.LeftToRight)
}

// prevailingDirection returns RightToLeft if most lines of p, or their regions, say so, and else "".
func prevailingDirection(p *page.Page) page.Direction {
	tree, votes := p.Tree(), 0
	for _, l := range p.Lines {
		if cmp.Or(l.Direction, inheritedDirection(p, tree[l.Region])) == page.RightToLeft {
			votes++
		}
	}
	if 2*votes > len(p.Lines) {
		return page.RightToLeft
	}
	return ""
}

func hasKey[V any](m map[string]V, key string) bool { _, ok := m[key]; return ok }

func regionIDs(regions []page.Region) []string {
	return mapSlice(regions, func(r page.Region) string { return r.ID })
}

func lineIDs(lines []page.Line) []string {
	return mapSlice(lines, func(l page.Line) string { return l.ID })
}

func mapSlice[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}
