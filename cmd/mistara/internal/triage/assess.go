// Package triage finds the results that need a person's look, without ground
// truth, and shows them worst first.
package triage

import (
	"context"
	"image"
	"math"
	"slices"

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

const (
	// Lines above sureConfidence are right more often than they say, so a long page of them would outrank a bad one.
	sureConfidence = 0.9
	// Less uncovered writing than grossShare is mostly initials and ornament, and a model's own estimate tells more.
	grossShare = 0.2
)

// Assess examines p, which is in the pixels of picture. omitted is how many lines the
// model expects to have left out, or 0 if that is not known.
func Assess(ctx context.Context, picture *image.Gray, p *page.Page, omitted float64) (Assessment, error) {
	ink, err := findInk(ctx, picture, p)
	if err != nil {
		return Assessment{}, err
	}
	a := Assessment{Lines: len(p.Lines)}
	for _, l := range p.Lines {
		if l.Confidence < sureConfidence {
			a.Corrections += 1 - l.Confidence
		}
	}
	var covered, uncovered, missedLines float64
	marks := ink.marks(p)
	for _, m := range marks {
		covered += float64(m.covered)
	}
	// A line of the usual kind has about this much ink, in square line heights.
	const usualLine = 3
	inkOfALine := max(covered/float64(max(1, a.Lines)), usualLine*ink.lineHeight*ink.lineHeight)
	for _, w := range ink.uncoveredWords(likeWriting(marks)) {
		uncovered += float64(w.area)
		missedLines += float64(w.area) / inkOfALine
	}
	if uncovered > 0 {
		a.Uncovered = math.Ceil(1000*uncovered/(covered+uncovered)) / 1000
	}
	if omitted > 0 && a.Uncovered < grossShare {
		missedLines = 0
	}
	a.Corrections = math.Round(10*(a.Corrections+max(missedLines, omitted))) / 10
	return a, nil
}

// A mark is a connected component of ink, or several that lie together.
type mark struct {
	box           image.Rectangle
	area, covered int // its pixels, and those of them within a line
	count         int // of its components
	runs          int
	edges         int // the sum of the steps in grey at the ends of its runs
}

func (m mark) length() float64   { return float64(max(m.box.Dx(), m.box.Dy())) }
func (m mark) contrast() float64 { return float64(m.edges) / float64(2*m.runs) }
func (m mark) stroke() float64   { return float64(m.area) / float64(m.runs) }
func (m mark) breadth() float64  { return float64(min(m.box.Dx(), m.box.Dy())) }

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
		row := m.grey.Pix[int(run.Y)*m.grey.Stride:][:m.bounds.Dx()]
		darkest := int(slices.Min(row[run.X0:min(run.X1, run.X0+2)])) + int(slices.Min(row[max(run.X0, run.X1-2):run.X1]))
		c.runs, c.edges = c.runs+1, c.edges+int(row[max(0, run.X0-2)])+int(row[min(len(row)-1, int(run.X1)+1)])-darkest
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

// likeWriting keeps the marks whose strokes are about as sharp and as wide as those
// within lines. Stains, ruling and show-through are fainter.
func likeWriting(marks []mark) []mark {
	var contrasts, strokes []float64
	for _, m := range marks {
		if 2*m.covered > m.area && m.runs >= workingHeight/3 {
			contrasts, strokes = append(contrasts, m.contrast()), append(strokes, m.stroke())
		}
	}
	minContrast, maxStroke := 40.0, 8.0 // grey levels and pixels, for a page with nothing to go by
	if len(contrasts) >= 20 {
		minContrast, maxStroke = 0.75*median(contrasts), 1.8*median(strokes)
	}
	return slices.DeleteFunc(marks, func(m mark) bool { return m.contrast() < minContrast || m.stroke() > maxStroke })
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
