package graphcut

import (
	"context"
	"math"
)

// Values of node.parent that are not arcs.
const (
	free     = -1 // in neither tree
	rooted   = -2 // joined directly to its terminal
	orphaned = -3 // cut off, and waiting to be adopted
)

const none = -1 // no node, or no arc

// pollEvery steps of the search take a fraction of a millisecond.
const pollEvery = 1 << 12

// MaxFlow returns the value of a maximum flow from the source to the sink,
// which is also the cost of a minimum cut. The flow stays in the graph: after
// more capacity is added, or after ctx ended the search, another call goes on
// from there.
//
// Two trees of unsaturated arcs grow from the terminals until they touch. Flow
// is pushed along that path, and the trees are repaired rather than built
// again (section 3 of the 2004 paper).
func (g *Graph) MaxFlow(ctx context.Context) (float64, error) {
	if g.err != nil {
		return 0, g.err
	}
	g.pack()
	g.plant()
	for step := 0; ; step++ {
		if step%pollEvery == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		p := g.front
		if p == none {
			return g.flow, nil
		}
		bridge := g.grow(p)
		if bridge == none {
			g.retire()
			continue
		}
		g.clock++
		g.augment(bridge)
		for i := 0; i < len(g.orphans); i++ { //nolint:intrange // adopt may add to them.
			g.adopt(g.orphans[i])
		}
		g.orphans = g.orphans[:0]
	}
}

// plant starts each tree with the nodes that its terminal can reach.
func (g *Graph) plant() {
	g.front, g.back, g.clock = none, none, 0
	for i := range g.size() {
		v := &g.nodes[i]
		v.parent, v.next, v.stamp = free, none, 0
		if v.supply != 0 {
			v.parent, v.depth, v.sink = rooted, 1, v.supply < 0
			g.activate(int32(i))
		}
	}
}

// activate puts p at the back of the queue, unless it is in it.
func (g *Graph) activate(p int32) {
	if g.nodes[p].next != none {
		return
	}
	g.nodes[p].next = p
	if g.front == none {
		g.front = p
	} else {
		g.nodes[g.back].next = p
	}
	g.back = p
}

// retire takes the front node off the queue.
func (g *Graph) retire() {
	v := &g.nodes[g.front]
	if v.next == g.front {
		g.front = none
	} else {
		g.front = v.next
	}
	v.next = none
}

// grow adds the free neighbours of p to its tree. If p touches the other tree,
// it returns the arc that leads from the source's tree to the sink's.
func (g *Graph) grow(p int32) (bridge int32) {
	nodes, arcs := g.nodes, g.arcs
	v := &nodes[p]
	if v.parent == free {
		return none
	}
	for i, end := v.first, nodes[p+1].first; i < end; i++ {
		a := &arcs[i]
		carrier := i // the direction in which flow would pass
		if v.sink {
			carrier = a.twin
		}
		if arcs[carrier].room == 0 {
			continue
		}
		switch w := &nodes[a.to]; {
		case w.parent == free:
			w.sink = v.sink
			w.hang(a.twin, p, v.stamp, v.depth+1)
			g.activate(a.to)
		case w.sink != v.sink:
			return carrier
		case w.stamp <= v.stamp && w.depth > v.depth:
			w.hang(a.twin, p, v.stamp, v.depth+1) // a way to the terminal that is no longer
		}
	}
	return none
}

func (v *node) hang(parent, above int32, stamp int64, depth int32) {
	v.parent, v.above, v.stamp, v.depth = parent, above, stamp, depth
}

// augment pushes as much flow as fits from the source over bridge to the sink.
// Nodes below a saturated arc become orphans.
func (g *Graph) augment(bridge int32) {
	nodes, arcs := g.nodes, g.arcs
	tail, head := arcs[arcs[bridge].twin].to, arcs[bridge].to

	amount := arcs[bridge].room
	v := &nodes[tail]
	for ; v.parent != rooted; v = &nodes[v.above] {
		if room := arcs[arcs[v.parent].twin].room; room < amount {
			amount = room
		}
	}
	w := &nodes[head]
	for ; w.parent != rooted; w = &nodes[w.above] {
		if room := arcs[w.parent].room; room < amount {
			amount = room
		}
	}
	amount = min(amount, v.supply, -w.supply)

	g.flow += amount
	g.push(bridge, amount)
	p := tail
	for ; nodes[p].parent != rooted; p = nodes[p].above {
		if g.push(arcs[nodes[p].parent].twin, amount) {
			g.orphan(p)
		}
	}
	if v.supply -= amount; v.supply == 0 {
		g.orphan(p)
	}
	for p = head; nodes[p].parent != rooted; p = nodes[p].above {
		if g.push(nodes[p].parent, amount) {
			g.orphan(p)
		}
	}
	if w.supply += amount; w.supply == 0 {
		g.orphan(p)
	}
}

func (g *Graph) push(i int32, amount float64) (saturated bool) {
	a := &g.arcs[i]
	a.room -= amount
	g.arcs[a.twin].room += amount
	return a.room == 0
}

func (g *Graph) orphan(p int32) {
	g.nodes[p].parent = orphaned
	g.orphans = append(g.orphans, p)
}

// adopt hangs the orphan p under the neighbour that is closest to its
// terminal. If there is none, p becomes free and its children orphans.
func (g *Graph) adopt(p int32) {
	nodes, arcs := g.nodes, g.arcs
	v := &nodes[p]
	first, end := v.first, nodes[p+1].first

	best, minDepth := int32(none), int32(math.MaxInt32)
	for i := first; i < end; i++ {
		if g.mayHang(v, i) {
			if depth := g.measure(arcs[i].to); depth < minDepth {
				best, minDepth = i, depth
			}
		}
	}
	if best != none {
		v.hang(best, arcs[best].to, g.clock, minDepth+1)
		return
	}

	v.parent = free
	for i := first; i < end; i++ {
		q := arcs[i].to
		if g.mayHang(v, i) {
			g.activate(q) // it may reach p again
		}
		if w := &nodes[q]; w.parent >= 0 && w.above == p {
			g.orphan(q)
		}
	}
}

// mayHang reports whether v's arc i leads to a node of the same tree, with room
// in the direction in which that tree carries flow.
func (g *Graph) mayHang(v *node, i int32) bool {
	a := &g.arcs[i]
	w := &g.nodes[a.to]
	if !v.sink {
		a = &g.arcs[a.twin]
	}
	return a.room > 0 && w.parent != free && w.sink == v.sink
}

// measure returns the depth of p, or math.MaxInt32 if it descends from an
// orphan. It stamps the way, so that the next walk along it stops early.
func (g *Graph) measure(p int32) int32 {
	nodes, depth := g.nodes, int32(0)
	v := &nodes[p]
	for ; v.stamp != g.clock; v = &nodes[v.above] {
		if v.parent == orphaned {
			return math.MaxInt32
		}
		if v.parent == rooted {
			v.stamp, v.depth = g.clock, 1
			break
		}
		depth++
	}
	depth += v.depth
	for v, d := &nodes[p], depth; v.stamp != g.clock; v, d = &nodes[v.above], d-1 {
		v.stamp, v.depth = g.clock, d
	}
	return depth
}
