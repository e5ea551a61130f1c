package format

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

const schemaInstance = "http://www.w3.org/2001/XMLSchema-instance"

// A pageSchema is a version of PAGE, named by its date.
type pageSchema string

// pageTextTypes are the values of TextRegion's "type" in both versions.
var pageTextTypes = strings.Fields(`paragraph heading caption header footer page-number drop-capital credit
	floating signature-mark catch-word marginalia footnote footnote-continued endnote TOC-entry other`)

func (version pageSchema) write(w io.Writer, p *page.Page, opts Options) error {
	s, m := newSheet(p), newMarkup(w)
	namespace := "http://schema.primaresearch.org/PAGE/gts/pagecontent/" + string(version)
	m.start("PcGts", "xmlns", namespace, "xmlns:xsi", schemaInstance, "xsi:schemaLocation", namespace+" "+namespace+"/pagecontent.xsd")
	m.start("Metadata")
	m.text("Creator", p.Producer.Program)
	m.text("Created", opts.Time.Format(time.RFC3339))
	m.text("LastChange", opts.Time.Format(time.RFC3339))
	m.text("Comments", settings(p))
	m.end()

	direction := ""
	if p.Direction == page.RightToLeft {
		direction = "right-to-left"
	}
	m.start("Page", "imageFilename", p.Image, "imageWidth", strconv.Itoa(p.Width), "imageHeight", strconv.Itoa(p.Height),
		"readingDirection?", version.since2019(direction))
	if len(s.blocks) > 0 {
		m.start("ReadingOrder")
		m.start("OrderedGroup", "id", s.ids.fresh("order"))
		for i, b := range s.blocks {
			m.empty("RegionRefIndexed", "index", strconv.Itoa(i), "regionRef", b.ID)
		}
		m.end()
		m.end()
	}
	place := map[string]string{} // PAGE orders lines only within their region
	if s.interleaved {
		for i, l := range s.Lines {
			place[l.ID] = strconv.Itoa(i)
		}
	}
	for i, b := range s.blocks {
		attrs := []string{"id", b.ID, "custom", pageCustom(i, b.Type, "")}
		switch {
		case b.Kind == "" && slices.Contains(pageTextTypes, b.Type):
			m.start("TextRegion", append(attrs, "readingDirection?", direction, "type", b.Type)...)
		case b.Kind == "":
			m.start("TextRegion", append(attrs, "readingDirection?", direction)...)
		case pageKinds[b.Kind] || version.since2019(b.Kind) == "Map" || version.since2019(b.Kind) == "Custom":
			m.start(b.Kind+"Region", attrs...)
		default:
			m.start("UnknownRegion", attrs...)
		}
		m.empty("Coords", "points", pagePoints(b.Polygon))
		for j, l := range b.lines {
			version.writeLine(m, l, pageCustom(j, l.Type, place[l.ID]))
		}
		m.end()
	}
	return m.finish()
}

func (version pageSchema) writeLine(m *markup, l page.Line, custom string) {
	m.start("TextLine", "id", l.ID, "custom", custom)
	m.empty("Coords", "points", pagePoints(l.Polygon), "conf?", version.since2019(number(l.Confidence)))
	if l.Baseline != nil {
		m.empty("Baseline", "points", pagePoints(l.Baseline))
	}
	if l.Text != "" {
		m.start("TextEquiv")
		m.text("Unicode", l.Text)
		m.end()
	}
	m.end()
}

// since2019 returns value if this version has a place for it.
func (version pageSchema) since2019(value string) string {
	if version < "2019" {
		return ""
	}
	return value
}

func pageCustom(index int, kind, place string) string {
	groups := []string{group("readingOrder", "index", strconv.Itoa(index)), group("structure", "type", kind), group("pageOrder", "index", place)}
	return strings.Join(slices.DeleteFunc(groups, func(g string) bool { return g == "" }), " ")
}

// pagePoints repeats a lone point, since the schema wants two.
func pagePoints(points []geom.Point) string {
	if len(points) == 1 {
		points = []geom.Point{points[0], points[0]}
	}
	return pointList(points, ",")
}
