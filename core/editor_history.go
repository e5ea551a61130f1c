package core

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strconv"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

const (
	historyVersion = 1
	maxSteps       = 1000 // in memory
	// A History has at most so many steps in each direction. It ends sooner,
	// after at least one, when they hold maxStoredShapes lines and regions.
	maxStoredSteps, maxStoredShapes = 200, 20_000
)

// ErrHistory is wrapped by the error of OpenEditor for a History that it cannot
// use. The page itself still opens, without that History.
var ErrHistory = errors.New("the undo history cannot be used")

// A History is an Editor's steps, in a form that can be stored as JSON.
type History struct {
	Version int    `json:"version"`
	Digest  string `json:"digest"` // of the page from which the steps start
	Undo    []Step `json:"undo"`   // the next is last
	Redo    []Step `json:"redo"`
}

// A Step is one edit, in both directions.
type Step struct {
	Undo page.Change `json:"undo"`
	Redo page.Change `json:"redo"`
}

// History returns the latest steps, without ink.
func (e *Editor) History() History {
	e.mu.Lock()
	defer e.mu.Unlock()
	return History{historyVersion, digest(e.page), storedSteps(e.undo), storedSteps(e.redo)}
}

func storedSteps(steps []Step) []Step {
	stored, shapes := []Step{}, 0
	for _, s := range slices.Backward(steps) {
		if len(stored) == maxStoredSteps || shapes > maxStoredShapes {
			break
		}
		stored = append(stored, Step{s.Undo.WithoutInk(), s.Redo.WithoutInk()})
		shapes += len(s.Undo.Lines) + len(s.Undo.Regions) + len(s.Redo.Lines) + len(s.Redo.Regions)
	}
	slices.Reverse(stored)
	return stored
}

func (h History) check(p *page.Page) error {
	switch {
	case h.Version > historyVersion:
		return fmt.Errorf("%w: version %d needs a newer Mistara", ErrHistory, h.Version)
	case len(h.Undo)+len(h.Redo) > 0 && h.Digest != digest(p):
		return fmt.Errorf("%w: the page has changed since it was stored", ErrHistory)
	}
	return nil
}

// digest sums up the regions and lines of p, to the precision that a JSON file keeps.
func digest(p *page.Page) string {
	sum := fnv.New64a()
	var row []byte
	add := func(words []string, shapes ...[]geom.Point) {
		row = row[:0]
		for _, word := range words {
			row = append(append(row, word...), 0)
		}
		for _, v := range slices.Concat(shapes...) {
			row = strconv.AppendInt(append(row, ' '), int64(math.Round(100*v.X)), 36)
			row = strconv.AppendInt(append(row, ','), int64(math.Round(100*v.Y)), 36)
		}
		sum.Write(row)
	}
	for _, r := range p.Regions {
		add([]string{r.ID, r.Parent, r.Type, r.Text}, r.Polygon)
	}
	for _, l := range p.Lines {
		add([]string{l.ID, l.Region, l.Type, l.Text}, l.Baseline, l.Polygon)
	}
	return strconv.FormatUint(sum.Sum64(), 16)
}
