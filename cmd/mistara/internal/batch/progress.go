package batch

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
	"unicode"
)

// A progress tells a person how a batch goes: on a terminal with a bar, and
// otherwise with a line for each page.
type progress struct {
	w          io.Writer
	bar, quiet bool
	start      time.Time
	device     func() string

	mu                    sync.Mutex
	total                 int // counts an item as one page until it is open
	done, skipped, failed int
	stale, warned         int
	drawn                 time.Time // zero while no bar is on the screen
	only                  error     // the failure of a batch of one page
}

func newProgress(opts Options, items int) *progress {
	return &progress{w: opts.Stderr, bar: opts.Terminal, quiet: opts.Quiet, device: opts.Device, start: time.Now(), total: items}
}

func (p *progress) expect(more int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.total += more
	p.draw()
}

func (p *progress) seen() int { return p.done + p.skipped + p.failed + p.stale }

func (p *progress) add(o outcome) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, warning := range o.warnings {
		p.printLine("mistara: warning: %s: %s", o.name(), warning)
	}
	p.warned += len(o.warnings)
	switch {
	case o.err != nil && p.total == 1:
		p.failed, p.only = 1, fmt.Errorf("%s: %w", o.name(), o.err)
	case o.err != nil:
		if isStale(o.err) {
			p.stale++
		} else {
			p.failed++
		}
		p.printLine("mistara: %s: %v", o.name(), o.err)
	case o.page == nil:
		p.skipped++
	default:
		p.done++
		found := fmt.Sprintf("%s: %s in %.1f s", o.name(), count(len(o.page.Lines), "line"), o.took.Seconds())
		if o.from != "" {
			found = fmt.Sprintf("%s: %s from %s", o.name(), count(len(o.page.Lines), "line"), o.from)
		} else if p.total == 1 {
			found += p.where()
		}
		if !p.quiet && p.total == 1 {
			p.printLine("%s", found)
		} else if !p.quiet && !p.bar {
			p.printLine("[%d/%d] %s", p.seen(), p.total, found)
		}
	}
	p.draw()
}

// warn prints what concerns no single page.
func (p *progress) warn(warnings ...string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, warning := range warnings {
		p.printLine("mistara: warning: %s", warning)
	}
	p.warned += len(warnings)
}

func (p *progress) where() string {
	if p.device == nil {
		return ""
	}
	return " on " + p.device()
}

// printLine prints above the bar. A file's name cannot send commands to the terminal.
func (p *progress) printLine(format string, args ...any) {
	p.erase()
	fmt.Fprintln(p.w, strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, fmt.Sprintf(format, args...)))
}

// barLine is the room for the bar and its figures.
const barLine = 72

func (p *progress) erase() {
	if !p.drawn.IsZero() {
		fmt.Fprintf(p.w, "\r%*s\r", barLine, "")
		p.drawn = time.Time{}
	}
}

func (p *progress) draw() {
	if p.bar && !p.quiet && p.total > 1 && time.Since(p.drawn) > 100*time.Millisecond {
		fmt.Fprintf(p.w, "\r%-*s", barLine, p.barText(time.Since(p.start)))
		p.drawn = time.Now()
	}
}

func (p *progress) barText(elapsed time.Duration) string {
	const width = 30
	full := width * p.seen() / p.total
	text := fmt.Sprintf("%s%s %d/%d", strings.Repeat("█", full), strings.Repeat("░", width-full), p.seen(), p.total)
	if p.done > 0 { // pages that are skipped take no time, and say nothing of the rest
		left := elapsed / time.Duration(p.done) * time.Duration(p.total-p.seen())
		text += fmt.Sprintf("  %v left", left.Round(time.Second))
	}
	return text
}

// finish returns the batch's error, or else prints how it went.
func (p *progress) finish(stopped error) error {
	p.erase()
	summary := count(p.done, "page") + " done"
	if p.done > 0 {
		summary += fmt.Sprintf(" in %v%s", time.Since(p.start).Round(100*time.Millisecond), p.where())
	}
	if p.skipped > 0 {
		summary += fmt.Sprintf(", %d skipped (results exist; --force replaces them)", p.skipped)
	}
	if p.failed > 0 {
		summary += fmt.Sprintf(", %d failed", p.failed)
	}
	if p.stale > 0 {
		summary += fmt.Sprintf(", %d stale", p.stale)
	}
	if p.warned > 0 {
		summary += ", " + count(p.warned, "warning")
	}
	switch {
	case stopped != nil && p.total > 1:
		return fmt.Errorf("%w; %s; the same command goes on from here", stopped, summary)
	case stopped != nil:
		return stopped
	case p.only != nil:
		return p.only
	case p.failed+p.stale > 0:
		return errors.New(summary)
	case !p.quiet && (p.total != 1 || p.skipped > 0):
		p.printLine("%s", summary)
	}
	return nil
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
