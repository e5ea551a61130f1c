// Bench measures Mistara beside its peers, and prints a Markdown table.
//
//	go run ./cmd/internal/bench [-all] [ROW...]
//
// It runs from the top of the repository. The two sides of a row take turns, and
// the figure is the median of the rounds' ratios, so that a change in the
// machine's load meets both alike. Times are CPU time unless a row says so.
//
// It exits with 1 if a row could not be measured. A missed target is shown in
// the table and is no error.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
)

// A row measures one kind of work. Each has its own file.
type row struct {
	name    string
	measure func(context.Context, *workspace) ([]figure, error)
}

func rows() []row {
	return []row{
		{"network", networkRow},
		{"training", trainingRow},
		{"kraken", krakenRow},
		{"tesseract", tesseractRow},
		{"onepage", onePageRow},
		{"after", afterRow},
		{"browser-network", browserNetworkRow},
		{"browser-webgpu", browserWebGPURow},
		{"browser-pages", browserPagesRow},
		{"browser-workers", browserWorkersRow},
		{"viewer", viewerRow},
		{"viewer-memory", viewerMemoryRow},
		{"maxflow", maxFlowRow},
		{"decode", decodeRow},
		{"master", masterRow},
		{"batch", batchRow},
		{"cores", coresRow},
		{"largepage", largePageRow},
		{"growth", growthRow},
		methodRow("blur", 0.5),
		methodRow("siamese", 3),
		methodRow("gan", 10),
		methodRow("maskrcnn", 10),
		{"extract", extractRow},
	}
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var names []string
	for _, r := range rows() {
		names = append(names, r.name)
	}
	all := flag.Bool("all", false, "use every real page rather than a sample; takes many minutes")
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.Contains(names, name) {
			log.Printf("no row %q; there are %s", name, strings.Join(names, ", "))
			os.Exit(2)
		}
	}
	if flag.NArg() > 0 {
		names = flag.Args()
	}
	if !run(names, *all) {
		os.Exit(1)
	}
}

func run(names []string, all bool) (complete bool) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "mistara-bench-")
	if err != nil {
		log.Print(err)
		return false
	}
	defer os.RemoveAll(dir) //nolint:errcheck // It holds only scratch files.

	fmt.Print(tableHead)
	ws, complete := &workspace{dir: dir, all: all}, true
	for _, r := range rows() {
		if !slices.Contains(names, r.name) {
			continue
		}
		figures, err := r.measure(ctx, ws)
		for _, f := range figures {
			fmt.Println(f)
		}
		if err != nil {
			log.Printf("%s: %v", r.name, err)
			complete = false
		}
	}
	return complete
}
