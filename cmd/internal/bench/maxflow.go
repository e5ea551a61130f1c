package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/mistara-dev/mistara/graphcut"
)

const gridSide = 512

// A cell has a pixel's capacities: from the source, to the sink, and to and from
// its neighbours on the right and below.
type cell struct{ Source, Sink, Right, Down float64 }

// visionGrid is the two-label segmentation of blobs in heavy noise, with weights
// that fall with contrast (Boykov and Jolly 2001). Whole numbers make the flow exact.
func visionGrid() []cell {
	r := rand.New(rand.NewPCG(1, 1))
	grey := make([]float64, gridSide*(gridSide+1))
	for i := range grey {
		x, y := float64(i%gridSide), float64(i/gridSide)
		grey[i] = 128 + math.Copysign(20, math.Sin(x/23+math.Sin(y/41))+math.Cos(y/17+x/67)) + 40*r.NormFloat64()
	}
	weight := func(a, b float64) float64 { return math.Round(10 + 50*math.Exp(-(a-b)*(a-b)/(2*60*60))) }
	cells := make([]cell, gridSide*gridSide)
	for i := range cells {
		v := grey[i]
		cells[i] = cell{math.Round(math.Abs(v - 148)), math.Round(math.Abs(v - 108)), weight(v, grey[i+1]), weight(v, grey[i+gridSide])}
	}
	return cells
}

// maxFlowRow times the solving alone. Ours includes sorting the edges by node,
// which Boost's compressed graph has done beforehand.
func maxFlowRow(ctx context.Context, ws *workspace) ([]figure, error) {
	cells := visionGrid()
	boost, err := startBoost(ctx, ws, cells)
	if err != nil {
		return nil, err
	}
	defer boost.close()

	var g graphcut.Graph
	var flow float64
	solve := inProcess(func() (err error) {
		flow, err = g.MaxFlow(ctx)
		return err
	})
	took, err := interleave(9, func() (time.Duration, error) {
		g.Reset(len(cells))
		for i, c := range cells {
			g.AddTerminals(i, c.Source, c.Sink)
			if (i+1)%gridSide != 0 {
				g.AddEdge(i, i+1, c.Right, c.Right)
			}
			if i+gridSide < len(cells) {
				g.AddEdge(i, i+gridSide, c.Down, c.Down)
			}
		}
		return solve()
	}, boost.round)
	if err != nil {
		return nil, err
	}
	if flow != boost.check {
		return nil, fmt.Errorf("our flow is %v and Boost's %v", flow, boost.check)
	}
	work := fmt.Sprintf("max-flow on a %d×%[1]d vision grid", gridSide)
	return []figure{{work: work, peer: boost.name, timings: took, minSpeed: 0.8}}, nil
}

func startBoost(ctx context.Context, ws *workspace, cells []cell) (*peer, error) {
	source, err := ws.source("maxflow.cpp")
	if err != nil {
		return nil, err
	}
	program := filepath.Join(ws.dir, "maxflow")
	if _, err := execute(exec.CommandContext(ctx, "g++", "-O3", "-march=native", "-DNDEBUG", "-o", program, source)); err != nil {
		return nil, fmt.Errorf("needs Debian's g++ and libboost-dev: %w", err)
	}
	data, err := binary.Append(nil, binary.NativeEndian, cells)
	if err != nil {
		return nil, err
	}
	grid, err := ws.write("grid", data)
	if err != nil {
		return nil, err
	}
	return startPeer(ctx, program, grid, strconv.Itoa(gridSide))
}
