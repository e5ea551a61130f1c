package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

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

// Read reads PAGE or ALTO of any version, or our JSON, telling them apart by
// content. Of an ALTO file with several pages it reads the first.
//
// Coordinates stay in the file's unit, as do Width and Height, so
// [page.Page.Resize] brings them to the picture's pixels. A line may lack a
// baseline or a polygon. Every line and region has an ID of its own.
func Read(data []byte) (*page.Page, error) {
	if len(data) > MaxBytes {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)
	}
	data, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	var p *page.Page
	switch start := bytes.TrimSpace(data); {
	case len(start) == 0:
		err = errors.New("the file is empty")
	case start[0] == '{':
		p, err = readJSON(data)
	case start[0] == '<':
		p, err = readXML(data)
	default:
		err = ErrUnknown
	}
	if err != nil {
		return nil, err
	}
	if len(p.Lines) > maxLines || len(p.Regions) > maxLines {
		return nil, errTooManyLines
	}
	return p, nil
}

var errTooManyLines = fmt.Errorf("more lines or regions than the limit of %d", maxLines)

func readXML(data []byte) (*page.Page, error) {
	root, err := parseXML(data)
	if err != nil {
		return nil, err
	}
	// Namespaces are not checked: real files misspell them.
	switch root.name {
	case "PcGts":
		return readPAGE(root)
	case "alto":
		return readALTO(root)
	}
	return nil, fmt.Errorf("%w: its root element is <%.40s>", ErrUnknown, root.name)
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

// A block is a region with its lines.
type block struct {
	page.Region
	lines []page.Line
}

// assemble fills p from blocks. order lists IDs of regions, of lines or of both
// in reading order, and need not be complete.
func assemble(p *page.Page, blocks []block, order []string) {
	var ids []slot
	for i := range blocks {
		ids = append(ids, slot{&blocks[i].ID, "region"})
		for j := range blocks[i].lines {
			ids = append(ids, slot{&blocks[i].lines[j].ID, "line"})
		}
	}
	makeUnique(ids)
	rank := ranks(order)
	of := func(id string) (int, bool) { r, ok := rank[id]; return r, ok }
	for _, b := range blocks {
		for _, l := range b.lines {
			if r, ok := of(l.ID); ok {
				if first, ok := of(b.ID); !ok || r < first {
					rank[b.ID] = r
				}
			}
		}
	}
	sortByRank(blocks, func(b block) (int, bool) { return of(b.ID) })
	for _, b := range blocks {
		p.Regions = append(p.Regions, b.Region)
		for i, l := range b.lines {
			l.Region = b.ID
			p.Lines = append(p.Lines, l)
			if r, ok := of(b.ID); ok && i == 0 {
				if _, ok := of(l.ID); !ok {
					rank[l.ID] = r
				}
			}
		}
	}
	sortByRank(p.Lines, func(l page.Line) (int, bool) { return of(l.ID) })
}
