package metric

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/page"
)

// A Count is how many things are true, how many were found, and how many of those are right.
type Count struct{ Right, True, Found int }

// F returns the harmonic mean of precision and recall.
func (c Count) F() float64 { return ratio(float64(2*c.Right), float64(c.True+c.Found)) }

func (c Count) plus(d Count) Count {
	return Count{c.Right + d.Right, c.True + d.True, c.Found + d.Found}
}

// ClassCounts has a Count for each SegmOnto type.
type ClassCounts map[string]Count

// MeanF returns the mean F of the types that the truth has; ok is false if it has none.
func (c ClassCounts) MeanF() (f float64, ok bool) {
	n := 0.0
	for _, name := range slices.Sorted(maps.Keys(c)) {
		if c[name].True > 0 {
			f, n = f+c[name].F(), n+1
		}
	}
	return ratio(f, n), n > 0
}

// A LayoutScore counts what a person would have to correct. All but Lines and
// Clean come from pages whose truth has a MainZone, since only those are typed
// in SegmOnto's words.
type LayoutScore struct {
	Lines Count // a line is right when it and a true baseline each cover three quarters of the other
	Clean Count // of pages; one is right when all its lines are, and none is false
	Order Count // of the right lines of the main text; right are those that need not be moved

	LineZones ClassCounts // of right lines, by the type of their zone
	LineTypes ClassCounts // of right lines, by their own type
	Zones     ClassCounts // a zone is right when its box and that of a true one of its type have an IoU of 0.5
}

// The types that a LayoutScore counts.
var (
	textZones   = []string{page.MainZone, page.MarginTextZone, page.NumberingZone, page.RunningTitleZone}
	scoredZones = slices.Concat(textZones, []string{page.DropCapitalZone, page.GraphicZone, page.StampZone})
	scoredLines = []string{page.HeadingLine, page.InterlinearLine}
)

// TotalLayout pools the counts of several pages.
func TotalLayout(results []Result) LayoutScore {
	total := LayoutScore{LineZones: ClassCounts{}, LineTypes: ClassCounts{}, Zones: ClassCounts{}}
	pool := func(into, from ClassCounts) {
		for name, c := range from {
			into[name] = into[name].plus(c)
		}
	}
	for _, r := range results {
		s := r.Layout
		total.Lines, total.Clean, total.Order = total.Lines.plus(s.Lines), total.Clean.plus(s.Clean), total.Order.plus(s.Order)
		pool(total.LineZones, s.LineZones)
		pool(total.LineTypes, s.LineTypes)
		pool(total.Zones, s.Zones)
	}
	return total
}

// scoreLayout takes the overlaps of the pages' baselines.
func scoreLayout(truth, found *page.Page, overlaps []overlap) LayoutScore {
	m := newMatching(len(truth.Lines), len(found.Lines))
	for _, o := range overlaps {
		if o.score = min(o.recall, o.precision); o.score >= rightShare {
			m.overlaps = append(m.overlaps, o)
		}
	}
	slices.SortFunc(m.overlaps, byLines)
	m.pair()
	truePlace, foundPlace := readingPlaces(truth), readingPlaces(found)
	slices.SortFunc(m.pairs, func(a, b overlap) int { return cmp.Compare(truePlace[a.truth], truePlace[b.truth]) })

	// byType counts the lines that have a baseline and, by the given lists, the type name.
	byType := func(trueTypes, foundTypes []string, name string) (c Count) {
		for _, o := range m.pairs {
			if trueTypes[o.truth] == name && foundTypes[o.found] == name {
				c.Right++
			}
		}
		c.True, c.Found = countLines(truth, trueTypes, name), countLines(found, foundTypes, name)
		return c
	}
	s := LayoutScore{Lines: byType(make([]string, len(truth.Lines)), make([]string, len(found.Lines)), ""), Clean: Count{0, 1, 1}}
	if s.Lines.Right == max(s.Lines.True, s.Lines.Found) {
		s.Clean.Right = 1
	}
	if len(zoneBoxes(truth, page.MainZone)) == 0 {
		return s
	}

	lineType := func(l page.Line) string { return className(l.Type) }
	trueZones, foundZones := zonesOfLines(truth), zonesOfLines(found)
	trueTypes, foundTypes := each(truth.Lines, lineType), each(found.Lines, lineType)
	var main []int
	for _, o := range m.pairs {
		if t := trueTypes[o.truth]; trueZones[o.truth] == page.MainZone && t != page.InterlinearLine && t != page.DropCapitalLine {
			main = append(main, foundPlace[o.found])
		}
	}
	s.Order = Count{longestIncreasing(main), len(main), len(main)}
	s.LineZones, s.LineTypes, s.Zones = ClassCounts{}, ClassCounts{}, ClassCounts{}
	for _, name := range textZones {
		s.LineZones[name] = byType(trueZones, foundZones, name)
	}
	for _, name := range scoredLines {
		s.LineTypes[name] = byType(trueTypes, foundTypes, name)
	}
	for _, name := range scoredZones {
		s.Zones[name] = matchBoxes(zoneBoxes(truth, name), zoneBoxes(found, name))
	}
	return s
}

// readingPlaces returns a number for each line that rises in the order in which
// other programs read a file: region by region.
func readingPlaces(p *page.Page) []int {
	rank := map[string]int{}
	for i, r := range p.Regions {
		rank[r.ID] = i
	}
	places := make([]int, len(p.Lines))
	for i, l := range p.Lines {
		places[i] = rank[l.Region]*len(p.Lines) + i
	}
	return places
}

func byLines(a, b overlap) int {
	return cmp.Or(cmp.Compare(a.truth, b.truth), cmp.Compare(a.found, b.found))
}

func countLines(p *page.Page, types []string, name string) (n int) {
	for i, l := range p.Lines {
		if len(l.Baseline) > 1 && types[i] == name {
			n++
		}
	}
	return n
}

// className returns a type without its subtype, which some write after a hyphen, and by its present name.
func className(name string) string {
	if name, _, _ = strings.Cut(page.BaseType(name), "-"); name == "DecorationZone" {
		return page.GraphicZone
	}
	return name
}

func zonesOfLines(p *page.Page) []string {
	types := map[string]string{}
	for _, r := range p.Regions {
		types[r.ID] = className(r.Type)
	}
	return each(p.Lines, func(l page.Line) string { return types[l.Region] })
}

func zoneBoxes(p *page.Page, name string) (boxes []box) {
	for _, r := range p.Regions {
		if len(r.Polygon) > 0 && className(r.Type) == name {
			boxes = append(boxes, boxAround(pixels(r.Polygon)))
		}
	}
	return boxes
}

func matchBoxes(truth, found []box) Count {
	const minIoU = 0.5
	area := func(b box) float64 { return float64(max(0, b.max.X-b.min.X)) * float64(max(0, b.max.Y-b.min.Y)) }
	m := newMatching(len(truth), len(found))
	for i, t := range truth {
		for j, f := range found {
			both := t
			both.min.X, both.min.Y = max(t.min.X, f.min.X), max(t.min.Y, f.min.Y)
			both.max.X, both.max.Y = min(t.max.X, f.max.X), min(t.max.Y, f.max.Y)
			if iou := ratio(area(both), area(t)+area(f)-area(both)); iou >= minIoU {
				m.overlaps = append(m.overlaps, overlap{truth: i, found: j, score: iou})
			}
		}
	}
	m.pair()
	return Count{len(m.pairs), len(truth), len(found)}
}

// longestIncreasing returns the length of the longest increasing subsequence of distinct values.
func longestIncreasing(values []int) int {
	var ends []int // the least last value of a subsequence of each length
	for _, v := range values {
		if at, _ := slices.BinarySearch(ends, v); at == len(ends) {
			ends = append(ends, v)
		} else {
			ends[at] = v
		}
	}
	return len(ends)
}
