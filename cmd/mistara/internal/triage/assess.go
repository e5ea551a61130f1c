// Package triage finds the results that need a person's look, without ground
// truth, and shows them worst first.
package triage

import (
	"context"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// An Assessment is what can be told of a result from its picture alone.
type Assessment struct {
	Lines int `json:"lines"`
	// Uncovered is the share of the page's writing that lies in no line.
	Uncovered float64 `json:"uncovered"`
	// Corrections is how many lines a person can expect to mend, delete or add.
	Corrections float64 `json:"corrections"`
}

// MissesAll reports whether the page has writing and no line.
func (a Assessment) MissesAll() bool { return a.Lines == 0 && a.Uncovered > 0 }

// Assess examines p, which is in the pixels of picture.
func Assess(ctx context.Context, picture *image.Gray, p *page.Page) (Assessment, error) {
	ink, err := findInk(ctx, picture, p)
	if err != nil {
		return Assessment{}, err
	}
	a := Assessment{Lines: len(p.Lines)}
	for _, l := range p.Lines {
		a.Corrections += 1 - l.Confidence
	}
	var covered, uncovered, missedLines float64
	marks := ink.marks(p)
	for _, m := range marks {
		covered += float64(m.covered)
	}
	for _, w := range ink.uncoveredWords(marks) {
		const lineLength = 12 // in line heights: what counts as one missed line at least
		uncovered += float64(w.area)
		missedLines += min(1, w.length()/(lineLength*ink.lineHeight)) * max(1, w.breadth()/ink.lineHeight)
	}
	if uncovered > 0 {
		a.Uncovered = math.Ceil(1000*uncovered/(covered+uncovered)) / 1000
	}
	a.Corrections = math.Round(10*(a.Corrections+missedLines)) / 10
	return a, nil
}

// A mark is a connected component of ink, or several that lie together.
type mark struct {
	box           image.Rectangle
	area, covered int // its pixels, and those of them within a line
	count         int // of its components
}

func (m mark) length() float64  { return float64(max(m.box.Dx(), m.box.Dy())) }
func (m mark) breadth() float64 { return float64(min(m.box.Dx(), m.box.Dy())) }

// marks returns the components that could be letters, outside pictures and stamps.
func (m inkMap) marks(p *page.Page) (letters []mark) {
	lines, pictures := image.NewAlpha(m.bounds), image.NewAlpha(m.bounds)
	for _, l := range p.Lines {
		paint(lines, l.Polygon, m.scale, image.Opaque)
	}
	for _, r := range p.Regions {
		if r.Kind != page.KindText && r.Kind != page.KindTable || page.BaseType(r.Type) == page.DropCapitalZone {
			paint(pictures, r.Polygon, m.scale, image.Opaque)
		}
	}
	component, n := raster.Components(m.runs)
	all := make([]mark, n)
	for i, run := range m.runs {
		c := &all[component[i]]
		c.box, c.area, c.count = c.box.Union(image.Rect(int(run.X0), int(run.Y), int(run.X1), int(run.Y)+1)), c.area+int(run.X1-run.X0), 1
		for _, alpha := range lines.Pix[int(run.Y)*lines.Stride:][run.X0:run.X1] {
			c.covered += int(alpha >> 7)
		}
	}
	for _, c := range all {
		centre := c.box.Min.Add(c.box.Max).Div(2)
		switch h := m.lineHeight; {
		case 2*c.covered > c.area:
		case c.breadth() < h/6, c.breadth() > 3*h, c.length() > 10*c.breadth(): // a speck, a drawing or a rule
			continue
		case !c.box.In(m.bounds.Inset(1)), pictures.AlphaAt(centre.X, centre.Y).A > 0:
			continue
		}
		letters = append(letters, c)
	}
	return letters
}

// uncoveredWords joins the marks that no line touches to their neighbours, and
// returns the groups that are more than a stain.
func (m inkMap) uncoveredWords(marks []mark) (words []mark) {
	const minMarks, minLength = 3, 2 // the length is in line heights
	cell := max(1, int(m.lineHeight/3))
	grid := image.NewAlpha(image.Rect(0, 0, m.bounds.Dx()/cell+3, m.bounds.Dy()/cell+2))
	var loose []mark
	for _, c := range marks {
		if 4*c.covered < c.area {
			loose = append(loose, c)
			for y := c.box.Min.Y / cell; y <= c.box.Max.Y/cell; y++ {
				for x := c.box.Min.X / cell; x <= c.box.Max.X/cell+1; x++ {
					grid.Pix[y*grid.Stride+x] = 1
				}
			}
		}
	}
	var cells []raster.Run
	index := make([]int32, len(grid.Pix))
	for i, set := range grid.Pix {
		if x, y := int32(i%grid.Stride), int32(i/grid.Stride); set == 0 {
			continue
		} else if x == 0 || grid.Pix[i-1] == 0 {
			cells = append(cells, raster.Run{Y: y, X0: x, X1: x})
		}
		index[i] = int32(len(cells) - 1)
		cells[len(cells)-1].X1++
	}
	component, n := raster.Components(cells)
	groups := make([]mark, n)
	for _, c := range loose {
		g := &groups[component[index[c.box.Min.Y/cell*grid.Stride+c.box.Min.X/cell]]]
		g.box, g.area, g.count = g.box.Union(c.box), g.area+c.area-c.covered, g.count+1
	}
	for _, g := range groups {
		if g.count >= minMarks && g.length() >= minLength*m.lineHeight {
			words = append(words, g)
		}
	}
	return words
}
