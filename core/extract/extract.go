// Package extract turns guides into lines: it gives each guide its ink, a
// polygon around that ink, and whichever of baseline and blob line it lacks.
//
// Ink is labelled by the energy of Kurar Barakat et al., "Text line extraction
// using fully convolutional network and energy minimization" (2021), section
// 4.2. Lengths are in line spacings unless they are called pixels.
//
// The same picture and guides give the same lines on every platform and with
// any number of threads. To that end each product is converted to float64
// before it is added, which keeps the compiler from fusing the two.
package extract

import (
	"context"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// Options tune extraction. The zero value is the default.
type Options struct {
	Threads int // the most goroutines to use; 0 means one for each core
	// Nearest replaces the energy by a simpler rule: a component that reaches
	// the bodies of two lines is cut midway, and any other joins the nearest.
	Nearest bool
	// Toplines makes each line's Baseline run along the heads of its letters.
	// [Lines] moves a detector's baselines there, and [Extractor.Cut] expects them there.
	Toplines bool
}

// Lines returns the lines of a detector's guides, in their order and without
// IDs. A guide on bare paper or on a ruler gives no line. Baselines keep their
// course and extent, in whole pixels. picture must have its origin at (0, 0).
func Lines(ctx context.Context, picture *image.Gray, guides []detect.Guide, opts Options) ([]page.Line, error) {
	lines, err := LinePerGuide(ctx, picture, guides, opts)
	return slices.DeleteFunc(lines, func(l page.Line) bool { return l.Polygon == nil }), err
}

// LinePerGuide is Lines, but leaves a line without a polygon where a guide gives none.
func LinePerGuide(ctx context.Context, picture *image.Gray, guides []detect.Guide, opts Options) ([]page.Line, error) {
	if len(guides) == 0 {
		return nil, ctx.Err()
	}
	s, err := NewExtractor(ctx, picture, guides, opts)
	if err != nil {
		return nil, err
	}
	s.detected = true
	lines, _, err := s.Cut(ctx, guides)
	return lines, err
}

// An Extractor keeps the ink of one picture and the lines last cut from it, so that
// changing a few guides costs little. It is not safe for concurrent use.
type Extractor struct {
	threads  int
	detected bool // guides are a detector's, not a person's
	toplines bool
	*ink

	tracks   []*track
	owner    []int32 // for each atom, an index into tracks, or noLine
	workers  []worker
	labeller labeller
}

// A worker is the memory with which one goroutine finishes lines.
type worker struct {
	outliner
	joiner
}

const noLine = -1

// NewExtractor finds the ink of picture, which must have its origin at (0, 0) and
// must not change afterwards. guides, which may be empty, only tell the scale
// and whether the ink is darker than the paper or lighter.
func NewExtractor(ctx context.Context, picture *image.Gray, guides []detect.Guide, opts Options) (*Extractor, error) {
	s := &Extractor{threads: opts.Threads, toplines: opts.Toplines, workers: make([]worker, parallel.Workers(opts.Threads))}
	s.labeller.nearest = opts.Nearest
	size := picture.Rect.Size()
	spacing, sure := pageSpacing(guides, size)
	if isNegative(picture, guides, spacing) {
		picture = inverted(picture)
	}
	runs, err := raster.Binarise(ctx, picture, int(spacing), s.threads)
	if err != nil {
		return nil, err
	}
	component, n := raster.Components(runs)
	if !sure {
		spacing = spacingFromLetters(spacing, guides, runs, component, n, size)
	}
	if s.ink, err = newInk(ctx, runs, component, n, picture, spacing, s.threads); err != nil {
		return nil, err
	}
	s.owner = slices.Repeat([]int32{noLine}, len(s.atoms))
	return s, nil
}

// Cut returns one line for each guide, and tells which of them differ from the
// last call's. It works only around the guides that have come or gone since.
// A baseline is kept as it is, but for what lies outside the picture and
// for thinning to 2048 points. A guide without points gives the zero Line. The lines' slices belong to s and must
// not be written to. After an error s is as it was.
func (s *Extractor) Cut(ctx context.Context, guides []detect.Guide) (lines []page.Line, changed []bool, err error) {
	tracks, moved := s.carryOver(guides)
	changed = make([]bool, len(guides))
	for i, t := range tracks {
		changed[i] = t == nil
	}
	if slices.Equal(tracks, s.tracks) {
		lines = make([]page.Line, len(guides))
		for i, t := range tracks {
			lines[i] = t.line
			lines[i].Confidence = guides[i].Confidence
		}
		return lines, changed, ctx.Err()
	}
	spacings := s.lineSpacings(guides, changed)
	err = parallel.For(ctx, s.threads, len(guides), func(_, i int) {
		if changed[i] {
			tracks[i] = s.newTrack(guides[i], spacings[i])
		}
	})
	if err != nil {
		return nil, nil, err
	}

	near := newGridIndex(s.ink, tracks)
	owner := make([]int32, len(s.owner))
	for a, old := range s.owner {
		owner[a] = noLine
		if old != noLine {
			owner[a] = moved[old]
		}
	}
	before := slices.Clone(owner)
	if err := s.labeller.label(ctx, near, s.unsettled(tracks, changed, moved), owner); err != nil {
		return nil, nil, err
	}
	for a, now := range owner {
		for _, i := range [...]int32{now, before[a]} {
			if now != before[a] && i != noLine {
				changed[i] = true
			}
		}
	}

	lines = make([]page.Line, len(guides))
	held := groupBy(owner, len(tracks))
	err = parallel.For(ctx, s.threads, len(tracks), func(w, i int) {
		t := tracks[i]
		lines[i] = t.line
		if changed[i] && t.course != nil {
			lines[i].Ink = s.workers[w].runsOf(s.ink, held.of(i))
			lines[i].Polygon = s.workers[w].outline(near, owner, i, held.of(i))
		}
		lines[i].Confidence = guides[i].Confidence
	})
	if err != nil {
		return nil, nil, err
	}
	for i, t := range tracks {
		t.line = lines[i]
	}
	s.tracks, s.owner = tracks, owner
	return lines, changed, nil
}

// carryOver returns the last call's track for each guide that has one, and for
// each of the last call's tracks its new index, or noLine.
func (s *Extractor) carryOver(guides []detect.Guide) (tracks []*track, moved []int32) {
	tracks, moved = make([]*track, len(guides)), slices.Repeat([]int32{noLine}, len(s.tracks))
	next := 0 // guides mostly keep their order
	for i, g := range guides {
		for k := range s.tracks {
			j := (next + k) % len(s.tracks)
			old := s.tracks[j].guide
			if moved[j] == noLine && old.Spacing == g.Spacing && slices.Equal(old.Baseline, g.Baseline) && slices.Equal(old.BlobLine, g.BlobLine) &&
				slices.Equal(old.Upper, g.Upper) && slices.Equal(old.Lower, g.Lower) {
				tracks[i], moved[j], next = s.tracks[j], int32(i), j+1
				break
			}
		}
	}
	return tracks, moved
}

// unsettled lists the components within reach of a track that has come or gone.
func (s *Extractor) unsettled(tracks []*track, come []bool, moved []int32) []int32 {
	reached := make([]bool, len(s.members.start)-1)
	mark := func(t *track) {
		s.eachNear(t, func(first, end int32) {
			for _, a := range s.atoms[first:end] {
				reached[a.component] = true
			}
		})
	}
	for i, t := range tracks {
		if come[i] {
			mark(t)
		}
	}
	for i, t := range s.tracks {
		if moved[i] == noLine {
			mark(t)
		}
	}
	components := make([]int32, 0, len(reached))
	for c, is := range reached {
		if is {
			components = append(components, int32(c))
		}
	}
	return components
}
