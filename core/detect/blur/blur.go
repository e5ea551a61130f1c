// Package blur finds text lines without a model, by the method of Lemaitre,
// Camillerapp and Coüasnon, "Handwritten text segmentation using blurred image"
// (2014). Section numbers in comments are that paper's.
//
// The ink is blurred along the lines, the dark ridges of the blur become line
// axes, and a grammar of the page joins axes and connected components into
// lines. Lengths are in line spacings, which are measured on the page, unless
// they are called pixels or cells. The constants were tuned for cBAD F on real
// and generated training pages.
package blur

import (
	"context"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
)

// Options configure a Detector. The zero value is the default.
type Options struct {
	Layout  string // one of Layouts; empty means the first
	Threads int    // the most goroutines to use; 0 means one for each core
}

// Layouts names the page grammars, the default first.
func Layouts() []string {
	names := make([]string, len(grammars))
	for i, g := range grammars {
		names[i] = g.name
	}
	return names
}

// A Detector finds lines that run within about 15° of level, and takes them to
// be upright. It may be used by several goroutines at once.
type Detector struct {
	grammar grammar
	threads int
}

// New returns a Detector, or an error if the layout is unknown.
func New(opts Options) (*Detector, error) {
	i := slices.Index(Layouts(), opts.Layout)
	if i < 0 && opts.Layout != "" {
		return nil, fmt.Errorf("unknown layout %q: want one of %s", opts.Layout, strings.Join(Layouts(), ", "))
	}
	return &Detector{grammars[max(i, 0)], opts.Threads}, nil
}

// Detect returns a guide with a blob line for each text line of picture.
func (d *Detector) Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]detect.Guide, error) {
	if progress == nil {
		progress = func(float64) {}
	}
	ink, err := writing.Find(ctx, picture, d.threads)
	if err != nil {
		return nil, err
	}
	progress(0.6)
	spacing, slope := ink.Measure()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	progress(0.7)
	var guides []detect.Guide
	if spacing > 0 {
		g := newGrid(ink, spacing, slope)
		guides = g.guides(d.grammar.lines(g, g.axes(), g.letters(ink)))
	}
	progress(1)
	return guides, ctx.Err()
}

// guides takes lines back to the picture.
func (g *grid) guides(lines []*axis) []detect.Guide {
	usual := typical(lines)
	guides := make([]detect.Guide, len(lines))
	for i, a := range lines {
		n := len(a.regions)
		// Each point is the mean of its surroundings: ascenders pull the ridge about.
		height := func(x int) float64 {
			const reach = 1.5 * across
			return (&axis{regions: a.regions[max(0, x-reach):min(n, x+reach)]}).mean().y
		}
		var line geom.Polyline
		steps := n/across + 1
		for s := range steps + 1 {
			x := n * s / steps
			line = append(line, g.pixel(geom.Pt(float64(a.x+x), height(x))))
		}
		// Short and faint lines are the likeliest to be wrong.
		weight := a.weight(usual)
		guides[i] = detect.Guide{BlobLine: line.Simplify(g.spacing / 40), Spacing: g.spacing, Confidence: weight / (weight + 2)}
	}
	return guides
}
