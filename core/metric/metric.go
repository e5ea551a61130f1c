// Package metric scores found text lines against ground truth.
//
//   - cBAD precision, recall and F compare baselines, within a quarter of the
//     local line spacing (Grüning et al. 2018, "READ-BAD").
//   - Line IU and Pixel IU compare the ink inside polygons (Simistira et al.
//     2017, the DIVA-HisDB competition).
//   - FM counts the lines whose ink matches up to an acceptance threshold (the
//     ICDAR handwriting segmentation contests).
//   - A [LayoutScore] counts whole lines, zones, types and the reading order.
//
// Coordinates are rounded to whole pixels first, as they are in a PAGE file.
package metric

import (
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A Result is the comparison of one page with its truth.
type Result struct {
	Baselines *BaselineScore // nil if the truth has no baselines
	Ink       *InkScore      // nil without ink, or if the truth has no polygons
	Layout    LayoutScore

	// Truth and Found have a verdict for each of the two pages' Lines. They go
	// by the baselines if the truth has any, and otherwise by the ink.
	Truth, Found []Verdict
}

// Compare scores found against truth. ink may be nil. A nil found stands for a
// result that is missing, and scores 0 throughout.
func Compare(truth, found *page.Page, ink *Mask) Result {
	missing := found == nil
	if missing {
		found = &page.Page{}
	}
	foundLines := found.Lines
	var overlaps []overlap // of the baselines
	var r Result
	var basis *matching
	if truePolygons := each(truth.Lines, polygonOf); ink != nil && anyOf(truePolygons, 1) {
		r.Ink, basis = scoreInk(truePolygons, each(foundLines, polygonOf), ink)
	}
	if trueBaselines := each(truth.Lines, baselineOf); anyOf(trueBaselines, 2) {
		r.Baselines, basis = scoreBaselines(trueBaselines, each(foundLines, baselineOf))
		if overlaps = basis.overlaps; missing {
			r.Baselines.Precision = 0
		}
	}
	r.Layout = scoreLayout(truth, found, overlaps)
	if basis == nil {
		basis = newMatching(len(truth.Lines), len(foundLines))
		for j := range foundLines {
			basis.foundCounts[j] = len(truth.Lines) == 0 // on a blank page every line is false
		}
	}
	r.Truth, r.Found = basis.verdicts()
	return r
}

// Total returns the scores of several pages as one. Precision, recall and the
// two IUs are means over pages, and FM pools the lines. A kind of score that no
// page has is nil.
func Total(results []Result) (baselines *BaselineScore, ink *InkScore) {
	var b BaselineScore
	var k InkScore
	var based, inked float64
	for _, r := range results {
		if s := r.Baselines; s != nil {
			based++
			b.Precision += s.Precision
			b.Recall += s.Recall
		}
		if s := r.Ink; s != nil {
			inked++
			k.LineIU += s.LineIU
			k.PixelIU += s.PixelIU
			k.trueLines += s.trueLines
			k.foundLines += s.foundLines
			k.matchScores = append(k.matchScores, s.matchScores...)
		}
	}
	if based > 0 {
		baselines = &BaselineScore{b.Precision / based, b.Recall / based}
	}
	if inked > 0 {
		k.LineIU, k.PixelIU = k.LineIU/inked, k.PixelIU/inked
		ink = &k
	}
	return baselines, ink
}

func baselineOf(l page.Line) geom.Polyline { return l.Baseline }
func polygonOf(l page.Line) geom.Polygon   { return l.Polygon }

func each[T any](lines []page.Line, part func(page.Line) T) []T {
	parts := make([]T, len(lines))
	for i, l := range lines {
		parts[i] = part(l)
	}
	return parts
}

// anyOf reports whether some shape has at least that many points.
func anyOf[S ~[]geom.Point](shapes []S, points int) bool {
	for _, s := range shapes {
		if len(s) >= points {
			return true
		}
	}
	return false
}

func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

func harmonic(a, b float64) float64 { return ratio(2*a*b, a+b) }
