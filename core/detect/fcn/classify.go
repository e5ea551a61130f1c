package fcn

import (
	"context"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/page"
)

// What the classifiers' chances must exceed. They were
// chosen by line_f and zone_f on pages that no weight is learnt from.
const (
	joinedChance   = 0.6
	keptChance     = 0.65
	lineTypeChance = 0.35
)

// classify fills result with the lines that the model's classifiers join and keep, and with the zones.
func (s *search) classify(ctx context.Context, v view, m maps, result *detect.Result) (err error) {
	whole, seen := s.whole, linemap.ObservationsOf(ctx)
	if whole != nil {
		if whole, err = s.uprightOverview(ctx, v); err != nil {
			return err
		}
	}
	f := newFeatureMaps(v, m, whole, s.spec)
	lines := s.joinPieces(f, seen)
	index, classifier, types := newLineIndex(f, lines), mlp.NewPredictor(s.spec.Lines), s.spec.LineTypes
	var zoneChances [][]float64
	for i, l := range lines {
		under := baseline(m, l)
		g, features := v.guide(m, l, under), index.features(i, under)
		if classifier.See(features); seen != nil {
			seen.Lines = append(seen.Lines, linemap.LineObservation{Features: features, BlobLine: g.BlobLine, Baseline: g.Baseline, Spacing: g.Spacing})
		}
		if chance := classifier.Chance(linemap.Kept); chance < keptChance && !unmistakable(m, l, chance) {
			result.Omitted += classifier.Chance(linemap.Right)
			continue
		}
		var chances []float64
		for _, name := range f.classNames {
			chances = append(chances, classifier.Chance(name))
		}
		if own := chances[:len(types)]; len(own) > 0 {
			if g.Type = page.DefaultLine; slices.Max(own) > lineTypeChance {
				g.Type = types[slices.Index(own, slices.Max(own))]
			}
		}
		g.Confidence = min(classifier.Chance(linemap.Right), 1-l.closed.grave)
		result.Guides, zoneChances = append(result.Guides, g), append(zoneChances, chances[len(types):])
	}
	if whole != nil && len(s.spec.Zones) > 0 {
		newZoneMaps(v, m, whole, s.spec.Zones).assign(result, zoneChances)
	}
	return nil
}

// unmistakable reports whether a line is kept although the classifier, which has learnt from pages whose marginal notes
// were not all annotated, gives it too low a chance: it is long and the line network sure of it, or very long and in doubt.
func unmistakable(m maps, l line, chance float64) bool {
	const long, minBlob = 5, 0.85
	const veryLong, minChance = 8, 0.35
	length := l.course.Length() / l.spacing
	return length > long && meanChance(m, linemap.Blob, l.course) > minBlob || length > veryLong && chance > minChance
}

// joinPieces returns every line that might be kept. It adds to seen, unless that is nil.
func (s *search) joinPieces(f *featureMaps, seen *linemap.Observations) []line {
	pieces := findPieces(f.maps, len(s.spec.LineTypes))
	summary := f.summarise(slices.DeleteFunc(slices.Clone(pieces), func(l line) bool { return meanChance(f.maps, linemap.Blob, l.course) < minClearChance }))
	classifier, toPage := mlp.NewPredictor(s.spec.Links), f.view.mapsToPage(f.stride)
	var gaps []*judgedGap
	judged := map[[2]geom.Point]*judgedGap{}
	accept := func(a, b tip, g gap) (bool, float64) {
		key := [2]geom.Point{a.at, b.at}
		if judged[key] == nil {
			features := f.linkFeatures(a, b, g, summary)
			if classifier.See(features); seen != nil {
				ends := [2]geom.Polyline{transformed(a.near, toPage), transformed(b.near, toPage)}
				seen.Links = append(seen.Links, linemap.LinkObservation{Features: features, Ends: ends, Spacing: g.spacing * toPage.X.Len()})
			}
			judged[key] = &judgedGap{g, a.at, b.at, logit(classifier.Chance(linemap.Joined))}
			gaps = append(gaps, judged[key])
		}
		if z := judged[key].logit; z <= logit(joinedChance) {
			return false, logistic(z)
		}
		return true, logistic(-judged[key].logit)
	}
	// The first round only finds the gaps that matter, and judges each alone.
	j := newJoiner(f.maps, pieces)
	j.pair(accept)
	agreeAlongGutters(gaps)
	lines := j.join(f.maps, accept)
	const minLength = 0.2 // spacings
	return finishLines(f.maps, slices.DeleteFunc(lines, func(l line) bool { return l.course.Length() < minLength*l.spacing }))
}

// uprightOverview returns an overview at the angle of v, since zones are learnt on upright pages.
func (s *search) uprightOverview(ctx context.Context, v view) (*overview, error) {
	const maxSlant = 0.2 // radians
	if math.Abs(math.Remainder(v.angle-s.whole.angle, 2*math.Pi)) < maxSlant {
		return s.whole, nil
	}
	return s.firstOverview(ctx, s.picture, v.angle)
}
