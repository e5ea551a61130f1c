// Package edit corrects the baselines of a page and their order.
//
// Every operation returns new lines and leaves its input alone. Polygons are
// not touched: the engine cuts them again from the baselines.
package edit

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// Lines are the lines of a page in reading order. Those of a region are adjacent.
type Lines []page.Line

// Index returns the place of the line with this ID, or -1.
func (ls Lines) Index(id string) int {
	return slices.IndexFunc(ls, func(l page.Line) bool { return l.ID == id })
}

// Reshape gives line i another baseline.
func (ls Lines) Reshape(i int, baseline geom.Polyline) Lines {
	out := slices.Clone(ls)
	out[i].Baseline = baseline
	return out
}

// Reverse puts the letters of line i on the other side of its baseline.
func (ls Lines) Reverse(i int) Lines { return ls.Reshape(i, Reversed(ls[i].Baseline)) }

// Delete removes line i.
func (ls Lines) Delete(i int) Lines { return slices.Delete(slices.Clone(ls), i, i+1) }

// Add inserts a new line next to the line that lies nearest, and returns its place.
func (ls Lines) Add(baseline geom.Polyline, direction page.Direction) (Lines, int) {
	line, at := page.Line{ID: ls.freeID(), Baseline: baseline}, len(ls)
	centre, least := Middle(baseline), math.Inf(1)
	for i, l := range ls {
		if len(l.Baseline) < 2 {
			continue
		}
		away := centre.Sub(l.Baseline.Nearest(centre))
		if away.Len() >= least {
			continue
		}
		least, at = away.Len(), i+1
		along := chord(l.Baseline).Unit()
		ahead, above := away.Dot(along), away.Dot(along.Up())
		if direction == page.RightToLeft {
			ahead = -ahead
		}
		if beside := math.Abs(ahead) > 4*math.Abs(above); beside && ahead < 0 || !beside && above > 0 {
			at = i
		}
		line.Region = l.Region
	}
	return slices.Insert(slices.Clone(ls), at, line), at
}

// Split cuts line i in two where it passes nearest to p. The piece that is read
// first keeps the ID and the transcription. It fails at the very end of a line.
func (ls Lines) Split(i int, p geom.Point, direction page.Direction) (Lines, bool) {
	old := ls[i]
	if len(old.Baseline) < 2 {
		return ls, false
	}
	k, cut := Locate(old.Baseline, p)
	first := slices.Compact(append(slices.Clone(old.Baseline[:k+1]), cut))
	second := slices.Compact(append(geom.Polyline{cut}, old.Baseline[k+1:]...))
	if min(first.Length(), second.Length()) < MinLength {
		return ls, false
	}
	if direction == page.RightToLeft {
		first, second = second, first
	}
	piece := page.Line{ID: ls.freeID(), Region: old.Region, Type: old.Type, Baseline: second}
	return slices.Insert(ls.Reshape(i, first), i+1, piece), true
}

// Join makes one line of lines i and j, through their nearest ends. It runs as
// i did, and has the ID and the place of the one that came first, which Join
// returns. The transcriptions are joined in the order of reading.
func (ls Lines) Join(i, j int, direction page.Direction) (Lines, int) {
	baseline, appended := Connect(ls[i].Baseline, ls[j].Baseline)
	texts := []string{ls[i].Text, ls[j].Text}
	if appended == (direction == page.RightToLeft) {
		slices.Reverse(texts)
	}
	kept := min(i, j)
	out := ls.Reshape(kept, baseline)
	out[kept].Text = strings.Join(slices.DeleteFunc(texts, func(s string) bool { return s == "" }), " ")
	return out.Delete(max(i, j)), kept
}

// Partner returns the line with an end nearest to an end of line i, or -1.
func (ls Lines) Partner(i int) int {
	best, least := -1, math.Inf(1)
	a := ls[i].Baseline
	for j, l := range ls {
		if b := l.Baseline; j != i && len(a) > 1 && len(b) > 1 {
			if d := min(last(a).Dist(b[0]), last(b).Dist(a[0])); d < least {
				best, least = j, d
			}
		}
	}
	return best
}

// Shift moves line i one place later (by = 1) or earlier (by = -1). At the
// edge of its region, the whole region changes places with the next, as PAGE
// and ALTO cannot interleave regions. It fails at either end of the page.
func (ls Lines) Shift(i, by int) (Lines, bool) {
	a, b := min(i, i+by), max(i, i+by)
	if a < 0 || b >= len(ls) {
		return ls, false
	}
	from, to := a, b+1
	if ls[a].Region != ls[b].Region {
		for from > 0 && ls[from-1].Region == ls[a].Region {
			from--
		}
		for to < len(ls) && ls[to].Region == ls[b].Region {
			to++
		}
	}
	return slices.Concat(ls[:from], ls[b:to], ls[from:b], ls[to:]), true
}

func (ls Lines) freeID() string {
	for n := 1; ; n++ {
		if id := "drawn" + strconv.Itoa(n); ls.Index(id) < 0 {
			return id
		}
	}
}
