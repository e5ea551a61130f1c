package layout

import (
	"math"
	"slices"
)

// The weights of findRows, tuned on parish registers and notaries' indexes.
const (
	rowCost    = 0.4  // as a share of the columns
	tieCost    = 1.0  // of parting close lines in every column
	strikeCost = 0.25 // of an edge through a line of writing
	gapGain    = 0.03 // of a clear line spacing between two rows
	figureTie  = 0.25 // how much of a tie is left under a figure, which seldom runs on

	closeGap, wideGap = 0.9, 1.8 // in line spacings: between lines of one cell, and of two
)

// maxRowHeight is in line spacings.
const maxRowHeight = 16

// findRows numbers the rows. Rules are often faint or missing, so it goes by the
// writing: a row should have an entry in most columns, and its edges should not
// part lines that stand close. Dynamic programming finds the best edges.
func (g *grid) findRows() {
	slices.SortStableFunc(g.entries, byHeight)
	entries, weights, n := g.entries, g.columnWeights(), len(g.entries)
	edges := g.edgeScores(weights)
	// best[i] is the score of the first i entries, whose last row starts at start[i].
	best, start := slices.Repeat([]float64{math.Inf(-1)}, n+1), make([]int, n+1)
	best[0] = 0
	seen := make([]int, len(g.columns))
	for end := 1; end <= n; end++ {
		filled := 0.0
		for from := end - 1; from >= 0 && (from == end-1 || entries[end-1].y-entries[from].y < maxRowHeight*g.spacing); from-- {
			for c := entries[from].column; c <= entries[from].lastColumn; c++ {
				if seen[c] != end {
					seen[c], filled = end, filled+weights[c]
				}
			}
			if score := best[from] + edges[from] + filled - rowCost; score > best[end]+1e-9 {
				best[end], start[end] = score, from
			}
		}
	}
	rows := 0
	for end := n; end > 0; end = start[end] {
		rows++
	}
	for end := n; end > 0; end = start[end] {
		rows--
		for _, e := range entries[start[end]:end] {
			e.row = rows
		}
	}
}

// columnWeights sum to 1. A column that is mostly empty says little about rows.
func (g *grid) columnWeights() []float64 {
	weights := make([]float64, len(g.columns))
	for c, column := range g.columns {
		weights[c] = float64(len(column))
	}
	usual, sum := max(1, quantile(slices.Clone(weights), 1.0/3)), 0.0
	for c, count := range weights {
		weights[c] = min(1, count/usual)
		sum += weights[c]
	}
	for c := range weights {
		weights[c] /= sum
	}
	return weights
}

// edgeScores returns what it is worth to start a row at each of the entries, which are sorted by height.
func (g *grid) edgeScores(weights []float64) []float64 {
	// ties[i] changes the weight of the columns whose close lines an edge above entry i parts.
	ties, above := make([]float64, len(g.entries)+1), make([]int, len(g.columns))
	var wide, all float64
	for i, e := range g.entries {
		if k := above[e.column] - 1; k >= 0 {
			upper := g.entries[k]
			gap := (e.y - upper.y) / g.spacing
			tie := min(1, max(0, (wideGap-gap)/(wideGap-closeGap)))
			if all++; tie < 0.5 {
				wide++
			}
			if upper.length() < maxFigure*g.spacing && gap > sameLine {
				tie *= figureTie
			}
			ties[k+1] += tie * weights[e.column]
			ties[i+1] -= tie * weights[e.column]
		}
		for c := e.column; c <= e.lastColumn; c++ {
			above[c] = i + 1
		}
	}
	// Where nearly all lines stand close, each is a row, and closeness says nothing.
	cost, tied := tieCost*min(1, max(0, 6*(wide/max(1, all)-0.08))), 0.0
	scores := make([]float64, len(g.entries))
	for i := 1; i < len(scores); i++ {
		tied += ties[i]
		gap := (g.entries[i].y - g.entries[i-1].y) / g.spacing
		scores[i] = gapGain*min(gap, 2) - cost*tied - strikeCost*max(0, 1-gap/sameLine)
	}
	return scores
}
