package trainer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
)

// A Point is the state of a training at one of its validations.
type Point struct {
	Step  int
	Loss  float64 // the recent mean; 0 at step 0
	Score metric.BaselineScore
	Pairs float64 // in place of Score for siamese: the share of pairs that are judged rightly
	// Corrections is the mean number on a page of lines and zones that are
	// missing or wrong, and of lines of the wrong type.
	Corrections float64
	// TypeErrors is the share of the zones and typed lines that is missing, false or of the wrong type.
	TypeErrors float64
}

// Merit is the figure by which a model is chosen, at most 1.
func (p Point) Merit() float64 {
	const typeWeight = 0.1
	return max(p.Score.F(), p.Pairs) - typeWeight*p.TypeErrors
}

// String gives the score in words.
func (p Point) String() string {
	if p.Pairs > 0 {
		return fmt.Sprintf("pair accuracy %.4f", p.Pairs)
	}
	text := fmt.Sprintf("cBAD F %.4f (precision %.4f, recall %.4f)", p.Score.F(), p.Score.Precision, p.Score.Recall)
	if p.Corrections > 0 {
		text += fmt.Sprintf(", %.1f corrections a page", p.Corrections)
	}
	return text
}

type pageScore struct {
	baselines   metric.BaselineScore
	corrections int
	typed       metric.Count // zones, and lines of a type that is not the default
}

// scorePage counts the types that spec has. spec may be nil.
func scorePage(trial Trial, spec *linemap.Spec) (s pageScore) {
	r := metric.Compare(trial.Truth, trial.Found, nil)
	if r.Baselines != nil {
		s.baselines = *r.Baselines
	}
	// One action mends a line that is both missed and wrongly found.
	mend := func(c metric.Count) int { return max(c.True, c.Found) - c.Right }
	if s.corrections = mend(r.Layout.Lines); spec == nil {
		return s
	}
	add := func(c metric.Count) {
		s.corrections += mend(c)
		s.typed = metric.Count{Right: s.typed.Right + c.Right, True: s.typed.True + c.True, Found: s.typed.Found + c.Found}
	}
	if slices.ContainsFunc(trial.Truth.Regions, func(r page.Region) bool { return slices.Contains(spec.Zones, className(r.Type)) }) {
		for _, class := range spec.Zones {
			add(matchBoxes(zoneBoxes(trial.Truth, class), zoneBoxes(trial.Found, class)))
		}
	}
	if slices.ContainsFunc(trial.Truth.Lines, func(l page.Line) bool { return className(l.Type) != "" }) {
		for _, class := range spec.LineTypes {
			add(metric.Compare(linesOfType(trial.Truth, class), linesOfType(trial.Found, class), nil).Layout.Lines)
		}
	}
	return s
}

func linesOfType(p *page.Page, class string) *page.Page {
	return &page.Page{Lines: slices.DeleteFunc(slices.Clone(p.Lines), func(l page.Line) bool { return className(l.Type) != class })}
}

func zoneBoxes(p *page.Page, class string) (boxes []geom.Rect) {
	for _, r := range p.Regions {
		if len(r.Polygon) > 2 && className(r.Type) == class {
			boxes = append(boxes, geom.Bounds(r.Polygon))
		}
	}
	return boxes
}

// matchBoxes counts the true boxes that have a found one of their own with an IoU of a half.
func matchBoxes(truth, found []geom.Rect) metric.Count {
	area := func(r geom.Rect) float64 { return math.Max(0, r.Max.X-r.Min.X) * math.Max(0, r.Max.Y-r.Min.Y) }
	c := metric.Count{True: len(truth), Found: len(found)}
	for _, t := range truth {
		if i := slices.IndexFunc(found, func(f geom.Rect) bool {
			both := area(geom.Rect{Min: geom.Pt(max(t.Min.X, f.Min.X), max(t.Min.Y, f.Min.Y)), Max: geom.Pt(min(t.Max.X, f.Max.X), min(t.Max.Y, f.Max.Y))})
			return 3*both >= area(t)+area(f)
		}); i >= 0 {
			c.Right, found = c.Right+1, slices.Delete(found, i, i+1)
		}
	}
	return c
}

func meanOf(scores []pageScore) (p Point) {
	pages, right, typed := float64(len(scores)), 0, 0
	for _, s := range scores {
		p.Score.Precision += s.baselines.Precision / pages
		p.Score.Recall += s.baselines.Recall / pages
		p.Corrections += float64(s.corrections) / pages
		right, typed = right+2*s.typed.Right, typed+s.typed.True+s.typed.Found
	}
	p.TypeErrors = float64(typed-right) / float64(cmp.Or(typed, 1))
	return p
}
