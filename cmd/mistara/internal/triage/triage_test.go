package triage

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/synth"
)

func TestAssess(t *testing.T) {
	g, err := synth.New(synth.Options{Kind: synth.Plain})
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(3) {
		picture, truth := g.Page(seed)
		n := len(truth.Lines)
		for _, missed := range []int{0, n / 2, n} {
			p := truth.Clone()
			p.Lines = p.Lines[missed:]
			a, err := Assess(t.Context(), picture, p, 0)
			share := float64(missed) / float64(n)
			if err != nil || a.Uncovered < 0.5*share || a.Uncovered > share+0.15 || a.Corrections < 0.4*float64(missed) || a.MissesAll() != (missed == n) {
				t.Errorf("page %d without %d of %d lines: %+v, %v", seed, missed, n, a, err)
			}
		}

		if a, err := Assess(t.Context(), picture, truth, 2.5); err != nil || a.Corrections != 2.5 {
			t.Errorf("page %d, with lines that the model omitted: %+v, %v", seed, a, err)
		}

		cut := truth.Clone()
		box := geom.Bounds(cut.Lines[2].Polygon)
		box.Max.X = (box.Min.X + box.Max.X) / 2
		cut.Lines[2].Polygon = box.Corners()
		if ids, err := LostInk(t.Context(), picture, truth, cut); err != nil || !slices.Equal(ids, []string{cut.Lines[2].ID}) {
			t.Errorf("page %d: the lines that lost ink are %v, %v", seed, ids, err)
		}
	}
}

func TestABlankPageMissesNothing(t *testing.T) {
	g, err := synth.New(synth.Options{Kind: synth.Blank})
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(4) {
		picture, truth := g.Page(seed)
		if a, err := Assess(t.Context(), picture, truth, 0); a != (Assessment{}) || err != nil {
			t.Errorf("page %d: %+v, %v", seed, a, err)
		}
	}
}

func TestSheet(t *testing.T) {
	dir := t.TempDir()
	entries := []Entry{
		{Name: "<good>", Preview: filepath.Join(dir, "out/a #1?.jpg"), Assessment: Assessment{Lines: 9, Corrections: 0.5}},
		{Name: "bad", Assessment: Assessment{Lines: 9, Corrections: 7}},
		{Name: "missed", Assessment: Assessment{Uncovered: 1, Corrections: 2}},
		{Name: "failed", Problem: "<script>"},
	}
	for i := range 300 {
		entries = append(entries, Entry{Name: fmt.Sprint("perfect ", i)})
	}
	name := filepath.Join(dir, "sheet.html")
	if err := WriteSheet(name, entries); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(name)
	html := string(data)
	if got := fmt.Sprint(regexp.MustCompile(`<bdi>[^<]*`).FindAllString(html, 4)); got != "[<bdi>failed <bdi>missed <bdi>bad <bdi>&lt;good&gt;]" {
		t.Errorf("the first pages are %s", got)
	}
	if strings.Contains(html, "<script>") || !strings.Contains(html, `src="./out/a%20%231%3F.jpg"`) || strings.Count(html, "<details open>") != 1 || strings.Count(html, "<details>") != 2 {
		t.Errorf("got\n%.3000s", html)
	}
}
