package core_test

import (
	"image"
	"slices"
	"testing"

	"golang.org/x/image/draw"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/pagetest"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
)

// These are the faults that users of other segmenters report most. Each is tried
// with every method, on generated pages. Every result is also checked to have
// simple polygons that hold their baselines and lie in their regions.

var pitfallSeeds = []uint64{1, 2}

func baselines(p *page.Page, scale float64) []geom.Polyline {
	lines := make([]geom.Polyline, len(p.Lines))
	for i, l := range p.Lines {
		for _, point := range l.Baseline {
			lines[i] = append(lines[i], point.Mul(scale))
		}
	}
	return lines
}

// match returns the index of the line of p whose polygon holds most of ink, and
// how many pixels that is.
func match(p *page.Page, ink []page.Run) (line, pixels int) {
	for i, l := range p.Lines {
		if inside, _ := pagetest.Within(l.Polygon, ink); inside > pixels {
			line, pixels = i, inside
		}
	}
	return line, pixels
}

func TestLinesNeitherBreakNorJoin(t *testing.T) {
	for _, kind := range []synth.Kind{synth.Faded, synth.WideGaps, synth.TwoColumns, synth.Spread, synth.Margins} {
		for _, seed := range pitfallSeeds {
			picture, truth := generate(t, kind, seed)
			t.Run(string(kind), func(t *testing.T) {
				everyMethod(t, func(t subject) {
					// One line in twenty may go wrong, so that a new model need not be perfect.
					wrong := metric.Compare(truth, t.segment(picture, core.Options{}), nil).Truth
					for i, l := range truth.Lines {
						if main := l.Region == truth.Regions[0].ID; kind == synth.Margins && !main && wrong[i] != metric.Merged {
							wrong[i] = metric.Right // notes must only stay apart
						}
					}
					if wrong = slices.DeleteFunc(wrong, func(v metric.Verdict) bool { return v == metric.Right }); len(wrong) > 1+len(truth.Lines)/20 {
						t.Errorf("seed %d: of %d lines, these are wrong: %v", seed, len(truth.Lines), wrong)
					}
				})
			})
		}
	}
}

func TestMarksAndAscendersAreNotCutOff(t *testing.T) {
	for _, script := range []synth.Script{synth.Latin, synth.Greek} {
		g, err := synth.New(synth.Options{Kind: synth.Plain, Script: script})
		if err != nil {
			t.Fatal(err)
		}
		picture, truth := g.Page(1)
		everyMethod(t, func(t subject) {
			found, held, all := t.segment(picture, core.Options{}), 0, 0
			for _, l := range truth.Lines {
				_, pixels := match(found, l.Ink)
				_, area := pagetest.Within(l.Polygon, l.Ink)
				held, all = held+pixels, all+area
			}
			if held*1000 < all*995 {
				t.Errorf("%s: polygons hold %d of their lines' %d pixels", script, held, all)
			}
		})
	}
}

func TestColumnsAreReadOneAfterAnother(t *testing.T) {
	picture, _ := generate(t, synth.Spread, 1)
	everyMethod(t, func(t subject) {
		for direction, want := range map[page.Direction]string{page.LeftToRight: "LR", page.RightToLeft: "RL"} {
			found := t.segment(picture, core.Options{Direction: direction})
			var sides []byte
			for _, l := range found.Lines {
				sides = append(sides, "LR"[2*int(l.Baseline[0].Lerp(l.Baseline[len(l.Baseline)-1], 0.5).X)/found.Width])
			}
			if string(slices.Compact(slices.Clone(sides))) != want || found.Direction != direction {
				t.Errorf("%s: the lines are on the pages %s", direction, sides)
			}
		}
	})
}

func TestPagesWithoutTextHaveNoLines(t *testing.T) {
	for _, kind := range []synth.Kind{synth.Blank, synth.Chart} {
		for _, seed := range pitfallSeeds {
			picture, _ := generate(t, kind, seed)
			everyMethod(t, func(t subject) {
				p := t.segment(picture, core.Options{})
				p.Regions = slices.DeleteFunc(p.Regions, func(r page.Region) bool { return kind == synth.Chart && r.Type == page.DigitizationArtefactZone })
				if len(p.Lines) > 0 || len(p.Regions) > 0 {
					t.Errorf("%s, seed %d: lines along %v, and the regions %v", kind, seed, baselines(p, 1), p.Regions)
				}
			})
		}
	}
}

func TestResolutionDoesNotMatter(t *testing.T) {
	picture, _ := generate(t, synth.Plain, 1)
	everyMethod(t, func(t subject) {
		want := baselines(t.segment(picture, core.Options{}), 1)
		for _, halves := range []int{1, 4} {
			resized := image.NewGray(image.Rectangle{Max: picture.Rect.Size().Mul(halves).Div(2)})
			draw.BiLinear.Scale(resized, resized.Rect, picture, picture.Rect, draw.Src, nil)
			precision, recall := metric.Baselines(want, baselines(t.segment(resized, core.Options{}), 2/float64(halves)))
			if len(want) == 0 || min(precision, recall) < 0.95 {
				t.Errorf("at %d/2 of the size, precision is %.3f and recall %.3f", halves, precision, recall)
			}
		}
	})
}
