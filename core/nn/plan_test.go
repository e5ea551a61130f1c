package nn

import (
	"math/rand/v2"
	"testing"
)

// join stands for any operator: its result has a size of its own.
type join struct{ size int }

func (j join) Shape([]Shape) (Shape, error) { return Shape{1, 1, j.size, 1}, nil }

// TestPlanKeepsWhatIsStillNeeded walks through the passes of random graphs,
// stamping each tensor as it is written and checking it as it is read.
func TestPlanKeepsWhatIsStillNeeded(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		g, learn := &Graph{}, trial%2 == 0
		for v := range Value(1 + r.IntN(12)) {
			g.Add("", join{1 + r.IntN(300)}, v, Value(r.IntN(int(v)+1)))
		}
		p, err := NewPlan(g, Shape{1, 1, 100, 1}, learn)
		if err != nil {
			t.Fatal(err)
		}
		arena := make([]int, p.Size)
		touch := func(v Value, gradient, write bool) {
			offsets, stamp := p.Offsets, int(v)+1
			if gradient {
				offsets, stamp = p.Gradients, -stamp
			}
			for i := offsets[v]; i < offsets[v]+p.Shapes[v].Len(); i++ {
				if write {
					arena[i] = stamp
				} else if arena[i] != stamp {
					t.Fatalf("trial %d: tensor %d was overwritten by %d", trial, stamp, arena[i])
				}
			}
		}
		touch(Input, false, true)
		for i, node := range g.Nodes {
			touch(Value(i+1), false, true)
			for _, v := range node.In {
				touch(v, false, false)
			}
		}
		if !learn {
			continue
		}
		output, started := Value(len(g.Nodes)), map[Value]bool{}
		touch(output, true, true)
		touch(output, false, false)
		for out := output; out > Input; out-- {
			for _, v := range g.Nodes[out-1].In {
				touch(v, true, !started[v])
				started[v] = true
			}
			for _, v := range g.Nodes[out-1].In {
				touch(v, false, false)
			}
			touch(out, true, false)
		}
	}
}

func TestAChainNeedsRoomForTwoTensors(t *testing.T) {
	g := &Graph{}
	for v := range Value(20) {
		g.Add("", join{640}, v)
	}
	if p, err := NewPlan(g, Shape{1, 1, 640, 1}, false); err != nil || p.Size != 2*640 {
		t.Errorf("%+v, %v", p, err)
	}
}
