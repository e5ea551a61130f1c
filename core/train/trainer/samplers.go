package trainer

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/internal/parallel"
)

// samplers make the patches of a batch on several cores.
type samplers struct {
	own    []*sampler // by goroutine, made when first used
	create func() *sampler
}

// newSamplers returns samplers of patches with the given side, in most of which
// lines are spacing apart. With level, the lines of all of them are level.
func newSamplers(pages *pool, threads, side int, spacing float64, level bool) *samplers {
	return &samplers{make([]*sampler, threads), func() *sampler {
		s := newSampler(pages, side, spacing)
		s.level = level
		return s
	}}
}

// each calls do for each of so many patches. Their random numbers depend on nothing but the seed and the step.
func (s *samplers) each(seed uint64, step, patches int, do func(s *sampler, r *rand.Rand, i int) error) error {
	failures := make([]error, len(s.own))
	err := parallel.For(context.Background(), len(s.own), patches, func(worker, i int) {
		if s.own[worker] == nil {
			s.own[worker] = s.create()
		}
		failures[worker] = cmp.Or(failures[worker], do(s.own[worker], rand.New(rand.NewPCG(seed, uint64(step)<<16+uint64(i))), i))
	})
	return cmp.Or(err, cmp.Or(failures...))
}
