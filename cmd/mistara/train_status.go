package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/mistara-dev/mistara/core/train"
)

// trainingStatus tells how a training goes: on one line that is redrawn on a
// terminal, and otherwise in a plain line now and then.
type trainingStatus struct {
	out      io.Writer
	terminal bool
	shown    time.Time
}

func newTrainingStatus(out io.Writer) *trainingStatus {
	file, ok := out.(*os.File)
	return &trainingStatus{out, ok && term.IsTerminal(int(file.Fd())), time.Now()}
}

func (s *trainingStatus) clear() {
	if s.terminal {
		fmt.Fprint(s.out, "\r\x1b[K")
	}
}

// print prints a line that stays.
func (s *trainingStatus) print(format string, args ...any) {
	s.clear()
	fmt.Fprintf(s.out, format+"\n", args...)
}

// update shows a line that the next replaces.
func (s *trainingStatus) update(format string, args ...any) {
	switch since := time.Since(s.shown); {
	case s.terminal && since > time.Second/5:
		s.clear()
		fmt.Fprintf(s.out, format, args...)
	case since > time.Minute/2:
		s.print(format, args...)
	default:
		return
	}
	s.shown = time.Now()
}

func (s *trainingStatus) watch() train.Watch {
	return train.Watch{
		Reading: func(done, pages int) { s.update("reading page %d of %d", done+1, pages) },
		Found: func(found train.Inventory) {
			for _, skip := range found.Skipped {
				s.print("skipped %s: %s", skip.File, skip.Reason)
			}
			lines := ""
			if found.Lines > 0 {
				lines = fmt.Sprintf(", with %d lines", found.Lines)
			}
			if found.Generated > 0 {
				lines += fmt.Sprintf(", and %d generated ones", found.Generated)
			}
			s.print("pages to learn from: %d%s; set aside: %d; skipped: %d", found.Pages, lines, len(found.Aside), len(found.Skipped))
			if found.Shared {
				s.print("only one page has lines, so it also scores the model, and the scores flatter it")
			}
		},
		Started: func(device string, step int) {
			if step > 0 {
				s.print("resuming at step %d", step)
			}
			s.print("training on %s", device)
		},
		Stepped: func(step int, loss, done float64, left time.Duration) {
			s.update("%3.0f%%  step %d  loss %.3f  %s left", 100*done, step, loss, left.Round(time.Second))
		},
		Scored: func(p train.Point) { s.print("step %d: %v", p.Step, p) },
	}
}
