package format

import (
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// writeALTO writes version 4.2, as eScriptorium and kraken read it.
func writeALTO(w io.Writer, p *page.Page, opts Options) error {
	const namespace = "http://www.loc.gov/standards/alto/ns-v4#"
	s, m := newSheet(p), newMarkup(w)
	m.start("alto", "xmlns", namespace, "xmlns:xsi", schemaInstance,
		"xsi:schemaLocation", namespace+" http://www.loc.gov/standards/alto/v4/alto-4-2.xsd")
	writeALTODescription(m, s, opts.Time)
	blockTags, lineTags := writeALTOTags(m, s)

	width, height := strconv.Itoa(p.Width), strconv.Itoa(p.Height)
	m.start("Layout")
	m.start("Page", "ID", s.ids.fresh("page"), "PHYSICAL_IMG_NR", "1", "WIDTH", width, "HEIGHT", height)
	m.start("PrintSpace", "HPOS", "0", "VPOS", "0", "WIDTH", width, "HEIGHT", height)
	for _, b := range s.blocks {
		attrs := append([]string{"ID", b.ID, "TAGREFS?", blockTags[b.Type]}, altoBox(b.Polygon)...)
		switch b.Kind {
		case "":
			m.start("TextBlock", attrs...)
		case "Separator":
			m.start("GraphicalElement", attrs...)
		default:
			m.start("Illustration", append(attrs, "TYPE", b.Kind)...)
		}
		writeALTOShape(m, b.Polygon)
		for _, l := range b.lines {
			box := altoBox(l.Polygon)
			m.start("TextLine", append([]string{"ID", l.ID, "TAGREFS?", lineTags[l.Type], "BASELINE?", pointList(l.Baseline, " ")}, box...)...)
			writeALTOShape(m, l.Polygon)
			m.empty("String", append([]string{"CONTENT", l.Text}, box...)...)
			m.end()
		}
		m.end()
	}
	return m.finish()
}

func writeALTODescription(m *markup, s sheet, now time.Time) {
	m.start("Description")
	m.text("MeasurementUnit", "pixel")
	m.start("sourceImageInformation")
	m.text("fileName", s.Image)
	m.end()
	m.start("Processing", "ID", s.ids.fresh("segmentation"))
	m.text("processingCategory", "contentGeneration")
	m.text("processingDateTime", now.Format(time.RFC3339))
	m.text("processingStepDescription", "text line segmentation")
	m.text("processingStepSettings", settings(s.Page))
	m.start("processingSoftware")
	name, version, _ := strings.Cut(s.Producer.Program, " ")
	m.text("softwareName", name)
	m.text("softwareVersion", version)
	m.end()
	m.end()
	m.end()
}

// writeALTOTags returns the ID of the tag for each type of block and of line.
func writeALTOTags(m *markup, s sheet) (blockTags, lineTags map[string]string) {
	blockTags, lineTags = map[string]string{}, map[string]string{}
	var tags [][]string
	add := func(ids map[string]string, stem, of, kind string) {
		if kind != "" && ids[kind] == "" {
			ids[kind] = s.ids.numbered(stem)
			tags = append(tags, []string{"ID", ids[kind], "LABEL", kind, "DESCRIPTION", of + " type " + kind})
		}
	}
	for _, b := range s.blocks {
		add(blockTags, "BT", "block", b.Type)
	}
	var order []string
	for _, l := range s.Lines {
		add(lineTags, "LT", "line", l.Type)
		order = append(order, l.ID)
	}
	if s.interleaved {
		tags = append(tags, []string{"ID", s.ids.fresh("order"), "TYPE", altoOrderTag, "LABEL", altoOrderTag, "DESCRIPTION", strings.Join(order, " ")})
	}
	if tags != nil {
		m.start("Tags")
		for _, tag := range tags {
			m.empty("OtherTag", tag...)
		}
		m.end()
	}
	return blockTags, lineTags
}

func altoBox(g geom.Polygon) []string {
	r := geom.Bounds(g)
	return []string{"HPOS", number(r.Min.X), "VPOS", number(r.Min.Y), "WIDTH", number(r.Max.X - r.Min.X), "HEIGHT", number(r.Max.Y - r.Min.Y)}
}

func writeALTOShape(m *markup, g geom.Polygon) {
	m.start("Shape")
	m.empty("Polygon", "POINTS", pointList(g, " "))
	m.end()
}
