package format

import (
	"slices"
	"strconv"
	"unicode/utf16"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A span is a group of a line's "custom" that tags a stretch of its text, as in
// `place {offset:5; length:6;}`. Transkribus counts units of UTF-16.

// moveSpans takes the spans out of each line whose text has changed or gone, and
// lists them in w.spans under the line that now has their words.
func (w *pageWriter) moveSpans() {
	w.spans = map[string][]string{}
	var changed []*page.Line
	unchanged := map[string]bool{}
	for i := range w.now.Lines {
		l := &w.now.Lines[i]
		if was := w.oldLines[l.ID]; was != nil && was.Text == l.Text {
			unchanged[l.ID] = true
		} else {
			changed = append(changed, l)
		}
	}
	for i := range w.was.Lines {
		was := &w.was.Lines[i]
		e := w.elements[was.ID]
		for name, span := range groups(e.attr("custom")) {
			if unchanged[was.ID] || property(span, name, "offset") == "" {
				continue
			}
			e.setOptional("custom", replaceGroup(e.attr("custom"), span, ""))
			id, from, to := findSpan(was, count(property(span, name, "offset")), count(property(span, name, "length")), changed)
			if id != "" {
				span = withProperty(withProperty(span, name, "offset", strconv.Itoa(from)), name, "length", strconv.Itoa(to-from))
				w.spans[id] = append(w.spans[id], span)
			} else if hasKey(w.now.ids, was.ID) {
				w.opts.losses.add("a " + name + " tag whose text was deleted")
			}
		}
	}
}

// findSpan returns the line and the stretch of its text that a stretch of was
// has become. id is empty if it is gone.
func findSpan(was *page.Line, offset, length int, changed []*page.Line) (id string, from, to int) {
	old := utf16.Encode([]rune(was.Text))
	start, end := min(offset, len(old)), min(offset+length, len(old))
	// The same letters with the most of their context, in a line at the same place.
	best := 0
	var own []uint16
	for _, l := range changed {
		if l.ID != was.ID && !geom.Bounds(l.Polygon).Overlaps(geom.Bounds(was.Polygon)) {
			continue
		}
		text := utf16.Encode([]rune(l.Text))
		if l.ID == was.ID {
			own = text
		}
		for i := 0; i+end-start <= len(text); i++ {
			if !slices.Equal(text[i:i+end-start], old[start:end]) {
				continue
			}
			before, after := commonSuffix(old[:start], text[:i]), commonPrefix(old[end:], text[i+end-start:])
			// A piece of a split line agrees up to its end, and a joined line has all of the old.
			whole := (before == min(start, i) || before > 2) && (after == min(len(old)-end, len(text)-i-end+start) || after > 2)
			if score := 1 + before + after; score > best && (whole || l.ID == was.ID && end-start > 2) {
				best, id, from, to = score, l.ID, i, i+end-start
			}
		}
	}
	if id != "" || own == nil {
		return id, from, to
	}
	// The stretch itself was edited. An end whose letter is gone reaches to the next letter that stayed.
	places := align(old, own)
	if start == end || places == nil {
		return "", 0, 0
	}
	if from = places[start]; from < 0 {
		from = slices.Max(append([]int{-1}, places[:start]...)) + 1
	}
	if to = places[end-1] + 1; to == 0 {
		if to = len(own); slices.Max(places[end-1:]) >= 0 {
			to = places[end+slices.IndexFunc(places[end:], func(place int) bool { return place >= 0 })]
		}
	}
	if from >= to {
		return "", 0, 0
	}
	return was.ID, from, to
}

// align returns the place in b of each letter of a that is in their longest common
// subsequence, and −1 for the others. It returns nil for texts far longer than a line.
func align(a, b []uint16) []int {
	const maxCells = 1 << 20
	stride := len(b) + 1
	if (len(a)+1)*stride > maxCells {
		return nil
	}
	common := make([]uint16, (len(a)+1)*stride) // of a[i:] and b[j:]
	for i := range slices.Backward(a) {
		for j := range slices.Backward(b) {
			if at := i*stride + j; a[i] == b[j] {
				common[at] = common[at+stride+1] + 1
			} else {
				common[at] = max(common[at+stride], common[at+1])
			}
		}
	}
	places := slices.Repeat([]int{-1}, len(a))
	for i, j := 0, 0; i < len(a) && j < len(b); {
		switch {
		case a[i] == b[j]:
			places[i], i, j = j, i+1, j+1
		case common[(i+1)*stride+j] >= common[i*stride+j+1]:
			i++
		default:
			j++
		}
	}
	return places
}

func commonPrefix(a, b []uint16) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

func commonSuffix(a, b []uint16) (n int) {
	for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	return n
}
