package fcn

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// A model with classifiers has its ridges cut wherever a line might end, as
// they decide afterwards what is joined and kept.
const (
	// A ridge is followed from a point above faintSeed.
	faintSeed = 0.3
	// It is cut where the chance of an end comes within doubtMargin of that of a blob line.
	doubtMargin = 0.6
	// It is also cut where the mean of one of these changes by so much from one stretch to the next.
	blobChange = 0.25
	typeChange = 0.35
	// A stretch is so many line spacings.
	changeStretch = 1.5
)

// findPieces returns the ridges of the maps, cut more often than the lines end.
func findPieces(m maps, lineTypes int) (pieces []line) {
	const guard = int(0.5 / traceStep) // the least length of a piece that is cut off
	for _, ridge := range trace(m, faintSeed) {
		evidence, from := cutEvidence(m, ridge, lineTypes), 0
		for i := guard; i < len(evidence)-guard; i++ {
			if i-from >= guard && evidence[i] > 0 && evidence[i] == slices.Max(evidence[i-guard/2:i+guard]) {
				pieces, from = append(pieces, newLine(m, ridge.course[from:i:i])), i+1
			}
		}
		pieces = append(pieces, newLine(m, ridge.course[from:]))
	}
	return pieces
}

// cutEvidence is above 0 at the points of a ridge where it may be two lines.
func cutEvidence(m maps, ridge line, lineTypes int) []float64 {
	n := len(ridge.course)
	evidence, blob := make([]float64, n), make([]float64, n)
	for i, p := range ridge.course {
		blob[i] = m.chance(linemap.Blob, p)
		evidence[i] = m.chance(linemap.End, p) - blob[i] + doubtMargin
	}
	reach := int(changeStretch / traceStep)
	addChanges := func(values []float64, threshold float64) {
		sums := make([]float64, n+1)
		for i, v := range values {
			sums[i+1] = sums[i] + v
		}
		for i := reach; i <= n-reach; i++ {
			evidence[i] = max(evidence[i], math.Abs(sums[i+reach]-2*sums[i]+sums[i-reach])/float64(reach)-threshold)
		}
	}
	addChanges(blob, blobChange)
	for channel := range lineTypes {
		for i, p := range ridge.course {
			blob[i] = logistic(float64(m.classes.pixel(p)[channel]) / logitSteps)
		}
		addChanges(blob, typeChange)
	}
	return evidence
}
