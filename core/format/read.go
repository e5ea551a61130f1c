package format

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// MaxBytes is the size of the largest file that Read takes.
const MaxBytes = 64 << 20

// The other limits of a file that is read.
const (
	maxDepth      = 100
	maxElements   = 2_000_000
	maxLines      = page.MaxLines // and as many regions
	maxCoordinate = geom.MaxCoordinate
)

// ErrUnknown is the error of Read for a well-formed file of another kind, such
// as the METS file of an export.
var ErrUnknown = page.ErrNotPage

// Read reads PAGE or ALTO of any version, hOCR or our JSON, telling them apart by
// content. Of ALTO with several pages it reads the first. The text of PAGE and
// ALTO is kept as the page's Source, so that [Write] loses nothing of it.
//
// Coordinates stay in the file's unit, as do Width and Height, so
// [page.Page.Resize] brings them to the picture's pixels. A line may lack a
// baseline or a polygon. Every line and region has an ID of its own.
func Read(data []byte) (*page.Page, error) {
	if len(data) > MaxBytes {
		return nil, errTooLarge
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	var p *page.Page
	switch {
	case text[0] == '{':
		p, err = readJSON([]byte(text))
	case strings.EqualFold(rootOf(text).Name.Local, "html"):
		p, err = readHOCR(text)
	default:
		var s *source
		if s, err = parseSource(text); err == nil {
			p, s.Source = s.Page, text
		}
	}
	if err != nil {
		return nil, err
	}
	if len(p.Lines) > maxLines || len(p.Regions) > maxLines {
		return nil, errTooManyLines
	}
	return p, nil
}

var (
	errTooLarge     = fmt.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)
	errTooManyLines = fmt.Errorf("more lines or regions than the limit of %d", maxLines)
)

// Of returns the name of the format in which [Write] keeps all of the file that
// p was read from: page, page2013 or alto. It is empty if p has no Source.
func Of(p *page.Page) string {
	switch root := rootOf(p.Source); root.Name.Local {
	case "PcGts":
		return pageFormat(pageVersion(root.Name.Space))
	case "alto":
		return "alto"
	}
	return ""
}

// rootOf returns the first start tag of text, if it has one.
func rootOf(text string) xml.StartElement {
	d := xml.NewDecoder(strings.NewReader(text[len(xmlDeclaration(text)):]))
	d.Strict = false
	for {
		token, err := d.Token()
		if start, ok := token.(xml.StartElement); ok || err != nil {
			return start
		}
	}
}

// sortByRank sorts items by their rank. One that has none stays after the item
// that it followed.
func sortByRank[T any](items []T, rank func(T) (int, bool)) {
	type ranked struct {
		item T
		rank int
	}
	all, last := make([]ranked, len(items)), -1
	for i, item := range items {
		if r, ok := rank(item); ok {
			last = r
		}
		all[i] = ranked{item, last}
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	for i, r := range all {
		items[i] = r.item
	}
}

// ranks maps each ID to its first place in order.
func ranks(order []string) map[string]int {
	rank := make(map[string]int, len(order))
	for i, id := range slices.Backward(order) {
		rank[id] = i
	}
	delete(rank, "")
	return rank
}
