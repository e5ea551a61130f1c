package fcn

import (
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
)

// The signs of a sound line, which the maps give.
const (
	signAlways      = iota
	signBlob        // its mean chance, as a logit
	signBaseline    // the same along the baseline
	signWeakest     // the least chance of a blob line, away from the ends
	signInnerEnd    // the greatest chance of an end there, where it may be two lines
	signEnds        // the lesser of the chances of an end at its two ends
	signBeyond      // the greatest chance of a blob line just beyond them, where it may go on
	signLength      // log2 of its length in spacings
	signLengthShort // the same, up to 2
	signSize        // how many octaves its spacing is from the page's
	signSlant       // 0 if it runs as the page's lines do, 1 if across them
	signs
)

// confidenceWeights are a logistic regression of "cBAD finds the line right"
// on the signs, fitted with the default model on its training pages.
var confidenceWeights = [signs]float64{-1.28, 1.06, -0.04, 1.15, -0.88, 0.97, -0.87, -0.32, 0.55, -0.63, -2.13}

// confidence estimates the chance that a line needs no correction.
func confidence(m maps, l line, baseline geom.Polyline) float64 {
	sum := 0.0
	for i, sign := range signsOf(m, l, baseline) {
		sum += confidenceWeights[i] * sign
	}
	return logistic(sum)
}

func signsOf(m maps, l line, baseline geom.Polyline) [signs]float64 {
	logit := func(p float64) float64 { return math.Log((p + 0.01) / (1.01 - p)) }
	length := math.Log2(l.course.Length() / l.spacing)
	s := [signs]float64{
		signAlways: 1, signBlob: logit(meanChance(m, linemap.Blob, l.course)), signBaseline: logit(meanChance(m, linemap.Baseline, baseline)),
		signWeakest: 1, signEnds: 1, signLength: length, signLengthShort: min(length, 2),
		signSize:  math.Abs(math.Log2(l.spacing * linemap.Shrink / linemap.Spacing)),
		signSlant: math.Abs(l.course.Tangent(0, len(l.course)).Y),
	}
	guard := min(int(0.75/traceStep), (len(l.course)-1)/2)
	for i, p := range l.course[guard : len(l.course)-guard] {
		s[signWeakest] = min(s[signWeakest], m.chance(linemap.Blob, p))
		if i > 0 {
			s[signInnerEnd] = max(s[signInnerEnd], m.chance(linemap.End, p))
		}
	}
	for _, t := range tipsOf(m, []line{l}) {
		along := func(channel int, from, to float64) float64 {
			var chances []float64
			for d := from; d <= to; d += traceStep {
				chances = append(chances, m.chance(channel, t.at.Add(t.outward.Mul(d*l.spacing))))
			}
			return slices.Max(chances)
		}
		s[signEnds] = min(s[signEnds], along(linemap.End, -0.4, 0.15))
		s[signBeyond] = max(s[signBeyond], along(linemap.Blob, 0.4, 2))
	}
	return s
}
