package layout

import "slices"

// SegmOnto's names for the zones.
const (
	mainZone   = "MainZone"
	marginZone = "MarginTextZone"
	tableZone  = "TableZone"
)

// typicalLength returns the length of the line that holds the median letter.
func (f *flow) typicalLength() float64 {
	lengths := make([]float64, len(f.lines))
	for i, l := range f.lines {
		lengths[i] = l.length
	}
	slices.Sort(lengths)
	half := totalLength(f.lines) / 2
	for _, length := range lengths {
		if half -= length; half <= 0 {
			return length
		}
	}
	return 0
}

// splitMargins parts the lines that lie beside the columns of long lines from
// those that lie within them.
func (f *flow) splitMargins() (text, margins []*line) {
	long := 0.5 * f.typicalLength()
	depth := make([]int, len(f.strips)) // how many long lines cross each strip
	for i, strip := range f.strips {
		for _, c := range strip {
			if c.length >= long {
				depth[i]++
			}
		}
	}
	deep := 1 + slices.Max(depth)/8
	for _, l := range f.lines {
		under := depth[f.strip(l.left) : f.strip(l.right)+1]
		if l.length >= long || under[len(under)/2] >= deep || len(f.lines) < 2*columnRows {
			text = append(text, l)
		} else {
			margins = append(margins, l)
		}
	}
	return text, margins
}

// isTable reports whether the flow has three or more columns of cells.
func (f *flow) isTable() bool {
	fullest := 0
	for _, strip := range f.strips {
		fullest = max(fullest, len(strip))
	}
	// A column is a peak in the number of lines a strip, with a valley after it.
	columns, valley := 0, 0
	var peak []crossing
	for _, strip := range append(slices.Clone(f.strips), nil) {
		if len(strip) > len(peak) {
			peak = strip
		}
		if valley = min(valley, len(strip)); 3*len(strip) <= len(peak) {
			if len(peak) >= max(columnRows, fullest/4, 2*valley) && f.areCells(peak) {
				columns++
			}
			peak, valley = strip, len(strip)
		}
	}
	return columns >= 3
}

// areCells reports whether most of a strip's lines are short and, unlike notes
// in a margin, no closer together than the page's lines.
func (f *flow) areCells(strip []crossing) bool {
	const longestCell, minGap = 4.5, 0.8 // spacings
	cells := 0
	for i, c := range strip[1:] {
		if c.length < longestCell*f.spacing && c.at-strip[i].at > minGap*f.spacing {
			cells++
		}
	}
	return 2*cells > len(strip)
}
