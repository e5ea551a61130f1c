package fcn

import (
	"cmp"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
)

// A featureMaps is all that features of links and lines are taken from. The names
// of features are part of the format of models: a name may be added, and keeps its meaning.
type featureMaps struct {
	maps
	view    view
	whole   *overview   // nil without a page network
	toWhole geom.Affine // from maps to those of whole
	// The names of the classes of maps, and of those of whole.
	classNames, wholeNames []string
	spacing                float64 // of the main text
}

func newFeatureMaps(v view, m maps, whole *overview, spec *linemap.Spec) *featureMaps {
	f := &featureMaps{maps: m, view: v, whole: whole, classNames: spec.ClassOutputs(), spacing: cmp.Or(m.text.spacing/float64(m.stride), m.unit)}
	if whole != nil {
		f.toWhole = compose(whole.fromPage, v.mapsToPage(m.stride))
		for _, name := range f.classNames[len(spec.LineTypes):] {
			f.wholeNames = append(f.wholeNames, linemap.PagePrefix+name)
		}
	}
	return f
}

// addClasses adds both networks' mean logits along a course.
func (m *featureMaps) addClasses(f *mlp.Features, course geom.Polyline) {
	for k, z := range m.classes.logitsAlong(course, identity()) {
		f.Add(m.classNames[k], z/linemap.LogitScale)
	}
	if m.whole == nil {
		return
	}
	for k, z := range m.whole.classes.logitsAlong(course, m.toWhole) {
		f.Add(m.wholeNames[k], z/linemap.LogitScale)
	}
	text, paper := 0.0, 0.0
	for _, p := range course {
		pixel := m.whole.pixel(m.whole.index(m.toWhole.Apply(p)))
		text, paper = text+float64(pixel[linemap.Text]), paper+float64(pixel[linemap.Paper])
	}
	f.Add("page text", clamp(text/float64(len(course))/linemap.LogitScale, 2))
	f.Add("page paper", clamp(paper/float64(len(course))/linemap.LogitScale, 2))
}

func clamp(v, limit float64) float64 { return max(-limit, min(limit, v)) }

func logit(p float64) float64 { return math.Log((p + 0.01) / (1.01 - p)) }

// compress turns a signed length, in line spacings, into a feature that tells small ones apart best.
func compress(length float64) float64 {
	return math.Copysign(min(2, math.Log2(1+math.Abs(length))/2.5), length)
}

// A pageSummary describes the clear lines of a page, or its clear pieces.
type pageSummary struct {
	length     float64 // of the line that holds the median letter
	shortShare float64 // of lines under four spacings long
	count      int
	ink        ink
}

// minClearChance is the mean chance of a blob line that is most likely text.
const minClearChance = 0.66

func (m *featureMaps) summarise(sure []line) pageSummary {
	s := pageSummary{length: m.spacing, count: len(sure)}
	var lengths []float64
	var profile []ink
	total := 0.0
	for _, l := range sure {
		length := l.course.Length()
		if lengths, total = append(lengths, length), total+length; length < 4*m.spacing {
			s.shortShare += 1 / float64(len(sure))
		}
		profile = append(profile, m.inkProfile(l.course[len(l.course)/2:][:(len(l.course)+7)/8], l.spacing)...)
	}
	slices.Sort(lengths)
	for half := total / 2; half > 0; lengths = lengths[1:] {
		s.length, half = max(s.length, lengths[0]), half-lengths[0]
	}
	s.ink = inkOf(profile)
	return s
}

func (s pageSummary) add(f *mlp.Features, spacing float64) {
	f.Add("bias", 1)
	f.Add("usualLength", compress(s.length/spacing)-1.5)
	f.Add("shortShare", 2*s.shortShare)
	f.Add("count", math.Log2(float64(min(s.count, 400)+1))/3-1.7)
}
