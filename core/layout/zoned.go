package layout

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/page"
)

// ArrangeZones is Arrange for a page whose Regions are the zones that a network
// found, and whose lines name theirs. A zone may lack a polygon. starts marks, by
// their index, the lines that are likely to be the first of a zone.
//
// Geometry orders the lines, and cuts a zone that holds several blocks of them.
// The main text is read first. The zones' IDs are replaced.
func ArrangeZones(p *page.Page, starts []bool) {
	zones := map[string]*page.Region{}
	for i := range p.Regions {
		zones[p.Regions[i].ID] = &p.Regions[i]
	}
	linesOf := func() (lines []*line) {
		for i := range p.Lines {
			l := newLine(&p.Lines[i])
			l.starts, l.zone = starts[i], zones[l.source.Region]
			lines = append(lines, l)
		}
		return lines
	}
	mirror := p.Direction == page.RightToLeft
	table := tableOf(linesOf(), mirror)
	inTable := map[*page.Line]bool{}
	for _, l := range table {
		inTable[l.source] = true
	}
	var ranked [ranks][]*line
	for _, l := range linesOf() {
		if r := rankOf(l.zoneType()); !inTable[l.source] {
			ranked[r] = append(ranked[r], l)
		}
	}
	var blocks []block
	for rank, rest := range ranked {
		if rank == rankMain && table != nil {
			blocks = append(blocks, block{tableZone, table})
		}
		for len(rest) > 0 {
			var lines []*line
			lines, rest = takeFlow(rest, mirror)
			blocks = append(blocks, newFlow(lines).zonedBlocks()...)
		}
	}

	var regions []page.Region
	lines, used := make([]page.Line, 0, len(p.Lines)), map[*page.Region]bool{}
	for _, b := range blocks {
		region := page.Region{ID: "r" + strconv.Itoa(len(regions)+1), Type: b.zone, Polygon: outline(b.lines, p.Width, p.Height)}
		for _, l := range b.lines {
			l.source.Region, used[l.zone] = region.ID, true
			lines = append(lines, *l.source)
		}
		regions = append(regions, region)
	}
	for i, r := range p.Regions {
		if !used[&p.Regions[i]] && len(r.Polygon) > 2 {
			r.ID, r.Polygon = "r"+strconv.Itoa(len(regions)+1), onPixels(r.Polygon, p.Width, p.Height)
			regions = append(regions, r)
		}
	}
	copy(p.Lines, lines)
	p.Regions = regions
	p.SetKinds()
}

func (l *line) zoneType() string {
	if l.zone == nil {
		return mainZone
	}
	return l.zone.Type
}

// tableOf returns the lines of a page that is one table, row by row, or else nil. Seen
// alone, a long cell looks like main text and a short one like a note. Lines in zones
// of other types, such as a user's own, are left out.
func tableOf(lines []*line, mirror bool) []*line {
	lines = slices.DeleteFunc(lines, func(l *line) bool { return !slices.Contains([]string{mainZone, marginZone, tableZone}, l.zoneType()) })
	if len(lines) < 2*columnRows {
		return nil
	}
	lines, _ = takeFlow(lines, mirror)
	cells := 0
	for _, l := range lines {
		if l.zoneType() == tableZone {
			cells++
		}
	}
	if f := newFlow(lines); 3*cells > 2*len(lines) || cells > 0 && f.isTable() {
		return f.order(f.inHigherRow)
	}
	return nil
}

// Zones are read in the order of their ranks.
const (
	rankHead = iota
	rankMain
	rankInitials
	rankNotes
	rankFoot
	ranks
)

func rankOf(zone string) int {
	switch page.BaseType(zone) {
	case page.RunningTitleZone, page.NumberingZone:
		return rankHead
	case page.DropCapitalZone:
		return rankInitials
	case page.MarginTextZone:
		return rankNotes
	case page.QuireMarksZone, page.StampZone, page.DigitizationArtefactZone:
		return rankFoot
	}
	return rankMain
}

// zonedBlocks returns the flow's lines in reading order, zone by zone.
func (f *flow) zonedBlocks() []block {
	if f.isTable() && !slices.ContainsFunc(f.lines, func(l *line) bool { return l.zoneType() != mainZone && l.zoneType() != tableZone }) {
		return []block{{tableZone, f.order(f.inHigherRow)}}
	}
	position, members := map[*line]int{}, map[*page.Region][]*line{}
	var zones []*page.Region
	for i, l := range f.order(f.endsAbove) {
		if position[l] = i; members[l.zone] == nil {
			zones = append(zones, l.zone)
		}
		members[l.zone] = append(members[l.zone], l)
	}
	var blocks []block
	for _, zone := range zones {
		blocks = append(blocks, splitZone(zone, members[zone], f.spacing)...)
	}
	// A block's place is that of its middle line, so that one stray line does not move it.
	place := func(b block) int {
		places := make([]int, len(b.lines))
		for i, l := range b.lines {
			places[i] = position[l]
		}
		slices.Sort(places)
		return places[len(places)/2]
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(place(a), place(b)) })
	return blocks
}

// splitZone cuts the lines of a zone, which are about spacing apart, into its
// columns, and before each line that starts a zone.
func splitZone(zone *page.Region, lines []*line, spacing float64) (blocks []block) {
	name, f := lines[0].zoneType(), newFlow(lines)
	if name == tableZone && len(lines) >= 2*columnRows {
		return []block{{name, f.order(f.inHigherRow)}}
	} else if name == tableZone {
		name = mainZone
	}
	for _, b := range f.blocks(name) {
		last := len(blocks) - 1
		// Within one outline, only another column is another zone.
		if zone != nil && zone.Polygon != nil && last >= 0 && !beside(blocks[last].lines, b.lines) {
			blocks[last].lines = append(slices.Clip(blocks[last].lines), b.lines...)
		} else {
			blocks = append(blocks, b)
		}
	}
	var cut []block
	for _, b := range blocks {
		from, below := 0, false // below: the piece has gone on beyond its first row
		for i, l := range b.lines[1:] {
			previous := b.lines[i]
			lower := previous.drop(l) > sameRow*min(spacing, f.spacing)
			if l.starts && l.source.Type != page.InterlinearLine && lower && (below || previous.starts && previous.drop(l) > 1.3*spacing) {
				cut, from, below = append(cut, block{name, b.lines[from : i+1]}), i+1, false
			} else {
				below = below || lower
			}
		}
		cut = append(cut, block{name, b.lines[from:]})
	}
	return cut
}

// beside reports whether two blocks are columns side by side.
func beside(a, b []*line) bool {
	if min(len(a), len(b)) < columnRows {
		return false
	}
	rise := func(lines []*line, above *line) (count int) {
		for _, l := range lines {
			if above.drop(l) < 0 {
				count++
			}
		}
		return count
	}
	return rise(b, a[len(a)-1]) >= columnRows-1
}
