package trainer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/models"
)

func TestPatchesShowWhereTheStartingModelWentWrong(t *testing.T) {
	pages := slices.Clone(examples())
	pages[1].truth = pages[1].truth.Clone()
	deleted := geom.Bounds(pages[1].truth.Lines[5].Polygon).Grow(8).Corners()
	pages[1].truth.Lines = slices.Delete(pages[1].truth.Lines, 5, 6)
	opts := FineTuning(models.Default(), len(pages))
	opts.Duration, opts.Generated = time.Minute, -1
	p, r := &startOn(t, sourcesOf(pages), opts).data.pool, rand.New(rand.NewPCG(1, 1))
	drawn := 0
	for range 200 {
		if c, at, ok := p.drawMistake(r); ok {
			if drawn++; c != &p.pages[1] || !deleted.Contains(at) {
				t.Fatalf("%v is not on the line that was deleted", at)
			}
		}
	}
	if drawn < 40 || drawn > 100 {
		t.Errorf("%d of 200 patches show the mistake", drawn)
	}
}

func TestAShortTrainingReviewsFewPages(t *testing.T) {
	for duration, want := range map[time.Duration]int{time.Second: 0, time.Minute: 10, time.Hour: 100} {
		o, got := Options{Duration: duration}, 0
		for i := range 100 {
			if o.reviews(i, 100) {
				got++
			}
		}
		if got != want {
			t.Errorf("%v: %d of 100 pages, want %d", duration, got, want)
		}
	}
}

func TestTheRateFollowsTheShareOfWrongLines(t *testing.T) {
	for wrong, want := range map[int]float64{0: 0.00003, 15: 0.0005, 80: 0.001} {
		p := pool{pages: []cachedPage{{labels: make([]label, 100), mistakes: make([]geom.Point, 4*wrong), reviewed: true}, {labels: make([]label, 900)}}}
		if got := p.adaptedRate(0.001); math.Abs(got/want-1) > 0.01 {
			t.Errorf("with %d wrong lines of 100 the rate is %g, want %g", wrong, got, want)
		}
	}
}
