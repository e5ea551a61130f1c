package graphcut_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mistara-dev/mistara/graphcut"
)

// A row of pixels is cut into ink and paper. The faint pixel inside the stroke
// stays ink, since two more borders would cost more than its colour does.
func ExampleGraph() {
	row := []float64{240, 230, 30, 20, 150, 25, 220, 250}

	var g graphcut.Graph
	g.Reset(len(row))
	for i, grey := range row {
		g.AddTerminals(i, 255-grey, grey) // the source is ink
		if i > 0 {
			g.AddEdge(i-1, i, 40, 40)
		}
	}
	cost, err := g.MaxFlow(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for i := range row {
		fmt.Print(map[bool]string{true: "#", false: "."}[g.SourceSide(i)])
	}
	fmt.Println("", cost)
	// Output: ..####.. 385
}

// A dot lies a little nearer to line 1, but follows the letter beside it to line 2.
func ExamplePotts() {
	problem := graphcut.Potts{
		Sites: [][]graphcut.Candidate{
			{{Label: 1, Cost: 0}},                      // a word on line 1
			{{Label: 1, Cost: 4}, {Label: 2, Cost: 5}}, // the dot
			{{Label: 1, Cost: 9}, {Label: 2, Cost: 1}}, // the letter
		},
		Pairs: []graphcut.Pair{{A: 0, B: 1, Weight: 0.5}, {A: 1, B: 2, Weight: 3}},
	}
	labels, energy, err := problem.Expand(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(labels, energy)
	// Output: [1 2 2] 6.5
}
