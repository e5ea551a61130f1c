package triage

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/atomicfile"
)

// An Entry is a page on a sheet.
type Entry struct {
	Name    string
	Preview string // the path of what WritePreview wrote; empty if the page has no result
	Problem string // why it has none
	Assessment
}

// urgency is highest for the page to look at first.
func (e Entry) urgency() float64 {
	switch {
	case e.Problem != "":
		return 2e9
	case e.MissesAll():
		return 1e9 + e.Corrections
	}
	return e.Corrections
}

//go:embed sheet.html
var sheetHTML string

// pagesInSection is how many pages the browser lays out at once.
const pagesInSection = 120

// WriteSheet sorts entries, worst first, and writes an HTML file that shows them.
func WriteSheet(path string, entries []Entry) error {
	slices.SortFunc(entries, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(b.urgency(), a.urgency()), strings.Compare(a.Name, b.Name))
	})
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return err
	}
	sheet, err := template.New("").Funcs(template.FuncMap{
		"percent": func(share float64) float64 { return 100 * share },
		"first":   func(section int) int { return section*pagesInSection + 1 },
		"last":    func(section int) int { return min(len(entries), (section+1)*pagesInSection) },
		"address": func(name string) (string, error) {
			name, err := filepath.Abs(name)
			if err == nil {
				name, err = filepath.Rel(dir, name)
			}
			return (&url.URL{Path: "./" + filepath.ToSlash(name)}).EscapedPath(), err
		},
	}).Parse(sheetHTML)
	if err != nil {
		return err
	}
	data := struct {
		Sections     [][]Entry
		Pages, Lines int
		Corrections  float64
	}{Sections: slices.Collect(slices.Chunk(entries, pagesInSection)), Pages: len(entries)}
	for _, e := range entries {
		data.Lines, data.Corrections = data.Lines+e.Lines, data.Corrections+e.Corrections
	}
	return atomicfile.Write(path, func(w io.Writer) error { return sheet.Execute(w, data) })
}
