package evaluate

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/metric"
)

// A change is the figures of the same pages in two runs.
type change struct {
	Before summary `json:"before"`
	After  summary `json:"after"`
}

// wrongLines counts the true lines that are not right, and the false ones.
func (s summary) wrongLines() (n int) {
	for verdict, count := range s.Lines {
		if verdict != metric.Right {
			n += count
		}
	}
	return n
}

func (c change) moreWrong() int { return c.After.wrongLines() - c.Before.wrongLines() }

// changesSince returns the change of all pages that both runs scored, and of
// each, those with the most new wrong lines first.
func (e *Evaluation) changesSince(before *Evaluation) (overall change, pages []change) {
	earlier := map[string]*scored{}
	for _, p := range before.pages {
		earlier[p.name] = p
	}
	var old, now []*scored
	for _, p := range e.pages {
		if q := earlier[p.name]; q != nil {
			old, now = append(old, q), append(now, p)
			pages = append(pages, change{e.summarise(p.name, q), e.summarise(p.name, p)})
		}
	}
	slices.SortStableFunc(pages, func(a, b change) int { return cmp.Compare(b.moreWrong(), a.moreWrong()) })
	return change{e.summarise("overall", old...), e.summarise("overall", now...)}, pages
}

// AddProblemsOf adds the warnings and failures of another run that e does not have.
func (e *Evaluation) AddProblemsOf(other *Evaluation) {
	for _, warning := range other.Warnings {
		if !slices.Contains(e.Warnings, warning) {
			e.Warnings = append(e.Warnings, warning)
		}
	}
	for _, failure := range other.Failures {
		if !slices.ContainsFunc(e.Failures, func(err error) bool { return err.Error() == failure.Error() }) {
			e.Failures = append(e.Failures, failure)
		}
	}
}

// WriteComparison writes a row for each page whose count of wrong lines differs
// from that in an earlier run, and then every figure of both runs.
func (e *Evaluation) WriteComparison(w io.Writer, before *Evaluation) error {
	overall, pages := e.changesSince(before)
	var out strings.Builder
	table := newTable(&out)
	better, worse := 0, 0
	fmt.Fprint(table, "page\twrong_before\twrong_after\tchange\tcbad_f_before\tcbad_f_after\n")
	for _, c := range pages {
		switch d := c.moreWrong(); {
		case d == 0:
			continue
		case d > 0:
			worse++
		default:
			better++
		}
		fmt.Fprintf(table, "%s\t%d\t%d\t%+d\t%s\t%s\n", printable(c.After.Name),
			c.Before.wrongLines(), c.After.wrongLines(), c.moreWrong(), figure(c.Before.F), figure(c.After.F))
	}
	fmt.Fprintf(table, "\npages: %d better, %d worse, %d with as many wrong lines\n\n", better, worse, len(pages)-better-worse)
	fmt.Fprint(table, "figure\tbefore\tafter\n")
	was, is := overall.Before.Cells(), overall.After.Cells()
	for i, name := range columns {
		fmt.Fprintf(table, "%s\t%s\t%s\n", name, was[i], is[i])
	}
	for _, v := range verdicts {
		fmt.Fprintf(table, "%s lines\t%d\t%d\n", v, overall.Before.Lines[v], overall.After.Lines[v])
	}
	return flush(table, &out, w)
}

// WriteComparisonJSON writes the figures of an earlier run and of this one, for all pages and for each.
func (e *Evaluation) WriteComparisonJSON(w io.Writer, before *Evaluation) error {
	overall, pages := e.changesSince(before)
	document := struct {
		Version int               `json:"version"`
		Overall change            `json:"overall"`
		Pages   map[string]change `json:"pages"`
	}{1, overall, map[string]change{}}
	for _, c := range pages {
		document.Pages[c.After.Name] = c
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(document)
}
