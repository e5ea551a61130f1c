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

// The versions of PAGE that we write.
const (
	page2013 = "2013-07-15"
	page2019 = "2019-07-15"
)

// pageVersion returns the date in a namespace. One without is taken for the latest.
func pageVersion(namespace string) string {
	if _, date, _ := strings.Cut(namespace, "pagecontent/"); len(date) >= len(page2019) {
		return date[:len(page2019)]
	}
	return page2019
}

func pageFormat(version string) string {
	if version == page2013 {
		return "page2013"
	}
	return "page"
}

var pageDirections = map[string]string{"left-to-right": "ltr", "right-to-left": "rtl"}

func readPAGEDirection(e *element) page.Direction {
	return page.Direction(e.lookUp("readingDirection", pageDirections))
}

func (s *source) readPAGE() error {
	e, metadata := s.root.find("Page"), s.root.find("Metadata")
	if e == nil {
		return errors.New("PAGE without a <Page>")
	}
	s.pageElement, s.version = e, pageVersion(s.namespace())
	s.Image, s.Width, s.Height = e.attr("imageFilename"), s.size(e, "imageWidth"), s.size(e, "imageHeight")
	s.Producer.Program, s.Language = strings.TrimSpace(metadata.find("Creator").text()), readPAGELanguage(e, "primaryLanguage")
	s.readCreated(strings.TrimSpace(metadata.find("Created").text()))
	s.printSpace = ring(s.pageShape(e.find("PrintSpace", "Coords")))
	s.pageRegions(e, "")
	s.Direction = cmp.Or(readPAGEDirection(e), prevailingDirection(s.Page))
	if comments := metadata.find("Comments"); comments != nil {
		readSettings(s.Page, comments.text())
		comments.used = withGroup(comments.text(), "mistara", "") == ""
	}
	for item := range metadata.all("MetadataItem") {
		item.used = readSettings(s.Page, item.attr("value"))
	}
	finishPage(s.Page, regionOrder(e.find("ReadingOrder"), nil))
	sortByRank(s.Lines, func(l page.Line) (int, bool) {
		n, err := strconv.Atoi(property(s.elements[l.ID].attr("custom"), "pageOrder", "index"))
		return n, err == nil
	})
	return nil
}

// regionOrder appends the IDs in a group of ReadingOrder and in the groups within it.
func regionOrder(group *element, order []string) []string {
	if group == nil {
		return order
	}
	if id := group.word("regionRef"); id != "" {
		order = append(order, id)
	}
	for _, member := range inOrder(group.children) {
		member.used = group.name == "ReadingOrder" || len(member.children) == 0 // but for the groups within the first
		order = regionOrder(member, order)
	}
	return order
}

// inOrder sorts siblings by the index that they state, in either of two ways.
func inOrder(siblings []*element) []*element {
	siblings = slices.Clone(siblings)
	sortByRank(siblings, func(e *element) (int, bool) {
		n, err := strconv.Atoi(cmp.Or(e.word("index"), property(e.attr("custom"), "readingOrder", "index")))
		return n, err == nil
	})
	return siblings
}

// pageRegions reads the regions below container, each followed by those within it.
func (s *source) pageRegions(container *element, parent string) {
	for _, e := range inOrder(container.children) {
		kind, isRegion := strings.CutSuffix(e.name, "Region")
		lines := slices.Collect(e.all("TextLine"))
		if !isRegion && e.name != "TableCell" && lines == nil {
			if e.name != "TextLine" && len(e.children) > 0 {
				s.pageRegions(e, parent)
			}
			continue
		}
		custom, role := e.attr("custom"), e.find("Roles", "TableCellRole")
		r := page.Region{
			ID: s.name(e, "region"), Type: pageType(e), Polygon: ring(s.pageShape(e.find("Coords"))), Text: pageText(e),
			Parent: cmp.Or(property(custom, "parent", "id"), parent), Language: readPAGELanguage(e, "primaryLanguage"), Direction: readPAGEDirection(e),
			Cell: cmp.Or(newCell(role.word("rowIndex"), role.word("columnIndex"), role.word("rowSpan"), role.word("colSpan")),
				newCell(e.word("row"), e.word("col"), e.word("rowSpan"), e.word("colSpan")), readCellGroup(custom)),
		}
		if isRegion && kind != "Text" && lines == nil {
			r.Kind = kind
		}
		s.Regions, s.nested = append(s.Regions, r), s.nested || parent != ""
		s.readPAGEDetails(r.ID)
		for _, l := range inOrder(lines) {
			s.Lines = append(s.Lines, s.pageLine(l, r.ID))
		}
		s.pageRegions(e, r.ID)
	}
}

func (s *source) pageLine(e *element, region string) page.Line {
	l := page.Line{
		ID: s.name(e, "line"), Region: region, Type: pageType(e), Text: pageText(e), Confidence: 1,
		Baseline: s.pageShape(e.find("Baseline")), Polygon: ring(s.pageShape(e.find("Coords"))),
		Words: s.pageWords(e, "Word"), Language: readPAGELanguage(e, "primaryLanguage"), Direction: readPAGEDirection(e),
	}
	if l.Text == "" {
		l.Text = strings.TrimSpace(strings.Join(mapSlice(l.Words, func(w page.Word) string { return w.Text }), " "))
	}
	for _, shape := range []*element{e.find("Baseline"), e.find("Coords")} {
		if v, ok := readConfidence(shape, "conf"); ok {
			l.Confidence = v
		}
	}
	s.readPAGEDetails(l.ID)
	return l
}

// pageWords reads the children of parent that are of the given kind, Word or Glyph.
func (s *source) pageWords(parent *element, kind string) (words []page.Word) {
	for e := range parent.all(kind) {
		w := page.Word{ID: s.name(e, strings.ToLower(kind)), Text: pageText(e), Polygon: ring(s.pageShape(e.find("Coords"))), Language: readPAGELanguage(e, "language")}
		if w.Confidence, _ = readConfidence(mainReading(e), "conf"); kind == "Word" {
			w.Glyphs = s.pageWords(e, "Glyph")
		}
		words = append(words, w)
		s.readPAGEDetails(w.ID)
	}
	return words
}

// ownGroups are the groups of "custom" that the page holds.
var ownGroups = []string{"readingOrder", "pageOrder", "structure", "cell", "parent"}

func (s *source) readPAGEDetails(id string) {
	e := s.elements[id]
	d := details{style: readPAGEStyle(e.find("TextStyle")), custom: e.attr("custom")}
	for _, name := range ownGroups {
		d.custom = withGroup(d.custom, name, "")
	}
	d.rotation = new(numberReader).one(e, "orientation")
	for i, reading := range readings(e) {
		if i == 0 {
			d.confidence, _ = readConfidence(reading, "conf")
		} else {
			d.alternatives = append(d.alternatives, readingText(reading))
		}
	}
	s.details[id] = d
}

// pageShape reads the attribute "points" or, as before 2013, Point elements.
func (s *source) pageShape(e *element) []geom.Point {
	points := s.points(e, "points")
	for p := range e.all("Point") {
		points = append(points, geom.Pt(s.one(p, "x"), s.one(p, "y")))
	}
	return points
}

func pageType(e *element) string {
	return cmp.Or(property(e.attr("custom"), "structure", "type"), e.word("type"))
}

// readings returns the TextEquivs of e, the main one first.
func readings(e *element) []*element { return inOrder(slices.Collect(e.all("TextEquiv"))) }

func mainReading(e *element) *element { return cmp.Or(readings(e)...) }

func readingText(reading *element) string {
	return cmp.Or(reading.find("Unicode").text(), reading.find("PlainText").text())
}

func pageText(e *element) string { return readingText(mainReading(e)) }
