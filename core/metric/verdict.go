package metric

import (
	"cmp"
	"slices"
)

// A Verdict says what became of a true line, or what a found line is worth.
type Verdict string

// The verdicts. The empty Verdict is for a line that could not be compared: it
// has no baseline, or no ink.
const (
	// Right lines come in pairs, each covering three quarters of the other.
	Right Verdict = "right"
	// Split is a true line that was found in pieces, or such a piece.
	Split Verdict = "split"
	// Merged is a found line that covers several true ones, or one of those.
	Merged Verdict = "merged"
	// Partial lines come in pairs, one of them too short, too long or astray.
	Partial Verdict = "partial"
	// Missed is a true line that was not found.
	Missed Verdict = "missed"
	// False is a found line that stands for no true one.
	False Verdict = "false"
)

// How much of a line another must cover.
const (
	rightShare   = 0.75 // DIVA's threshold for a correct line
	pieceShare   = 0.5  // for the line to be a piece of the other
	partialShare = 0.25
)

// An overlap is what a true and a found line have in common.
type overlap struct {
	truth, found      int
	recall, precision float64 // the shares of the true and of the found line
	score             float64 // by which lines are paired
	ink               int     // pixels, if the comparison is by ink
}

// A matching pairs true and found lines one to one.
type matching struct {
	truthCounts, foundCounts []bool // whether each line takes part
	overlaps, pairs          []overlap
}

func newMatching(truth, found int) *matching {
	return &matching{truthCounts: make([]bool, truth), foundCounts: make([]bool, found)}
}

// pair takes overlaps greedily, best score first, and the earlier among equals.
func (m *matching) pair() {
	slices.SortStableFunc(m.overlaps, func(a, b overlap) int { return cmp.Compare(b.score, a.score) })
	truthTaken, foundTaken := make([]bool, len(m.truthCounts)), make([]bool, len(m.foundCounts))
	for _, o := range m.overlaps {
		if o.score > 0 && !truthTaken[o.truth] && !foundTaken[o.found] {
			truthTaken[o.truth], foundTaken[o.found] = true, true
			m.pairs = append(m.pairs, o)
		}
	}
}

// verdicts gives each line the first verdict that fits, in the order of their
// declaration.
func (m *matching) verdicts() (truth, found []Verdict) {
	truth, found = make([]Verdict, len(m.truthCounts)), make([]Verdict, len(m.foundCounts))
	give := func(among []overlap, v Verdict, fits func(overlap) bool) {
		for _, o := range among {
			if fits(o) {
				truth[o.truth], found[o.found] = cmp.Or(truth[o.truth], v), cmp.Or(found[o.found], v)
			}
		}
	}
	give(m.pairs, Right, func(o overlap) bool { return min(o.recall, o.precision) >= rightShare })

	pieces, swallowed := make([]int, len(truth)), make([]int, len(found))
	isPiece := func(o overlap) bool { return o.precision >= pieceShare && truth[o.truth] != Right }
	for _, o := range m.overlaps {
		if isPiece(o) {
			pieces[o.truth]++
		}
		if o.recall >= pieceShare {
			swallowed[o.found]++
		}
	}
	give(m.overlaps, Split, func(o overlap) bool { return isPiece(o) && pieces[o.truth] > 1 })
	give(m.overlaps, Merged, func(o overlap) bool { return o.recall >= pieceShare && swallowed[o.found] > 1 })
	give(m.pairs, Partial, func(o overlap) bool { return min(o.recall, o.precision) >= partialShare })

	for i, counts := range m.truthCounts {
		if counts {
			truth[i] = cmp.Or(truth[i], Missed)
		}
	}
	for j, counts := range m.foundCounts {
		if counts {
			found[j] = cmp.Or(found[j], False)
		}
	}
	return truth, found
}
