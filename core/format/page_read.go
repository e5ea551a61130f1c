package format

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

type pageReader struct {
	numberReader
	blocks      []block
	place       map[string]int // the pageOrder of the lines that have one
	rightToLeft int            // lines in regions that read so, less the others
}

func readPAGE(root *element) (*page.Page, error) {
	e := root.find("Page")
	if e == nil {
		return nil, errors.New("PAGE without a <Page>")
	}
	r := pageReader{place: map[string]int{}}
	p := &page.Page{Image: e.attr("imageFilename"), Width: r.size(e, "imageWidth"), Height: r.size(e, "imageHeight")}
	p.Producer.Program = strings.TrimSpace(root.find("Metadata", "Creator").text())
	r.regionsOf(e)
	if r.err != nil {
		return nil, r.err
	}
	if d := e.word("readingDirection"); d == "right-to-left" || d == "" && r.rightToLeft > 0 {
		p.Direction = page.RightToLeft
	}
	readSettings(p, root.find("Metadata", "Comments").text())
	assemble(p, r.blocks, regionOrder(e.find("ReadingOrder"), nil))
	sortByRank(p.Lines, func(l page.Line) (int, bool) { n, ok := r.place[l.ID]; return n, ok })
	return p, nil
}

// regionOrder appends the IDs in a group of ReadingOrder and in the groups
// within it.
func regionOrder(group *element, order []string) []string {
	if group == nil {
		return order
	}
	if id := group.word("regionRef"); id != "" {
		order = append(order, id)
	}
	for _, member := range inOrder(group.children) {
		order = regionOrder(member, order)
	}
	return order
}

// inOrder sorts siblings by the index that they state, in either of two ways.
func inOrder(siblings []*element) []*element {
	siblings = slices.Clone(siblings)
	sortByRank(siblings, func(e *element) (int, bool) {
		index := e.word("index")
		if index == "" {
			index = property(e.attr("custom"), "readingOrder", "index")
		}
		n, err := strconv.Atoi(index)
		return n, err == nil
	})
	return siblings
}

// regionsOf reads the regions below parent. Nested ones, such as a table's
// cells, follow the region that holds them.
func (r *pageReader) regionsOf(parent *element) {
	for _, e := range inOrder(parent.children) {
		kind, isRegion := strings.CutSuffix(e.name, "Region")
		lines := slices.Collect(e.all("TextLine"))
		if isRegion || e.name == "TableCell" || lines != nil {
			b := block{Region: page.Region{ID: e.word("id"), Type: pageType(e), Polygon: ring(r.shape(e.find("Coords")))}}
			if isRegion && kind != "Text" && lines == nil {
				b.Kind = kind
			}
			for _, l := range inOrder(lines) {
				b.lines = append(b.lines, r.line(l))
			}
			if e.word("readingDirection") == "right-to-left" {
				r.rightToLeft += len(lines)
			} else {
				r.rightToLeft -= len(lines)
			}
			r.blocks = append(r.blocks, b)
		}
		if e.name != "TextLine" {
			r.regionsOf(e)
		}
	}
}

func (r *pageReader) line(e *element) page.Line {
	l := page.Line{
		ID: e.word("id"), Type: pageType(e), Text: pageText(e), Confidence: 1,
		Baseline: r.shape(e.find("Baseline")), Polygon: ring(r.shape(e.find("Coords"))),
	}
	if l.Text == "" {
		var words []string
		for w := range e.all("Word") {
			words = append(words, pageText(w))
		}
		l.Text = strings.TrimSpace(strings.Join(words, " "))
	}
	for _, shape := range []*element{e.find("Baseline"), e.find("Coords")} {
		if shape.word("conf") != "" {
			l.Confidence = min(1, max(0, r.one(shape, "conf")))
		}
	}
	if n, err := strconv.Atoi(property(e.attr("custom"), "pageOrder", "index")); err == nil {
		r.place[l.ID] = n
	}
	return l
}

// shape reads the attribute "points" or, as before 2013, Point elements.
func (r *pageReader) shape(e *element) []geom.Point {
	points := r.points(e, "points")
	for p := range e.all("Point") {
		points = append(points, geom.Pt(r.one(p, "x"), r.one(p, "y")))
	}
	return points
}

func pageType(e *element) string {
	if t := property(e.attr("custom"), "structure", "type"); t != "" {
		return t
	}
	return e.word("type")
}

// pageText returns the main reading, which is the one of lowest index.
func pageText(e *element) string {
	readings := inOrder(slices.Collect(e.all("TextEquiv")))
	if len(readings) == 0 {
		return ""
	}
	return cmp.Or(readings[0].find("Unicode").text(), readings[0].find("PlainText").text())
}
