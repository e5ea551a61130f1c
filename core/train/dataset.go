package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"

	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/internal/writing"
)

// A dataset is the pages of a run: those to learn from, in a spool, and those set aside.
type dataset struct {
	spool spool
	pages []cachedPage
	// The chance of drawing one of the first i+1 pages: for a patch, and whole.
	patchChances, wholeChances []float64
	binarised                  bool // the pages are black and white
	colour                     bool // they are for a model with a page network
	aside                      []source
	asidePages                 []cachedPage
	closers                    []io.Closer
	Inventory
}

// An Inventory says what was found in the inputs.
type Inventory struct {
	Pages, Lines int      // to learn from; pages without labels have no Lines
	Aside        []string // the pages that score the model
	Shared       bool     // there is just one such page, and it is learnt from too
	Skipped      []Skip
}

func (d *dataset) Close() error {
	var err error
	for _, c := range d.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}

// load finds, decodes and labels the pages.
func (d *dataset) load(ctx context.Context, opts *Options) error {
	var sources []source
	for i, input := range opts.Inputs {
		files, closer, err := openInput(input)
		if err != nil {
			return err
		}
		d.closers = append(d.closers, closer)
		found, skipped := find(files, i, input, opts.method().bare)
		sources, d.Skipped = append(sources, found...), append(d.Skipped, skipped...)
	}
	d.spool.free, d.closers = opts.Memory, append(d.closers, &d.spool)

	pages, faults, failures := make([]cachedPage, len(sources)), make([]error, len(sources)), make([]error, opts.Threads)
	err := parallel.For(ctx, opts.Threads, len(sources), func(worker, i int) {
		if worker == 0 {
			opts.Watch.Reading(i, len(sources))
		}
		if failures[worker] == nil {
			pages[i], faults[i], failures[worker] = d.store(ctx, opts, sources[i])
		}
	})
	if err = cmp.Or(err, cmp.Or(failures...)); err != nil {
		return err
	}

	var usable []int
	for i, fault := range faults {
		if fault != nil {
			d.Skipped = append(d.Skipped, Skip{sources[i].name, fault.Error()})
		} else {
			usable = append(usable, i)
		}
	}
	return d.split(opts, sources, pages, usable)
}

// store puts a page in the spool. A fault is the page's own, and err ends the run.
func (d *dataset) store(ctx context.Context, opts *Options, s source) (c cachedPage, fault, err error) {
	picture, truth, fault := s.load()
	if fault != nil {
		return c, fault, nil
	} else if opts.method().bare {
		return d.spool.addBare(ctx, picture.Gray)
	}
	labels, spacing := labelPage(picture.Gray, truth)
	if len(labels) == 0 && !opts.KeepBlank {
		fault = errNoLines
	}
	if opts.method().seams {
		carveSeams(picture.Gray, labels)
	}
	if d.binarised {
		if picture.Gray, err = writing.BlackAndWhite(ctx, picture.Gray, 1); err != nil {
			return c, nil, err
		}
	}
	c, err = d.spool.cache(picture, d.colour, labels, labelZones(truth, labels), spacing)
	return c, fault, err
}

// An export often holds pages that nobody has yet worked on. To learn from
// them would teach the network to overlook text.
var errNoLines = errors.New("it has no line with a baseline or a polygon")

// maxAside bounds the time that a validation takes.
const maxAside = 24

// split sets aside a fifth of the pages with lines, and keeps the rest to learn from.
func (d *dataset) split(opts *Options, sources []source, pages []cachedPage, usable []int) error {
	candidates := slices.DeleteFunc(slices.Clone(usable), func(i int) bool { return len(pages[i].labels) == 0 && pages[i].text == 0 })
	if len(candidates) == 0 {
		return d.nothingUsable(opts)
	}
	count := min(maxAside, max(1, (len(candidates)+2)/5))
	// With shares, the other inputs are there to help the first.
	if first := sources[candidates[0]].input; len(opts.Shares) > 0 {
		own := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool { return sources[i].input != first })
		candidates, count = own, min(count, max(1, (len(own)+2)/5))
	}
	// The choice ignores the seed, so that all runs on these pages can be compared.
	r := rand.New(rand.NewPCG(0, 0))
	aside := map[int]bool{}
	for k := range count {
		from, to := k*len(candidates)/count, (k+1)*len(candidates)/count
		i := candidates[from+r.IntN(to-from)]
		d.Shared = len(candidates) == 1
		aside[i] = !d.Shared
		d.aside, d.Aside = append(d.aside, sources[i]), append(d.Aside, sources[i].name)
		d.asidePages = append(d.asidePages, pages[i])
	}

	// A page with much text is drawn more often, but not in proportion.
	weight := func(i int) float64 { return math.Sqrt(50 + pages[i].text) }
	usable = slices.DeleteFunc(usable, func(i int) bool { return aside[i] })
	chances := func(weight func(i int) float64) (cumulative []float64) {
		totals, sum := make([]float64, len(opts.Inputs)), 0.0
		for _, i := range usable {
			totals[sources[i].input] += weight(i)
		}
		for _, i := range usable {
			w := weight(i)
			if input := sources[i].input; len(opts.Shares) > 0 {
				w *= opts.Shares[input] / totals[input]
			}
			sum += w
			cumulative = append(cumulative, sum)
		}
		return cumulative
	}
	d.patchChances, d.wholeChances = chances(weight), chances(func(int) float64 { return 1 })
	for _, i := range usable {
		d.pages = append(d.pages, pages[i])
		d.Pages++
		d.Lines += len(pages[i].labels)
	}
	return nil
}

func (d *dataset) nothingUsable(opts *Options) error {
	where := strings.Join(opts.Inputs, ", ")
	missing, lacking := "no PAGE or ALTO file; training needs one beside each picture", "no page has both a picture and lines"
	if opts.method().bare {
		missing, lacking = "no picture", "no picture shows writing"
	}
	if len(d.Skipped) == 0 {
		return fmt.Errorf("%s: %s", where, missing)
	}
	return fmt.Errorf("%s: %s (%d skipped, such as %s: %s)",
		where, lacking, len(d.Skipped), d.Skipped[0].File, d.Skipped[0].Reason)
}

// draw picks a page to cut a patch from.
func (d *dataset) draw(r *rand.Rand) *cachedPage { return d.pick(r, d.patchChances) }

// drawWhole picks a page to show whole.
func (d *dataset) drawWhole(r *rand.Rand) *cachedPage { return d.pick(r, d.wholeChances) }

func (d *dataset) pick(r *rand.Rand, chances []float64) *cachedPage {
	return &d.pages[sort.SearchFloat64s(chances, r.Float64()*chances[len(chances)-1])]
}
