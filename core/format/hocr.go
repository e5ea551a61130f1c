package format

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// writeHOCR writes hOCR 1.2, in a form that parses as both HTML and XML.
func writeHOCR(w io.Writer, p *page.Page, _ Options) error {
	s, m := newSheet(p), newMarkup(w)
	m.raw("<!DOCTYPE html>\n")
	m.start("html", "xmlns", "http://www.w3.org/1999/xhtml")
	m.start("head")
	m.empty("meta", "http-equiv", "Content-Type", "content", "text/html; charset=utf-8")
	m.text("title", p.Image)
	m.empty("meta", "name", "ocr-system", "content", p.Producer.Program)
	m.empty("meta", "name", "ocr-capabilities", "content", "ocr_page ocr_carea ocr_line ocr_image ocr_separator ocrp_poly ocrp_dir")
	m.empty("meta", "name", "description", "content", settings(p))
	m.end()
	m.start("body")
	// Readers split a title at semicolons, even inside quotes. The name is an address.
	image := strings.NewReplacer("%", "%25", `"`, "%22", ";", "%3B", `\`, "%5C").Replace(p.Image)
	m.start("div", "class", "ocr_page", "id", s.ids.fresh("page"), "dir", string(p.Direction),
		"title", fmt.Sprintf(`image "%s"; bbox 0 0 %d %d; ppageno 0`, image, p.Width, p.Height))
	for _, b := range s.blocks {
		class := "ocr_image"
		switch b.Kind {
		case "", "Table":
			class = "ocr_carea"
		case "Separator":
			class = "ocr_separator"
		}
		m.start("div", "class", class, "id", b.ID, "title", hocrShape(b.Polygon, ""))
		for _, l := range b.lines {
			m.text("span", l.Text, "class", "ocr_line", "id", l.ID, "title", hocrShape(l.Polygon, hocrBaseline(l)))
		}
		m.end()
	}
	return m.finish()
}

func hocrShape(g geom.Polygon, more string) string {
	r := geom.Bounds(g)
	return "bbox " + pointList([]geom.Point{r.Min, r.Max}, " ") + more + "; poly " + pointList(g, " ")
}

// hocrBaseline gives the straight line between the baseline's ends, measured
// from the box's lower left corner. For steep text it gives the angle instead.
func hocrBaseline(l page.Line) string {
	if l.Baseline == nil {
		return ""
	}
	from := l.Baseline[0]
	d := l.Baseline[len(l.Baseline)-1].Sub(from)
	if d.X <= math.Abs(d.Y) {
		return "; textangle " + number(math.Mod(360+round(math.Atan2(-d.Y, d.X)*180/math.Pi, 1), 360))
	}
	box, slope := geom.Bounds(l.Polygon), d.Y/d.X
	return "; baseline " + number(round(slope, 10000)) + " " + number(round(from.Y+slope*(box.Min.X-from.X)-box.Max.Y, 1))
}
