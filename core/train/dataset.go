package train

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mistara-dev/mistara/core/internal/writing"
)

// A dataset is the pages of a run: those to learn from, in a spool, and those set aside.
type dataset struct {
	spool       *spool
	sheets      []sheet
	chances     []float64 // the chance of drawing one of the first i+1 sheets
	binarised   bool      // the sheets are black and white
	aside       []source
	asideSheets []sheet
	closers     []io.Closer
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
	var err error
	if d.spool, err = newSpool(); err != nil {
		return err
	}
	d.closers = append(d.closers, d.spool)

	sheets, faults, failures := make([]sheet, len(sources)), make([]error, len(sources)), make([]error, opts.Threads)
	var next atomic.Int64
	var wg sync.WaitGroup
	for t := range opts.Threads {
		wg.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(sources) && failures[t] == nil; i = int(next.Add(1)) - 1 {
				if t == 0 {
					opts.Watch.Reading(i, len(sources))
				}
				if failures[t] = ctx.Err(); failures[t] != nil {
					return
				}
				sheets[i], faults[i], failures[t] = d.store(ctx, opts, sources[i])
			}
		})
	}
	wg.Wait()
	for _, err := range failures {
		if err != nil {
			return err
		}
	}

	var usable []int
	for i, fault := range faults {
		if fault != nil {
			d.Skipped = append(d.Skipped, Skip{sources[i].name, fault.Error()})
		} else {
			usable = append(usable, i)
		}
	}
	return d.split(opts, sources, sheets, usable)
}

// store puts a page in the spool. A fault is the page's own, and err ends the run.
func (d *dataset) store(ctx context.Context, opts *Options, s source) (sh sheet, fault, err error) {
	picture, truth, fault := s.load()
	if fault != nil {
		return sh, fault, nil
	} else if opts.method().bare {
		return d.spool.addBare(ctx, picture)
	}
	labels, spacing := labelPage(picture, truth)
	if len(labels) == 0 && !opts.KeepBlank {
		fault = errNoLines
	}
	if opts.method().seams {
		carveSeams(picture, labels)
	}
	if d.binarised {
		if picture, err = writing.BlackAndWhite(ctx, picture, 1); err != nil {
			return sh, nil, err
		}
	}
	sh, err = d.spool.add(picture, labels, spacing)
	return sh, fault, err
}

// An export often holds pages that nobody has yet worked on. To learn from
// them would teach the network to overlook text.
var errNoLines = errors.New("it has no line with a baseline or a polygon")

// mostAside bounds the time that a validation takes.
const mostAside = 24

// split sets aside a fifth of the pages with lines, and keeps the rest to learn from.
func (d *dataset) split(opts *Options, sources []source, sheets []sheet, usable []int) error {
	candidates := slices.DeleteFunc(slices.Clone(usable), func(i int) bool { return sheets[i].lines == 0 && sheets[i].text == 0 })
	if len(candidates) == 0 {
		return d.nothingUsable(opts)
	}
	count := min(mostAside, max(1, (len(candidates)+2)/5))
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
		d.asideSheets = append(d.asideSheets, sheets[i])
	}

	// A page with much text is drawn more often, but not in proportion.
	weight := func(i int) float64 { return math.Sqrt(50 + sheets[i].text) }
	usable = slices.DeleteFunc(usable, func(i int) bool { return aside[i] })
	totals := make([]float64, len(opts.Inputs))
	for _, i := range usable {
		totals[sources[i].input] += weight(i)
	}
	sum := 0.0
	for _, i := range usable {
		w := weight(i)
		if input := sources[i].input; len(opts.Shares) > 0 {
			w *= opts.Shares[input] / totals[input]
		}
		sum += w
		d.sheets, d.chances = append(d.sheets, sheets[i]), append(d.chances, sum)
		d.Pages++
		d.Lines += sheets[i].lines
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

// draw picks a sheet.
func (d *dataset) draw(r *rand.Rand) *sheet {
	return &d.sheets[sort.SearchFloat64s(d.chances, r.Float64()*d.chances[len(d.chances)-1])]
}
