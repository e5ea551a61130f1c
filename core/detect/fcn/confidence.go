package fcn

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// confidence estimates the chance that a line needs no correction, for a model
// without classifiers. weights are a logistic regression on its shapeFeatures.
func confidence(features mlp.Features, weights map[string]float64) float64 {
	sum := weights["bias"]
	for _, f := range features {
		sum += weights[f.Name] * float64(f.Value)
	}
	return logistic(sum)
}

// shapeFeatures returns what the maps tell of how sound a line is.
func shapeFeatures(m maps, l line, baseline geom.Polyline) (f mlp.Features) {
	// The least chance of a blob line away from the ends, and the greatest of an end, where it may be two lines.
	weakest, innerEnd := 1.0, 0.0
	guard := min(int(0.75/traceStep), (len(l.course)-1)/2)
	for i, p := range l.course[guard : len(l.course)-guard] {
		if weakest = min(weakest, m.chance(linemap.Blob, p)); i > 0 {
			innerEnd = max(innerEnd, m.chance(linemap.End, p))
		}
	}
	// The lesser of the chances of an end at its ends, and the greatest of a blob line just beyond, where it may go on.
	ends, beyond := 1.0, 0.0
	for _, t := range tipsOf(m, []line{l}) {
		along := func(channel int, from, to float64) (chance float64) {
			for d := from; d <= to; d += traceStep {
				chance = max(chance, m.chance(channel, t.at.Add(t.outward.Mul(d*l.spacing))))
			}
			return chance
		}
		ends, beyond = min(ends, along(linemap.End, -0.4, 0.15)), max(beyond, along(linemap.Blob, 0.4, 2))
	}
	length := math.Log2(max(traceStep, l.course.Length()/l.spacing))
	f.Add("blob", logit(meanChance(m, linemap.Blob, l.course)))
	f.Add("baseline", logit(meanChance(m, linemap.Baseline, baseline)))
	f.Add("weakest", weakest)
	f.Add("innerEnd", innerEnd)
	f.Add("ends", ends)
	f.Add("beyond", beyond)
	f.Add("length", length)
	f.Add("shortLength", min(length, 2))
	f.Add("size", math.Abs(math.Log2(l.spacing/m.unit)))           // how many octaves its spacing is from the page's
	f.Add("slant", math.Abs(l.course.Tangent(0, len(l.course)).Y)) // 0 if it runs as the page's lines do, 1 if across them
	return f
}
