package layout_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/internal/testenv"
	"github.com/mistara-dev/mistara/core/page"
)

// An orderScore counts pairs of consecutive lines of the annotated main text:
// those that are arranged in that order, and those with no other such line between.
type orderScore struct{ pairs, ordered, adjacent int }

func (s *orderScore) add(o orderScore) {
	s.pairs, s.ordered, s.adjacent = s.pairs+o.pairs, s.ordered+o.ordered, s.adjacent+o.adjacent
}

func (s orderScore) shares() (ordered, adjacent float64) {
	return float64(s.ordered) / float64(s.pairs), float64(s.adjacent) / float64(s.pairs)
}

// mainText returns the lines that are not annotated as notes, glosses, numbers,
// stamps or initials.
func mainText(p *page.Page) []page.Line {
	aside := map[string]bool{}
	for _, r := range p.Regions {
		aside[r.ID] = strings.Contains(r.Type, "Zone") && !strings.HasPrefix(r.Type, "MainZone") && r.Type != "TableZone"
	}
	return slices.DeleteFunc(slices.Clone(p.Lines), func(l page.Line) bool {
		return aside[l.Region] || strings.HasPrefix(l.Type, "Interlinear") || strings.HasPrefix(l.Type, "DropCapital")
	})
}

// scoreOrder arranges the annotated lines of p afresh and scores their order.
func scoreOrder(p *page.Page) orderScore {
	for i := range p.Lines {
		p.Lines[i].ID = strconv.Itoa(i)
	}
	text := mainText(p)
	arrange(p)
	places := make([]int, len(text))
	for i, l := range text {
		places[i] = slices.IndexFunc(p.Lines, func(m page.Line) bool { return m.ID == l.ID })
	}
	return scorePlaces(places)
}

// scorePlaces scores the places that the lines of the main text were given.
func scorePlaces(places []int) (s orderScore) {
	sorted := slices.Sorted(slices.Values(places))
	for i := 1; i < len(places); i++ {
		s.pairs++
		if places[i] > places[i-1] {
			s.ordered++
			if sorted[slices.Index(sorted, places[i])-1] == places[i-1] {
				s.adjacent++
			}
		}
	}
	return s
}

// annotated reads the truth of the development pages, by file name.
func annotated(t *testing.T) map[string]*page.Page {
	t.Helper()
	names, err := filepath.Glob(filepath.Join(testenv.Shared(t, "data/dev"), "*", "*.xml"))
	if err != nil || len(names) == 0 {
		t.Fatal("no pages: ", err)
	}
	pages := map[string]*page.Page{}
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		if pages[name], err = format.Read(data); err != nil {
			t.Fatal(name, err)
		}
		if filepath.Base(filepath.Dir(name)) == "aocp" {
			pages[name].Direction = page.RightToLeft
		}
	}
	return pages
}

// zigzags reports whether a page of two printed columns is annotated straight
// across the gutter, which is no reading order.
func zigzags(name string) bool {
	name = filepath.ToSlash(name)
	return strings.HasSuffix(name, "cossack/002.xml") || strings.HasSuffix(name, "cossack/003.xml")
}

func TestAnnotatedOrder(t *testing.T) {
	var all, sound orderScore
	for name, p := range annotated(t) {
		s := scoreOrder(p)
		checkRegions(t, p)
		if all.add(s); !zigzags(name) {
			sound.add(s)
		}
	}
	t.Logf("all pages: %+v; without the two that zigzag: %+v", all, sound)
	if ordered, _ := sound.shares(); math.IsNaN(ordered) || ordered < 0.95 {
		t.Errorf("%.3f of the pairs are in order, want 0.95", ordered)
	}
}
