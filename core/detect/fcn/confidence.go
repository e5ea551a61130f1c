package fcn

import (
	stdmaps "maps"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
)

// confidence estimates the chance that a line needs no correction. weights are
// a logistic regression on its features. Without any, it is the mean chance of its blob line.
func confidence(features, weights map[string]float64) float64 {
	if len(weights) == 0 {
		return logistic(features["blob"])
	}
	sum := 0.0
	for _, name := range slices.Sorted(stdmaps.Keys(weights)) { // in one order, so that it rounds alike
		sum += weights[name] * features[name]
	}
	return logistic(sum)
}

// featuresOf returns what the maps tell of how sound a line is.
func featuresOf(m maps, l line, baseline geom.Polyline) map[string]float64 {
	logit := func(p float64) float64 { return math.Log((p + 0.01) / (1.01 - p)) }
	length := math.Log2(l.course.Length() / l.spacing) // in spacings
	f := map[string]float64{
		"bias": 1,
		// The mean chances along the blob line and the baseline.
		"blob": logit(meanChance(m, linemap.Blob, l.course)), "baseline": logit(meanChance(m, linemap.Baseline, baseline)),
		"weakest":  1, // the least chance of a blob line, away from the ends
		"innerEnd": 0, // the greatest chance of an end there, where it may be two lines
		"ends":     1, // the lesser of the chances of an end at its two ends
		"beyond":   0, // the greatest chance of a blob line just beyond them, where it may go on
		"length":   length, "shortLength": min(length, 2),
		"size":  math.Abs(math.Log2(l.spacing / m.unit)),        // how many octaves its spacing is from the page's
		"slant": math.Abs(l.course.Tangent(0, len(l.course)).Y), // 0 if it runs as the page's lines do, 1 if across them
	}
	guard := min(int(0.75/traceStep), (len(l.course)-1)/2)
	for i, p := range l.course[guard : len(l.course)-guard] {
		f["weakest"] = min(f["weakest"], m.chance(linemap.Blob, p))
		if i > 0 {
			f["innerEnd"] = max(f["innerEnd"], m.chance(linemap.End, p))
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
		f["ends"] = min(f["ends"], along(linemap.End, -0.4, 0.15))
		f["beyond"] = max(f["beyond"], along(linemap.Blob, 0.4, 2))
	}
	return f
}
