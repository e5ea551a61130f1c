// Package pagetest checks, for tests, what every result promises. It works by
// brute force and shares no code with what it checks.
package pagetest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// Check returns the first broken promise of p: one that Line checks, an ID that
// is missing or repeated, or a line that is not within its region.
func Check(p *page.Page) error {
	seen := map[string]bool{"": true}
	for _, l := range p.Lines {
		if seen[l.ID] {
			return fmt.Errorf("line ID %q is missing or repeated", l.ID)
		}
		seen[l.ID] = true
		if err := Line(l, p.Width, p.Height); err != nil {
			return fmt.Errorf("line %s: %w", l.ID, err)
		}
		i := slices.IndexFunc(p.Regions, func(r page.Region) bool { return r.ID == l.Region })
		if i < 0 || !holds(p.Regions[i].Polygon, closed(l.Polygon)) {
			return fmt.Errorf("line %s is not within its region %q", l.ID, l.Region)
		}
	}
	return nil
}

// Line checks that l's polygon is simple, has area, consists of whole pixels of
// the picture and holds the baseline, rounded or not, and that l's ink is sorted.
func Line(l page.Line, width, height int) error {
	g := l.Polygon
	if g.Area() <= 0 {
		return fmt.Errorf("polygon %v has no area", g)
	}
	for i, a := range g {
		if a != round(a) || a.X < 0 || a.Y < 0 || a.X > float64(max(1, width-1)) || a.Y > float64(max(1, height-1)) {
			return fmt.Errorf("%v is not a pixel of the picture", a)
		}
		b := g[(i+1)%len(g)]
		for j, c := range g {
			onEdge := j != i && j != (i+1)%len(g) && side(a, b, c) == 0 && c.Sub(a).Dot(c.Sub(b)) <= 0
			if d := g[(j+1)%len(g)]; onEdge || side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0 {
				return fmt.Errorf("polygon meets itself between %v and %v", a, b)
			}
		}
	}
	whole := slices.Clone(l.Baseline)
	for i, p := range whole {
		whole[i] = round(p)
	}
	if whole.Length() == 0 || !holds(g, l.Baseline) || !holds(g, whole) {
		return fmt.Errorf("baseline %v is not a line within %v", l.Baseline, g)
	}
	for i, r := range l.Ink {
		if r.X0 >= r.X1 || i > 0 && (l.Ink[i-1].Y > r.Y || l.Ink[i-1].Y == r.Y && l.Ink[i-1].X1 >= r.X0) {
			return errors.New("ink is not sorted")
		}
	}
	return nil
}

// Within returns how many pixels of ink have their centre in g, and how many there are.
func Within(g geom.Polygon, ink []page.Run) (inside, all int) {
	box := geom.Bounds(g)
	for _, r := range ink {
		for x := r.X0; x < r.X1; x++ {
			p := geom.Pt(float64(x)+0.5, float64(r.Y)+0.5)
			if all++; box.Overlaps(geom.Rect{Min: p, Max: p}) && g.Contains(p) {
				inside++
			}
		}
	}
	return inside, all
}

func round(p geom.Point) geom.Point { return geom.Pt(math.Round(p.X), math.Round(p.Y)) }

func side(a, b, p geom.Point) float64 { return b.Sub(a).Cross(p.Sub(a)) }

func closed(g geom.Polygon) geom.Polyline { return append(geom.Polyline(slices.Clone(g)), g[0]) }

// holds reports whether l stays in g or on its edge.
func holds(g geom.Polygon, l geom.Polyline) bool {
	if len(g) < 3 {
		return false
	}
	edge := closed(g)
	return !slices.ContainsFunc(append(l.Resample(1), l...), func(p geom.Point) bool {
		return !g.Contains(p) && edge.Nearest(p).Dist(p) > 1e-6
	})
}
