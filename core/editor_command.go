package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A Command is one edit of a page. Each [Op] says which fields it reads.
type Command struct {
	Op Op `json:"op"`
	// Line is short for Lines with one ID.
	Line    string   `json:"line,omitempty"`
	Lines   []string `json:"lines,omitempty"`
	Region  string   `json:"region,omitempty"`
	Regions []string `json:"regions,omitempty"`
	// Before or After is the ID of the line or region next to which others are to be read.
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`

	Points geom.Polyline `json:"points,omitempty"`
	At     geom.Point    `json:"at,omitzero"`
	By     geom.Point    `json:"by,omitzero"`
	Steps  int           `json:"steps,omitempty"`

	Type      string         `json:"type,omitempty"`
	Text      string         `json:"text,omitempty"`
	Direction page.Direction `json:"direction,omitempty"`
	Page      *page.Page     `json:"page,omitempty"`

	Checked     *bool    `json:"checked,omitempty"`
	Image       string   `json:"image,omitempty"`
	RegionTypes []string `json:"regionTypes,omitzero"`
	LineTypes   []string `json:"lineTypes,omitzero"`

	// Amend makes the command part of the previous step, as typing or nudging needs.
	Amend bool `json:"amend,omitempty"`
}

// An Op names what a Command does.
type Op string

// The operations. docs/editing.md gives their rules.
const (
	OpAddLine        Op = "addLine"        // a baseline along Points, of Type, in Region or where it lies
	OpSetBaseline    Op = "setBaseline"    // of Line, to Points
	OpSetPolygon     Op = "setPolygon"     // of Line or Region, to Points; it then stays as drawn
	OpReleasePolygon Op = "releasePolygon" // of Lines and Regions, back to the program
	OpMove           Op = "move"           // Lines and the outlines of Regions, By a displacement
	OpDelete         Op = "delete"         // Lines and Regions; the lines of a region stay
	OpReverse        Op = "reverse"        // the baselines of Lines
	OpSplit          Op = "split"          // Line, At a point
	OpJoin           Op = "join"           // Lines, or one line and the nearest in its row
	OpCut            Op = "cut"            // what a stroke along Points crosses, or only Lines and Regions
	OpSetType        Op = "setType"        // of Lines and Regions, to Type
	OpSetText        Op = "setText"        // of Line or Region, to Text
	OpMoveToRegion   Op = "moveToRegion"   // Lines, into Region or a new one, perhaps Before or After a line
	OpAddRegion      Op = "addRegion"      // of Type, with the outline or the two corners in Points
	OpMerge          Op = "merge"          // Regions
	OpSubtract       Op = "subtract"       // Points or the outline of Region, from Regions or from all
	OpReplaceLines   Op = "replaceLines"   // of Region, by those of Page that lie in it
	OpReplacePage    Op = "replacePage"    // by Page
	OpReorder        Op = "reorder"        // Lines or Regions, Before or After another, or after the first of them
	OpShift          Op = "shift"          // Lines or Regions, by Steps places in the reading order
	OpSort           Op = "sort"           // the page in Direction, or the lines of Regions
	OpSetPage        Op = "setPage"        // Checked, Image, RegionTypes and LineTypes, those that are given
)

var operations = map[Op]func(*transaction, Command) error{
	OpAddLine: (*transaction).addLine, OpSetBaseline: (*transaction).setBaseline, OpSetPolygon: (*transaction).setPolygon,
	OpReleasePolygon: (*transaction).releasePolygon, OpMove: (*transaction).move, OpDelete: (*transaction).delete,
	OpReverse: (*transaction).reverse, OpSplit: (*transaction).split, OpJoin: (*transaction).join, OpCut: (*transaction).cut,
	OpSetType: (*transaction).setType, OpSetText: (*transaction).setText, OpMoveToRegion: (*transaction).moveToRegion,
	OpAddRegion: (*transaction).addRegion, OpMerge: (*transaction).merge, OpSubtract: (*transaction).subtract,
	OpReplaceLines: (*transaction).replaceLines, OpReplacePage: (*transaction).replacePage,
	OpReorder: (*transaction).reorder, OpShift: (*transaction).shift, OpSort: (*transaction).sort, OpSetPage: (*transaction).setPage,
}

// ErrCommand is wrapped by the error for a Command that is malformed or names
// what the page does not have. An edit that is well formed but makes no sense,
// such as joining lines of two rows, gives an error in words fit for a person.
var ErrCommand = errors.New("wrong command")

// maxPoints is the most points that a Command may have.
const maxPoints = 4096

// check validates what c names, and moves Line into Lines, which then has no ID twice.
func (t *transaction) check(c *Command) error {
	if c.Line != "" {
		c.Lines = append([]string{c.Line}, c.Lines...)
	}
	c.Lines, c.Regions = distinct(c.Lines), distinct(c.Regions)
	lines, regions := setOf(lineIDs(t.Lines)), t.Tree()
	if i := slices.IndexFunc(c.Lines, func(id string) bool { return !lines[id] }); i >= 0 {
		return fmt.Errorf("%w: there is no line %.40q", ErrCommand, c.Lines[i])
	}
	for _, id := range c.allRegions() {
		if regions[id] == nil {
			return fmt.Errorf("%w: there is no region %.40q", ErrCommand, id)
		}
	}
	isWild := func(p geom.Point) bool { return !(max(math.Abs(p.X), math.Abs(p.Y)) <= geom.MaxCoordinate) }
	switch {
	case len(c.Points) > maxPoints:
		return fmt.Errorf("%w: more points than the limit of %d", ErrCommand, maxPoints)
	case slices.ContainsFunc(c.Points, isWild) || isWild(c.At) || isWild(c.By):
		return fmt.Errorf("%w: a coordinate is out of range", ErrCommand)
	case c.Direction != "" && c.Direction != page.LeftToRight && c.Direction != page.RightToLeft:
		return fmt.Errorf("%w: the direction %.20q is neither ltr nor rtl", ErrCommand, c.Direction)
	}
	return nil
}

// allRegions returns Region and Regions, for an operation that treats them alike.
func (c *Command) allRegions() []string {
	if c.Region == "" {
		return c.Regions
	}
	return distinct(append([]string{c.Region}, c.Regions...))
}

func (c *Command) needs(what string) error {
	return fmt.Errorf("%w: %s needs %s", ErrCommand, c.Op, what)
}

// distinct returns a copy of ids with only the first of any that are equal.
func distinct(ids []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		repeated := seen[id]
		seen[id] = true
		return repeated
	})
}

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}

func lineIDs(lines []page.Line) []string {
	return idsOf(lines, func(l *page.Line) string { return l.ID })
}

func regionIDs(regions []page.Region) []string {
	return idsOf(regions, func(r *page.Region) string { return r.ID })
}

func idsOf[T any](items []T, id func(*T) string) []string {
	ids := make([]string, len(items))
	for i := range items {
		ids[i] = id(&items[i])
	}
	return ids
}
