package trainer

import (
	"math/rand/v2"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
)

// Most of a page teaches a trained model nothing. So it is run on the pages
// first, and mistakeShare of the patches show a place where it went wrong.
const mistakeShare = 0.35

// reviews reports whether the starting model is run on page i of so many. The pages are
// evenly spread, and so few that this takes a small part of the training's time.
func (o *Options) reviews(i, pages int) bool {
	const timePerPage, patchesPerPage = 6 * time.Second, 100
	count := int(o.Duration / timePerPage)
	if o.Steps > 0 {
		count = o.Steps * o.Batch / patchesPerPage
	}
	return (i+1)*count/pages > i*count/pages
}

// noteMistakes keeps the ends of the lines that a model got wrong. A false line counts
// only if the annotation is complete, as it may else be writing that was left out.
func (a *annotation) noteMistakes(found *page.Page, complete bool) {
	truth := a.asPage()
	verdicts := metric.Compare(&page.Page{Lines: truth.Lines}, found, nil)
	note := func(lines []page.Line, verdicts []metric.Verdict) {
		for i, verdict := range verdicts {
			if line := lines[i].Baseline; verdict != "" && verdict != metric.Right && (complete || verdict != metric.False) {
				a.mistakes = append(a.mistakes, line[0], line[len(line)-1])
			}
		}
	}
	note(truth.Lines, verdicts.Truth)
	note(found.Lines, verdicts.Found)
}

// adaptedRate lowers a learning rate in proportion to the share of wrong lines, if that is known.
func (p *pool) adaptedRate(rate float64) float64 {
	const minRate, fullShare = 0.00003, 0.3
	const placesPerLine = 4 // the ends of a true line and of a found one
	places, lines := 0, 0
	for _, c := range p.pages {
		if c.reviewed && !c.auxiliary {
			places, lines = places+len(c.mistakes), lines+len(c.labels)
		}
	}
	if lines == 0 {
		return rate
	}
	return min(rate, max(minRate, rate*float64(places)/placesPerLine/float64(lines)/fullShare))
}

// drawMistake picks a place where the starting model went wrong, with a chance of mistakeShare if there is any.
func (p *pool) drawMistake(r *rand.Rand) (_ *cachedPage, _ geom.Point, ok bool) {
	if p.mistakeChances[len(p.mistakeChances)-1] == 0 || !chance(r, mistakeShare) {
		return nil, geom.Point{}, false
	}
	c := p.pick(r, p.mistakeChances)
	return c, c.mistakes[r.IntN(len(c.mistakes))], true
}
