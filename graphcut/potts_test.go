package graphcut

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func (p *Potts) randomise(r *rand.Rand, sites, labels int, value func() float64) {
	p.Sites, p.Pairs = make([][]Candidate, sites), nil
	for i := range p.Sites {
		for _, label := range r.Perm(labels)[:1+r.IntN(labels)] {
			p.Sites[i] = append(p.Sites[i], Candidate{1000*label - 1, value()})
		}
	}
	for range r.IntN(3 * sites) {
		p.Pairs = append(p.Pairs, Pair{r.IntN(sites), r.IntN(sites), value()})
	}
}

// energyOf is infinite if a site has a label that is not its candidate.
func (p *Potts) energyOf(labels []int) float64 {
	sum := 0.0
	for i, candidates := range p.Sites {
		k := slices.IndexFunc(candidates, func(c Candidate) bool { return c.Label == labels[i] })
		if k < 0 {
			return math.Inf(1)
		}
		sum += candidates[k].Cost
	}
	for _, pair := range p.Pairs {
		if labels[pair.A] != labels[pair.B] {
			sum += pair.Weight
		}
	}
	return sum
}

func (p *Potts) everyLabelling(labels []int, visit func([]int)) {
	if len(labels) == len(p.Sites) {
		visit(labels)
		return
	}
	for _, c := range p.Sites[len(labels)] {
		p.everyLabelling(append(labels, c.Label), visit)
	}
}

// isExpansion reports whether all sites that differ take one and the same label.
func isExpansion(from, to []int) bool {
	var taken []int
	for i := range from {
		if from[i] != to[i] {
			taken = append(taken, to[i])
		}
	}
	return len(slices.Compact(taken)) <= 1
}

func TestExpandMatchesBruteForce(t *testing.T) {
	var p Potts
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 2))
		count := 2 + r.IntN(3)
		p.randomise(r, 1+r.IntN(7), count, values(r, seed%2 == 0))
		labels, energy, err := p.Expand(t.Context())
		if err != nil || !(math.Abs(energy-p.energyOf(labels)) < 1e-9) {
			t.Fatalf("seed %d: energy %v, but the labels have %v; error %v", seed, energy, p.energyOf(labels), err)
		}
		p.everyLabelling(nil, func(other []int) {
			bound := p.energyOf(other)
			if count > 2 && !isExpansion(labels, other) {
				bound *= 2
			}
			if energy > bound+1e-9 {
				t.Fatalf("seed %d: %v has energy %v, but %v has %v", seed, labels, energy, other, p.energyOf(other))
			}
		})
	}
}

func TestExpandAllocatesOnlyItsResult(t *testing.T) {
	var p Potts
	r := rand.New(rand.NewPCG(1, 3))
	p.randomise(r, 500, 6, values(r, false))
	allocations := testing.AllocsPerRun(5, func() {
		if _, _, err := p.Expand(context.Background()); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > 1 {
		t.Errorf("%v allocations, want 1", allocations)
	}
}

func TestExpandRecoversFromCancellation(t *testing.T) {
	var p Potts
	r := rand.New(rand.NewPCG(1, 4))
	p.randomise(r, 200, 6, values(r, true))
	want, _, _ := p.Expand(t.Context())
	if _, _, err := p.Expand(&expiring{t.Context(), 2}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want it cancelled", err)
	}
	if got, _, err := p.Expand(t.Context()); err != nil || !slices.Equal(got, want) {
		t.Errorf("other labels after a cancelled run; error %v", err)
	}
}

func TestBadProblemsAreReported(t *testing.T) {
	two := [][]Candidate{{{1, 0}}, {{2, 0}}}
	for want, p := range map[string]*Potts{
		"site 1 has no candidate":         {Sites: [][]Candidate{{{1, 0}}, {}}},
		"site 0 has label 7 twice":        {Sites: [][]Candidate{{{7, 0}, {1, 0}, {7, 1}}}},
		"label 1 costs NaN at site 0":     {Sites: [][]Candidate{{{1, math.NaN()}}}},
		"pair 0 joins sites 0 and 2 of 2": {Sites: two, Pairs: []Pair{{0, 2, 1}}},
		"pair 0 has weight -1":            {Sites: two, Pairs: []Pair{{0, 1, -1}}},
	} {
		if _, _, err := p.Expand(t.Context()); err == nil || err.Error() != "graphcut: "+want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if labels, energy, err := new(Potts).Expand(t.Context()); len(labels) != 0 || energy != 0 || err != nil {
		t.Errorf("the empty problem gives %v, %v, %v", labels, energy, err)
	}
}
