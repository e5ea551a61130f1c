package cpu

import (
	"math"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// NewMuonLearner is NewLearner with Muon (Jordan et al. 2024) for the filters of hidden convolutions, which
// then move along their momentum made orthogonal. The first and last layers and the normalisations keep
// AdamW. A step is as large as one of AdamW (Liu et al. 2025), so the two share their rate and decay.
func NewMuonLearner(g *nn.Graph, heads []nn.Head, threads int) (nn.Learner, error) {
	t, err := NewTape(g, threads)
	if err != nil {
		return nil, err
	}
	t.muonColumns = map[*nn.Param]int{}
	for _, node := range g.Nodes {
		if c, ok := node.Op.(*nn.Conv); ok && c.Bias == nil && c.In%kernel.ColumnUnit == 0 && c.Out%kernel.ColumnUnit == 0 {
			t.muonColumns[c.Weights] = c.Out
		}
	}
	return &learner{t, heads}, nil
}

// updateMuon is one step of Muon for a matrix of so many columns.
func (w *worker) updateMuon(p *nn.Param, columns int, gradient []float32, o nn.AdamW) {
	const beta = 0.95
	const adamStep = 0.2 // the root mean square of a step of AdamW, in rates
	ahead := sized(&w.in, len(gradient))
	for i, g := range gradient {
		p.Momentum[i] = beta*p.Momentum[i] + (1-beta)*g + tiny
		ahead[i] = beta*p.Momentum[i] + (1-beta)*g
	}
	direction, longer := w.orthogonalise(ahead, columns), max(columns, len(gradient)/columns)
	w.term(p.Value, 1-o.Rate*o.Decay)
	w.term(direction, -o.Rate*adamStep*float32(math.Sqrt(float64(longer))))
	w.mix(p.Value, noFloor)
}

// orthogonalise brings the singular values of x, a matrix of n columns, to between about 0.7 and 1.2, by five
// steps of Newton and Schulz: x becomes x·(a + b·G + c·G²), with G = xᵀ·x. It overwrites x.
func (w *worker) orthogonalise(x []float32, n int) []float32 {
	const steps, a, b, c = 5, 3.4445, -4.7750, 2.0315
	rows, squares := len(x)/n, 0.0
	for _, v := range x {
		squares += float64(v) * float64(v)
	}
	w.term(x, float32(1/(math.Sqrt(squares)+1e-20)))
	w.mix(x, noFloor)
	next, gram, factor := sized(&w.out, len(x)), sized(&w.back, n*n), sized(&w.sums, n*n)
	for range steps {
		w.multiply(kernel.Product{C: gram, A: x, B: x, M: n, N: n, K: rows, RowA: 1, StepA: n, RowB: n, RowC: n})
		w.multiply(kernel.Product{C: factor, A: gram, B: gram, M: n, N: n, K: n, RowA: n, StepA: 1, RowB: n, RowC: n})
		w.term(gram, b)
		w.term(factor, c)
		w.mix(factor, noFloor)
		for i := range n {
			factor[i*n+i] += a
		}
		w.multiply(kernel.Product{C: next, A: x, B: factor, M: rows, N: n, K: n, RowA: n, StepA: 1, RowB: n, RowC: n})
		x, next = next, x
	}
	return x
}
