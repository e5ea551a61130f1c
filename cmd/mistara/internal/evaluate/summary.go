package evaluate

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mistara-dev/mistara/core/metric"
)

// A summary is the figures of one page or of several. One that no page
// supports is nil.
type summary struct {
	Name          string   `json:"-"`
	Pages         int      `json:"pages"`
	Missing       int      `json:"missing"`
	BaselinePages int      `json:"baseline_pages"`
	InkPages      int      `json:"ink_pages"`
	Precision     *float64 `json:"cbad_p"`
	Recall        *float64 `json:"cbad_r"`
	F             *float64 `json:"cbad_f"`
	LineIU        *float64 `json:"line_iu"`
	PixelIU       *float64 `json:"pixel_iu"`
	Detection     *float64 `json:"icdar_dr"`
	Accuracy      *float64 `json:"icdar_ra"`
	FM            *float64 `json:"icdar_fm"`
	LineF         *float64 `json:"line_f"`
	Clean         *float64 `json:"clean"`
	Order         *float64 `json:"order"`
	LineZoneF     *float64 `json:"line_zone_f"`
	LineTypeF     *float64 `json:"line_type_f"`
	ZoneF         *float64 `json:"zone_f"`

	// Classes breaks the last three figures down by type.
	Classes map[string]map[string]classScore `json:"classes"`
	// Lines counts the true lines by verdict, and the false ones among the found.
	Lines map[metric.Verdict]int `json:"lines"`
	Curve []curvePoint           `json:"fm_curve,omitempty"`
}

type classScore struct {
	F    float64 `json:"f"`
	True int     `json:"true"`
}

type curvePoint struct {
	Threshold float64 `json:"threshold"`
	FM        float64 `json:"icdar_fm"`
}

var (
	verdicts        = []metric.Verdict{metric.Right, metric.Partial, metric.Split, metric.Merged, metric.Missed, metric.False}
	curveThresholds = []float64{0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99}
)

func (e *Evaluation) summarise(name string, pages ...*scored) summary {
	s := summary{Name: name, Pages: len(pages), Lines: map[metric.Verdict]int{}}
	count := func(n *int, yes bool) {
		if yes {
			*n++
		}
	}
	var results []metric.Result
	for _, p := range pages {
		results = append(results, p.Result)
		count(&s.Missing, p.missing)
		count(&s.BaselinePages, p.Baselines != nil)
		count(&s.InkPages, p.Ink != nil)
		for _, v := range verdicts {
			lines := p.Truth
			if v == metric.False {
				lines = p.Found
			}
			s.Lines[v] += len(slices.DeleteFunc(slices.Clone(lines), func(w metric.Verdict) bool { return w != v }))
		}
	}
	s.setLayout(metric.TotalLayout(results))
	baselines, ink := metric.Total(results)
	if baselines != nil {
		s.Precision, s.Recall, s.F = &baselines.Precision, &baselines.Recall, new(baselines.F())
	}
	if ink == nil {
		return s
	}
	detection, accuracy, fm := ink.FM(e.options.Threshold)
	s.LineIU, s.PixelIU, s.Detection, s.Accuracy, s.FM = &ink.LineIU, &ink.PixelIU, &detection, &accuracy, &fm
	if e.options.Curve {
		for _, threshold := range curveThresholds {
			_, _, fm := ink.FM(threshold)
			s.Curve = append(s.Curve, curvePoint{threshold, fm})
		}
	}
	return s
}

func (s *summary) setLayout(layout metric.LayoutScore) {
	s.Classes = map[string]map[string]classScore{}
	f := func(c metric.Count) *float64 {
		if c.True == 0 {
			return nil
		}
		return new(c.F())
	}
	meanF := func(figure string, counts metric.ClassCounts) *float64 {
		mean, ok := counts.MeanF()
		if !ok {
			return nil
		}
		s.Classes[figure] = map[string]classScore{}
		for name, c := range counts {
			if c.True > 0 {
				s.Classes[figure][name] = classScore{c.F(), c.True}
			}
		}
		return &mean
	}
	s.LineF, s.Clean, s.Order = f(layout.Lines), f(layout.Clean), f(layout.Order)
	s.LineZoneF, s.LineTypeF = meanF("line_zone_f", layout.LineZones), meanF("line_type_f", layout.LineTypes)
	s.ZoneF = meanF("zone_f", layout.Zones)
}

func (e *Evaluation) overall() summary { return e.summarise("overall", e.pages...) }

func (e *Evaluation) folders() []summary {
	groups := map[string][]*scored{}
	for _, p := range e.pages {
		groups[path.Dir(p.name)] = append(groups[path.Dir(p.name)], p)
	}
	var rows []summary
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		rows = append(rows, e.summarise(name, groups[name]...))
	}
	return rows
}

var columns = []string{
	"pages", "missing", "cbad_p", "cbad_r", "cbad_f", "line_iu", "pixel_iu", "icdar_dr", "icdar_ra", "icdar_fm",
	"line_f", "clean", "order", "line_zone_f", "line_type_f", "zone_f",
}

// Cells returns a text for each of columns.
func (s summary) Cells() []string {
	cells := []string{fmt.Sprint(s.Pages), fmt.Sprint(s.Missing)}
	for _, v := range []*float64{
		s.Precision, s.Recall, s.F, s.LineIU, s.PixelIU, s.Detection, s.Accuracy, s.FM,
		s.LineF, s.Clean, s.Order, s.LineZoneF, s.LineTypeF, s.ZoneF,
	} {
		cells = append(cells, figure(v))
	}
	return cells
}

func figure(v *float64) string {
	if v == nil {
		return "-"
	}
	return fmt.Sprintf("%.4f", *v)
}

// printable replaces the control characters of a file name, which would break a table.
func printable(name string) string {
	return strings.Map(func(r rune) rune { return max(r, ' ') }, name)
}

// newTable aligns columns in out, to which writing cannot fail.
func newTable(out *strings.Builder) *tabwriter.Writer {
	return tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
}

// flush finishes a table in out and copies it to w.
func flush(table *tabwriter.Writer, out *strings.Builder, w io.Writer) error {
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// WriteTable writes a row for each folder, or for each page with the worst
// first, and a row for all.
func (e *Evaluation) WriteTable(w io.Writer, byPage bool) error {
	title, rows, overall := "folder", e.folders(), e.overall()
	if byPage {
		title, rows = "page", nil
		for _, p := range e.worstFirst() {
			rows = append(rows, e.summarise(p.name, p))
		}
	}
	var out strings.Builder
	table := newTable(&out)
	fmt.Fprintf(table, "%s\t%s\n", title, strings.Join(columns, "\t"))
	for _, s := range append(rows, overall) {
		fmt.Fprintf(table, "%s\t%s\n", printable(s.Name), strings.Join(s.Cells(), "\t"))
	}
	var counts []string
	for _, v := range verdicts {
		counts = append(counts, fmt.Sprint(overall.Lines[v], " ", v))
	}
	fmt.Fprintf(table, "\nlines: %s\n", strings.Join(counts, ", "))
	for _, name := range slices.Sorted(maps.Keys(overall.Classes)) {
		var parts []string
		for _, class := range slices.Sorted(maps.Keys(overall.Classes[name])) {
			c := overall.Classes[name][class]
			parts = append(parts, fmt.Sprintf("%s %.3f (of %d)", class, c.F, c.True))
		}
		fmt.Fprintf(table, "%s: %s\n", name, strings.Join(parts, ", "))
	}
	if overall.Curve != nil {
		fmt.Fprint(table, "\nthreshold\ticdar_fm\n")
	}
	for _, p := range overall.Curve {
		fmt.Fprintf(table, "%.2f\t%.4f\n", p.Threshold, p.FM)
	}
	return flush(table, &out, w)
}

// WriteJSON writes the figures of all, of each folder and of each page.
func (e *Evaluation) WriteJSON(w io.Writer) error {
	document := struct {
		Version int                `json:"version"`
		Overall summary            `json:"overall"`
		Folders map[string]summary `json:"folders"`
		Pages   map[string]summary `json:"pages"`
	}{1, e.overall(), map[string]summary{}, map[string]summary{}}
	for _, s := range e.folders() {
		document.Folders[s.Name] = s
	}
	for _, p := range e.pages {
		document.Pages[p.name] = e.summarise(p.name, p)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(document)
}
