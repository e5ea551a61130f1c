package graphcut

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

// A network is what was told to a Graph, kept to price cuts independently.
type network struct {
	terminals [][2]float64
	edges     []edge
}

func (n *network) addRandom(r *rand.Rand, g *Graph, value func() float64) {
	size := len(n.terminals)
	for range r.IntN(2 * size) {
		i, source, sink := r.IntN(size), value()-2, value()-2
		g.AddTerminals(i, source, sink)
		n.terminals[i][0] += source
		n.terminals[i][1] += sink
	}
	for range r.IntN(4 * size) {
		a, b, ab, ba := r.IntN(size), r.IntN(size), value(), value()
		if r.IntN(20) == 0 {
			ab = math.Inf(1)
		}
		g.AddEdge(a, b, ab, ba)
		n.edges = append(n.edges, edge{int32(a), int32(b), ab, ba})
	}
}

func (n *network) cut(sourceSide func(int) bool) float64 {
	cost := 0.0
	for i, t := range n.terminals {
		if sourceSide(i) {
			cost += t[1]
		} else {
			cost += t[0]
		}
	}
	for _, e := range n.edges {
		switch a, b := sourceSide(int(e.a)), sourceSide(int(e.b)); {
		case a && !b:
			cost += e.ab
		case b && !a:
			cost += e.ba
		}
	}
	return cost
}

// values draws small whole numbers, which tie often, or fractions, which round.
func values(r *rand.Rand, whole bool) func() float64 {
	if whole {
		return func() float64 { return float64(r.IntN(6)) }
	}
	return func() float64 { return 6 * r.Float64() }
}

func TestMaxFlowMatchesBruteForce(t *testing.T) {
	var g Graph
	for seed := range uint64(1500) {
		r, whole := rand.New(rand.NewPCG(seed, 0)), seed%2 == 0
		size := 1 + r.IntN(9)
		n := network{terminals: make([][2]float64, size)}
		g.Reset(size)
		for round := range 2 { // the second adds to a solved graph
			n.addRandom(r, &g, values(r, whole))
			flow, err := g.MaxFlow(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			least, always := math.Inf(1), 0
			for set := range 1 << size {
				switch cost := n.cut(func(i int) bool { return set>>i&1 == 1 }); {
				case cost < least:
					least, always = cost, set
				case cost == least:
					always &= set
				}
			}
			if cost := n.cut(g.SourceSide); !(math.Abs(flow-least) < 1e-9 && math.Abs(cost-least) < 1e-9) {
				t.Fatalf("seed %d, round %d: flow %v and cut %v, want %v", seed, round, flow, cost, least)
			}
			for i := range size {
				if whole && g.SourceSide(i) != (always>>i&1 == 1) {
					t.Fatalf("seed %d: the source's side is not the smallest, at node %d", seed, i)
				}
			}
		}
	}
}

// grid has few terminals, so that its trees grow deep and break often.
func grid(g *Graph, side int, seed uint64) *network {
	r := rand.New(rand.NewPCG(seed, 1))
	n := &network{terminals: make([][2]float64, side*side)}
	g.Reset(side * side)
	for i := range side * side {
		if r.IntN(12) == 0 {
			n.terminals[i][r.IntN(2)] = float64(r.IntN(60))
			g.AddTerminals(i, n.terminals[i][0], n.terminals[i][1])
		}
		for _, j := range [2]int{i + 1, i + side} {
			if j < side*side {
				e := edge{int32(i), int32(j), float64(r.IntN(16)), float64(r.IntN(16))}
				g.AddEdge(i, j, e.ab, e.ba)
				n.edges = append(n.edges, e)
			}
		}
	}
	return n
}

// A flow that equals a cut proves both optimal.
func TestFlowEqualsCutOnLargeGrids(t *testing.T) {
	var g Graph
	for seed := range uint64(20) {
		n := grid(&g, 60, seed)
		flow, err := g.MaxFlow(t.Context())
		if cut := n.cut(g.SourceSide); err != nil || flow != cut || flow == 0 {
			t.Fatalf("seed %d: flow %v, cut %v, error %v", seed, flow, cut, err)
		}
	}
}

// expiring is a context that ends after it has been asked a number of times.
type expiring struct {
	context.Context
	polls int
}

func (e *expiring) Err() error {
	if e.polls--; e.polls < 0 {
		return context.Canceled
	}
	return nil
}

func TestMaxFlowStopsAndResumes(t *testing.T) {
	var g Graph
	n := grid(&g, 150, 1)
	if _, err := g.MaxFlow(&expiring{t.Context(), 3}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want it cancelled", err)
	}
	flow, err := g.MaxFlow(t.Context())
	if cut := n.cut(g.SourceSide); err != nil || flow != cut {
		t.Fatalf("flow %v, cut %v, error %v", flow, cut, err)
	}
}

func TestBadGraphsAreReported(t *testing.T) {
	for name, spoil := range map[string]func(*Graph){
		"negative size":     func(g *Graph) { g.Reset(-1) },
		"unknown node":      func(g *Graph) { g.AddTerminals(2, 1, 1) },
		"infinite terminal": func(g *Graph) { g.AddTerminals(0, math.Inf(1), 1) },
		"unknown end":       func(g *Graph) { g.AddEdge(0, -1, 1, 1) },
		"negative capacity": func(g *Graph) { g.AddEdge(0, 1, 1, -1) },
		"NaN capacity":      func(g *Graph) { g.AddEdge(0, 1, math.NaN(), 1) },
		"overflow": func(g *Graph) {
			g.AddTerminals(0, math.MaxFloat64, -math.MaxFloat64)
		},
	} {
		var g Graph
		g.Reset(2)
		spoil(&g)
		if _, err := g.MaxFlow(t.Context()); err == nil {
			t.Errorf("%s: no error", name)
		}
		g.Reset(2)
		if _, err := g.MaxFlow(t.Context()); err != nil {
			t.Errorf("%s: after Reset: %v", name, err)
		}
	}
	if flow, err := new(Graph).MaxFlow(t.Context()); flow != 0 || err != nil {
		t.Errorf("the zero Graph gives %v, %v", flow, err)
	}
}
