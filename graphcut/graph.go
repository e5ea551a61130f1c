// Package graphcut finds minimum cuts, and uses them to minimise the energy of
// a labelling.
//
// [Graph] computes a maximum flow by the algorithm of Boykov and Kolmogorov,
// "An Experimental Comparison of Min-Cut/Max-Flow Algorithms for Energy
// Minimization in Vision" (2004), which suits graphs with short paths between
// the terminals, such as grids of pixels. [Potts] gives labels to sites by the
// α-expansion of Boykov, Veksler and Zabih, "Fast Approximate Energy
// Minimization via Graph Cuts" (2001).
//
// Both keep their memory from one problem to the next, and neither may be used
// by two goroutines at once.
package graphcut

import (
	"fmt"
	"math"
	"slices"
)

// A Graph is a flow network: nodes numbered from 0, and two terminals, the
// source and the sink. It holds up to 2³¹−2 nodes and 2³⁰−1 edges. The zero
// Graph has no nodes; [Graph.Reset] gives it some.
//
// The methods that build a Graph return no error. The first bad argument is
// reported by [Graph.MaxFlow].
type Graph struct {
	nodes []node // with one more at the end, whose first closes the last node's arcs
	arcs  []arc  // grouped by the node that they leave
	added []edge // not yet among arcs
	flow  float64
	err   error

	front, back int32   // the queue of active nodes, linked by node.next
	orphans     []int32 // nodes whose arc to their parent was saturated
	clock       int64   // augmentations so far
}

type edge struct {
	a, b   int32
	ab, ba float64
}

// An arc is one direction of an edge.
type arc struct {
	room     float64 // residual capacity
	to, twin int32
}

type node struct {
	supply float64 // residual capacity from the source if positive, to the sink if negative
	stamp  int64   // the clock when depth was last known to be right
	first  int32   // index of its first arc
	parent int32   // the arc towards its tree's terminal, or free, rooted or orphaned
	above  int32   // the node at the other end of parent
	next   int32   // in the queue of active nodes: itself if last, none if not queued
	depth  int32   // arcs between it and its terminal
	sink   bool    // which tree it is in, unless it is free
}

// Reset empties g and gives it that many nodes. It keeps g's memory.
func (g *Graph) Reset(nodes int) {
	g.arcs, g.added, g.flow, g.err = g.arcs[:0], g.added[:0], 0, nil
	if nodes < 0 || nodes >= math.MaxInt32 {
		g.fail("cannot have %d nodes", nodes)
		nodes = 0
	}
	g.nodes = zeroed(g.nodes, nodes+1)
}

// AddTerminals adds capacity from the source to node n, and from n to the
// sink. A cut pays source if it leaves n with the sink, and sink if it leaves n
// with the source. Both must be finite, and may be negative.
func (g *Graph) AddTerminals(n int, source, sink float64) {
	if !g.has(n) || !finite(source) || !finite(sink) {
		g.fail("bad terminal capacities %v and %v at node %d of %d", source, sink, n, g.size())
		return
	}
	// What can go straight from the source through n to the sink goes now.
	v := &g.nodes[n]
	source += max(v.supply, 0)
	sink += max(-v.supply, 0)
	g.flow += min(source, sink)
	if v.supply = source - sink; !finite(v.supply) {
		g.fail("the terminal capacities of node %d overflow", n)
	}
}

// AddEdge adds capacity ab from node a to node b, and ba from b to a. Neither
// may be negative. An infinite capacity is never cut.
func (g *Graph) AddEdge(a, b int, ab, ba float64) {
	switch {
	case !g.has(a) || !g.has(b) || !(ab >= 0 && ba >= 0):
		g.fail("bad edge with capacities %v and %v between nodes %d and %d of %d", ab, ba, a, b, g.size())
	case len(g.added)+len(g.arcs)/2 >= math.MaxInt32/2:
		g.fail("too many edges")
	case a != b:
		g.added = append(g.added, edge{int32(a), int32(b), ab, ba})
	}
}

// SourceSide reports whether the minimum cut that [Graph.MaxFlow] found leaves
// node n with the source. Where several cuts are minimal, it describes the one
// with the fewest such nodes.
func (g *Graph) SourceSide(n int) bool {
	return g.has(n) && g.nodes[n].parent != free && !g.nodes[n].sink
}

func (g *Graph) size() int { return max(len(g.nodes)-1, 0) }

func (g *Graph) has(n int) bool { return n >= 0 && n < len(g.nodes)-1 }

func (g *Graph) fail(format string, args ...any) {
	if g.err == nil {
		g.err = fmt.Errorf("graphcut: "+format, args...)
	}
}

// pack sorts the added edges into arcs, so that the arcs of a node lie side by
// side in memory. Arcs of an earlier solution keep their residual capacity.
func (g *Graph) pack() {
	if len(g.added) == 0 {
		return
	}
	for i, a := range g.arcs {
		if twin := g.arcs[a.twin]; int32(i) < a.twin {
			g.added = append(g.added, edge{twin.to, a.to, a.room, twin.room})
		}
	}
	nodes := g.nodes
	for i := range nodes {
		nodes[i].first = 0
	}
	for _, e := range g.added {
		nodes[e.a].first++
		nodes[e.b].first++
	}
	for i := 1; i < len(nodes); i++ {
		nodes[i].first += nodes[i-1].first
	}
	// Each first now marks the end of its node's arcs; filling moves it to the start.
	g.arcs = resized(g.arcs, 2*len(g.added))
	for _, e := range slices.Backward(g.added) {
		nodes[e.a].first--
		nodes[e.b].first--
		i, j := nodes[e.a].first, nodes[e.b].first
		g.arcs[i], g.arcs[j] = arc{e.ab, e.b, j}, arc{e.ba, e.a, i}
	}
	g.added = g.added[:0]
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// resized returns n elements of any value, in the memory of s if they fit.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func zeroed[T any](s []T, n int) []T {
	s = resized(s, n)
	clear(s)
	return s
}
