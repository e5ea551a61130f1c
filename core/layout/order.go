package layout

import (
	"cmp"
	"slices"
)

// Lengths are in line spacings. They were tuned on real pages' true lines.
const (
	sameRow    = 0.4 // lines nearer in height than this stand side by side
	nearGap    = 2.6 // the widest gap between two lines of one block
	columnRows = 4   // fewer lines side by side are a broken row, not columns
)

// order returns the lines in reading order: a topological sort of "stands above".
// Of two lines that are free to be read after last, which may be nil, the left
// is first unless precedes says otherwise.
func (f *flow) order(precedes func(right, left, last *line) bool) []*line {
	const rivals = 32 // bounds the work on a page of countless columns

	waiting := make(map[*line]int, len(f.lines)) // how many lines above are unread
	var free []*line                             // from left to right
	release := func(l *line) {
		i, _ := slices.BinarySearchFunc(free, l, func(a, b *line) int { return cmp.Compare(a.left, b.left) })
		free, waiting[l] = slices.Insert(free, i, l), 0
	}
	for _, l := range f.lines {
		if waiting[l] = len(l.above); waiting[l] == 0 {
			release(l)
		}
	}
	fromTop := slices.Clone(f.lines)
	slices.SortStableFunc(fromTop, func(a, b *line) int { return cmp.Compare(a.path[0].Y, b.path[0].Y) })

	var read []*line
	var last *line
	for len(read) < len(f.lines) {
		for ; len(free) == 0; fromTop = fromTop[1:] {
			if waiting[fromTop[0]] > 0 { // lines that cross wait for each other
				release(fromTop[0])
			}
		}
		i := 0
		for k := 1; k < min(len(free), rivals); k++ {
			if precedes(free[k], free[i], last) {
				i = k
			}
		}
		last = free[i]
		free, read = slices.Delete(free, i, i+1), append(read, last)
		for _, k := range last.below {
			if waiting[k.to]--; waiting[k.to] == 0 {
				release(k.to)
			}
		}
	}
	return read
}

// inHigherRow reports whether right is read before left in a table.
func (f *flow) inHigherRow(right, left, _ *line) bool {
	const drift, maxDrift = 0.02, 0.3 // A row may bend so much over a gap, up to so many spacings.
	return right.drop(left) > sameRow*f.spacing+min(maxDrift*f.spacing, drift*max(0, right.left-left.right))
}

// endsAbove reports whether right is read before left in running text: it is
// when it and the lines under it end above left, as the date of a letter does,
// or are only the ends of a few broken rows. A column that is being read is not left
// for a shorter one, though.
func (f *flow) endsAbove(right, left, last *line) bool {
	const longestWalk = 64
	continues := last != nil && f.follows(last, left)
	if !f.inHigherRow(right, left, last) {
		return false
	}
	for rows, beside := 1, false; rows < longestWalk; rows++ {
		beside = beside || !f.inHigherRow(right, left, last)
		if rows >= columnRows && (beside || continues) {
			return false
		}
		if len(right.below) == 0 {
			return !beside
		}
		next := right.below[0]
		if next.to.left <= left.right {
			return !beside || next.gap < nearGap*f.spacing
		}
		right = next.to
	}
	return false
}

// follows reports whether m stands close under l.
func (f *flow) follows(l, m *line) bool {
	drop := l.drop(m)
	return l.overlaps(m) && drop > 0 && drop < nearGap*f.spacing
}

// A block is the lines of one region, in reading order.
type block struct {
	zone  string
	lines []*line
}

// blocks cuts the reading order wherever it jumps, and where one column
// becomes several or several become one.
func (f *flow) blocks(zone string) []block {
	lines := f.order(f.endsAbove)
	if len(lines) == 0 {
		return nil
	}
	// A stretch is a part of the order without a jump.
	stretch, sizes := map[*line]int{lines[0]: 0}, []int{1}
	left, right := lines[0].left, lines[0].right
	for i := 1; i < len(lines); i++ {
		l, drop := lines[i], lines[i-1].drop(lines[i])/f.spacing
		reach := 2 * f.spacing
		if drop < -nearGap/2 || drop > nearGap || l.left > right+reach || l.right < left-reach {
			sizes, left, right = append(sizes, 0), l.left, l.right
		}
		left, right = min(left, l.left), max(right, l.right)
		stretch[l] = len(sizes) - 1
		sizes[len(sizes)-1]++
	}
	// spans reports whether l adjoins a column other than its own.
	spans := func(l *line, links []link) bool {
		return slices.ContainsFunc(links, func(k link) bool {
			return k.gap < nearGap*f.spacing && stretch[k.to] != stretch[l] && sizes[stretch[k.to]] >= columnRows
		})
	}
	var blocks []block
	start := 0
	for i := 1; i <= len(lines); i++ {
		if i == len(lines) || stretch[lines[i]] != stretch[lines[i-1]] || spans(lines[i-1], lines[i-1].below) || spans(lines[i], lines[i].above) {
			blocks, start = append(blocks, block{zone, lines[start:i]}), i
		}
	}
	return blocks
}
