package layout_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/models"
)

// An orderScore counts pairs of consecutive lines of the annotated main text:
// those that are arranged in that order, and those with no other such line between.
type orderScore struct{ pairs, ordered, adjacent int }

func (s *orderScore) add(o orderScore) {
	s.pairs, s.ordered, s.adjacent = s.pairs+o.pairs, s.ordered+o.ordered, s.adjacent+o.adjacent
}

func (s orderScore) String() string {
	percent := 100 / float64(s.pairs)
	return fmt.Sprintf("%d pairs, %.1f%% in order, %.1f%% adjacent", s.pairs, float64(s.ordered)*percent, float64(s.adjacent)*percent)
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

// checkOrder scores every development page. Some are annotated to and fro across
// a gutter, so that no reading by columns could have all pairs.
func checkOrder(t *testing.T, score func(name string, truth *page.Page) orderScore) {
	t.Helper()
	var all orderScore
	for name, truth := range annotated(t) {
		all.add(score(name, truth))
	}
	if t.Log(all); all.pairs < 1000 || 100*all.ordered < 91*all.pairs {
		t.Errorf("%v, want 91%% in order", all)
	}
}

func TestOrderOfTrueLines(t *testing.T) {
	checkOrder(t, func(_ string, truth *page.Page) orderScore {
		defer checkRegions(t, truth)
		return scoreOrder(truth)
	})
}

// A true line takes the place of the found line that runs through its middle.
// One that was missed, or merged with another, is left out.
func TestOrderOfFoundLines(t *testing.T) {
	segmenter, err := core.New(core.Options{Model: models.Default(), Backend: "cpu"})
	if err != nil {
		t.Fatal(err)
	}
	defer segmenter.Close() //nolint:errcheck // The CPU has no device to fail.
	checkOrder(t, func(name string, truth *page.Page) orderScore {
		data, err := os.ReadFile(strings.TrimSuffix(name, ".xml") + ".jpg")
		if err != nil {
			t.Fatal(err)
		}
		picture, err := scan.Decode(data)
		if err != nil {
			t.Fatal(err)
		}
		found, err := segmenter.Segment(t.Context(), picture)
		if err != nil {
			t.Fatal(err)
		}
		found.Direction = truth.Direction
		arrange(found)
		checkRegions(t, found)
		var places []int
		for _, l := range mainText(truth) {
			if i := runsThrough(found.Lines, l.Baseline); i >= 0 && !slices.Contains(places, i) {
				places = append(places, i)
			}
		}
		return scorePlaces(places)
	})
}

// runsThrough returns the index of the line nearest to the middle of baseline, or −1.
func runsThrough(lines []page.Line, baseline geom.Polyline) int {
	if len(baseline) == 0 {
		return -1
	}
	points := baseline.Resample(5)
	middle, best, least := points[len(points)/2], -1, 12.0 // pixels, about a third of these pages' spacing
	for i, l := range lines {
		if d := l.Baseline.Nearest(middle).Dist(middle); d < least {
			best, least = i, d
		}
	}
	return best
}
