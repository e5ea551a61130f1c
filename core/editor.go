package core

import (
	"context"
	"fmt"
	"image"
	"slices"
	"sync"

	"github.com/mistara-dev/mistara/core/page"
)

// An Editor owns a page while a person corrects it. It applies commands, makes
// polygons follow baselines, and keeps the steps for undo. It may be used by
// several goroutines.
//
// The pages and changes that it returns share their points with it, and these
// must not be written to.
type Editor struct {
	mu         sync.Mutex
	page       *page.Page // never written to: an edit replaces it
	undo, redo []Step     // the next of each is last
	polygons   polygonUpdater
}

// EditorOptions hold what an Editor needs besides the page.
type EditorOptions struct {
	// Picture returns the page's picture, which must not change afterwards. It is
	// first called when a command needs a polygon, and not again once it has succeeded.
	Picture func(context.Context) (image.Image, error)
	// History is what an earlier Editor of the same page returned, or the zero History.
	History History
}

// An Edit tells what a call of Do, Undo or Redo has done.
type Edit struct {
	page.Change
	// SelectLines and SelectRegions are the IDs that a person would work on
	// next, such as the pieces of a line that was cut.
	SelectLines   []string `json:"selectLines,omitempty"`
	SelectRegions []string `json:"selectRegions,omitempty"`
	CanUndo       bool     `json:"canUndo"`
	CanRedo       bool     `json:"canRedo"`
}

// OpenEditor prepares for edits of p, without a look at the picture. A line or a
// region whose ID is empty or repeated gets a new one.
func OpenEditor(p *page.Page, opts EditorOptions) (*Editor, error) {
	e := &Editor{page: withUniqueIDs(p), polygons: polygonUpdater{picture: opts.Picture}}
	if err := opts.History.check(e.page); err != nil {
		return nil, err
	}
	e.undo, e.redo = slices.Clone(opts.History.Undo), slices.Clone(opts.History.Redo)
	return e, nil
}

// Prepare analyses the picture now, which the first command that needs it would otherwise do.
func (e *Editor) Prepare(ctx context.Context) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	_, err := e.polygons.extract(ctx, e.page)
	return err
}

// Page returns the page as it is now.
func (e *Editor) Page() *page.Page {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.page.Clone()
}

// Do applies commands in order, as one step of the history. After an error e is
// as it was. Commands that change nothing add no step.
func (e *Editor) Do(ctx context.Context, commands ...Command) (Edit, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	p, selected := e.page, Edit{}
	for _, c := range commands {
		run := operations[c.Op]
		if run == nil {
			return Edit{}, fmt.Errorf("%w: there is no operation %.40q", ErrCommand, c.Op)
		}
		t := newTransaction(ctx, p, &e.polygons)
		err := t.check(&c)
		if err == nil {
			err = run(t, c)
		}
		if err == nil {
			err = t.finish()
		}
		if err != nil {
			return Edit{}, err
		}
		p, selected = t.Page, Edit{SelectLines: t.selectLines, SelectRegions: t.selectRegions}
	}
	edit := e.commit(p, len(commands) > 0 && commands[0].Amend)
	edit.SelectLines, edit.SelectRegions = selected.SelectLines, selected.SelectRegions
	return edit, nil
}

// commit makes p the page, in a new step or as part of the last.
func (e *Editor) commit(p *page.Page, amend bool) Edit {
	change := page.Diff(e.page, p)
	if change.Empty() {
		return e.edit(change)
	}
	start, step := e.page, Step{Redo: change}
	if last := len(e.undo) - 1; amend && last >= 0 && len(e.redo) == 0 {
		if earlier, err := e.undo[last].Undo.Apply(e.page); err == nil {
			start, step.Redo, e.undo = earlier, page.Diff(earlier, p), e.undo[:last]
		}
	}
	if step.Undo = page.Diff(p, start); !step.Undo.Empty() {
		e.undo = append(e.undo, step)
	}
	e.page, e.undo, e.redo = p, slices.Delete(e.undo, 0, max(0, len(e.undo)-maxSteps)), nil
	return e.edit(change)
}

func (e *Editor) edit(change page.Change) Edit {
	return Edit{Change: change, CanUndo: len(e.undo) > 0, CanRedo: len(e.redo) > 0}
}

// Undo takes back the last step, if there is one.
func (e *Editor) Undo() Edit {
	return e.replay(&e.undo, &e.redo, func(s Step) page.Change { return s.Undo })
}

// Redo repeats the step that was last undone, if there is one.
func (e *Editor) Redo() Edit {
	return e.replay(&e.redo, &e.undo, func(s Step) page.Change { return s.Redo })
}

// replay applies a change of the last step of from, and moves that step to to.
func (e *Editor) replay(from, to *[]Step, changeOf func(Step) page.Change) Edit {
	e.mu.Lock()
	defer e.mu.Unlock()
	last := len(*from) - 1
	if last < 0 {
		return e.edit(page.Change{})
	}
	step := (*from)[last]
	p, err := changeOf(step).Apply(e.page)
	if err != nil { // a stored history was damaged
		*from = nil
		return e.edit(page.Change{})
	}
	e.page, *from, *to = p, (*from)[:last], append(*to, step)
	edit := e.edit(changeOf(step))
	edit.SelectLines, edit.SelectRegions = lineIDs(edit.Lines), regionIDs(edit.Regions)
	return edit
}
