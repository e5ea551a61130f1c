package page

import (
	"errors"
	"reflect"
	"slices"
)

// A Change holds what turns one version of a page into another. The zero Change
// changes nothing.
type Change struct {
	// Head replaces the page's fields but for Source, Regions and Lines, if it is not nil.
	Head   *Page   `json:"head,omitempty"`
	Source *string `json:"source,omitempty"`
	// Regions and Lines are new, or replace those of the same ID.
	Regions []Region `json:"regions,omitempty"`
	Lines   []Line   `json:"lines,omitempty"`
	// RegionOrder and LineOrder change the lists of IDs. What is no longer listed is deleted.
	RegionOrder *Splice `json:"regionOrder,omitempty"`
	LineOrder   *Splice `json:"lineOrder,omitempty"`
}

// A Splice replaces Remove items of a list, from index At, by Insert.
type Splice struct {
	At     int      `json:"at"`
	Remove int      `json:"remove"`
	Insert []string `json:"insert"`
}

// Diff returns the Change that turns from into to. In each, no two lines and no
// two regions may share an ID.
func Diff(from, to *Page) Change {
	var c Change
	if head := to.head(); !reflect.DeepEqual(from.head(), head) {
		c.Head = head
	}
	if from.Source != to.Source {
		c.Source = new(to.Source)
	}
	c.Regions, c.RegionOrder = diffItems(from.Regions, to.Regions, regionID)
	c.Lines, c.LineOrder = diffItems(from.Lines, to.Lines, lineID)
	return c
}

func regionID(r *Region) string { return r.ID }
func lineID(l *Line) string     { return l.ID }

func (p *Page) head() *Page {
	head := *p
	head.Source, head.Regions, head.Lines = "", nil, nil
	return &head
}

func diffItems[T any](from, to []T, id func(*T) string) (changed []T, order *Splice) {
	before, old := index(from, id)
	after := make([]string, len(to))
	for i := range to {
		after[i] = id(&to[i])
		if was := old[after[i]]; was == nil || !reflect.DeepEqual(was, &to[i]) {
			changed = append(changed, to[i])
		}
	}
	at := 0
	for at < min(len(before), len(after)) && before[at] == after[at] {
		at++
	}
	for at < min(len(before), len(after)) && before[len(before)-1] == after[len(after)-1] {
		before, after = before[:len(before)-1], after[:len(after)-1]
	}
	if len(before) == at && len(after) == at {
		return changed, nil
	}
	return changed, &Splice{at, len(before) - at, append([]string{}, after[at:]...)}
}

func index[T any](items []T, id func(*T) string) (ids []string, byID map[string]*T) {
	ids, byID = make([]string, len(items)), make(map[string]*T, len(items))
	for i := range items {
		ids[i] = id(&items[i])
		byID[ids[i]] = &items[i]
	}
	return ids, byID
}

// Empty reports whether c changes nothing.
func (c Change) Empty() bool {
	return c.Head == nil && c.Source == nil && len(c.Regions) == 0 && len(c.Lines) == 0 && c.RegionOrder == nil && c.LineOrder == nil
}

// WithoutInk returns a copy of c whose lines have no Ink.
func (c Change) WithoutInk() Change {
	c.Lines = (&Page{Lines: c.Lines}).WithoutInk().Lines
	return c
}

// Apply returns a copy of p with the change made.
func (c Change) Apply(p *Page) (*Page, error) {
	q := *p
	if c.Head != nil {
		q = *c.Head
	}
	if q.Source = p.Source; c.Source != nil {
		q.Source = *c.Source
	}
	var regionsFit, linesFit bool
	q.Regions, regionsFit = applyItems(p.Regions, c.Regions, c.RegionOrder, regionID)
	q.Lines, linesFit = applyItems(p.Lines, c.Lines, c.LineOrder, lineID)
	if !regionsFit || !linesFit {
		return nil, errors.New("the change is for another page")
	}
	return &q, nil
}

func applyItems[T any](items, changed []T, order *Splice, id func(*T) string) (result []T, ok bool) {
	ids, byID := index(items, id)
	for i := range changed {
		byID[id(&changed[i])] = &changed[i]
	}
	if order != nil {
		if order.At < 0 || order.Remove < 0 || order.Remove > len(ids)-order.At {
			return nil, false
		}
		ids = slices.Replace(ids, order.At, order.At+order.Remove, order.Insert...)
	}
	result = slices.Grow(result, len(ids))
	for _, id := range ids {
		if byID[id] == nil {
			return nil, false
		}
		result, byID[id] = append(result, *byID[id]), nil
	}
	return result, true
}
