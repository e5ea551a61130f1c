package format

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

const hocrTemplate = `<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml">
  <head>
    <meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>
    <meta name="ocr-capabilities" content="ocr_page ocr_carea ocr_table ocr_line ocrx_word ocr_image ocr_separator ocr_noise ocrp_poly ocrp_dir ocrp_lang"/>
  </head>
  <body/>
</html>`

// hocrClasses are the classes for the kinds of region. Any other kind is an image.
var hocrClasses = map[string]string{page.KindText: "ocr_carea", page.KindTable: "ocr_table", page.KindSeparator: "ocr_separator", page.KindNoise: "ocr_noise"}

// Readers split a title at semicolons, even inside quotes, so its strings are escaped as addresses are.
var hocrEscaper = strings.NewReplacer("%", "%25", `"`, "%22", ";", "%3B", `\`, "%5C")

// writeHOCR writes hOCR 1.2, in a form that parses as both HTML and XML.
func writeHOCR(w io.Writer, p *page.Page, opts *Options) error {
	x, root := newExportPage(p, xmlID), newDocument(hocrTemplate)
	opts.losses.renamed = x.renamed
	head := root.find("head")
	head.add("title").setText(p.Image)
	head.add("meta", "name", "ocr-system").set("content", p.Producer.Program)
	head.add("meta", "name", "description", "content", settings(p))
	elements := map[string]*element{"": root.find("body").add("div", "class", "ocr_page", "id", x.ids.fresh("page"), "dir", string(p.Direction), "lang", p.Language,
		"title", fmt.Sprintf(`image "%s"; bbox 0 0 %d %d; ppageno 0`, hocrEscaper.Replace(p.Image), p.Width, p.Height)).open()}
	for _, r := range x.Regions {
		title := hocrShape(r.Polygon, "") + hocrType(r.Type)
		if c := r.Cell; c != nil {
			title += fmt.Sprintf("; x_cell %d %d %d %d", c.Row, c.Column, max(1, c.RowSpan), max(1, c.ColumnSpan))
		}
		e := elements[r.Parent].add("div", "class", cmp.Or(hocrClasses[r.Kind], "ocr_image"), "id", r.ID, "title", title, "lang", r.Language).open()
		elements[r.ID] = e
		for _, l := range x.linesOf[r.ID] {
			line := e.add("span", "class", "ocr_line", "id", l.ID, "title", hocrShape(l.Polygon, hocrBaseline(*l))+hocrType(l.Type), "lang", l.Language)
			if l.Direction != p.Direction {
				line.set("dir", string(l.Direction))
			}
			writeHOCRText(line, l)
		}
	}
	return root.writeTo(w)
}

func writeHOCRText(line *element, l *page.Line) {
	texts, spaces := spell(l)
	if texts == nil {
		line.setText(l.Text)
		return
	}
	for i, word := range l.Words {
		e := line.add("span", "class", "ocrx_word", "id", word.ID, "lang", word.Language).setText(texts[i])
		if e.lead = ""; i > 0 && spaces[i-1] {
			e.lead = " "
		}
		if len(word.Polygon) > 0 {
			e.set("title", hocrBox(word.Polygon))
		}
	}
	line.rest = ""
}

func hocrType(name string) string {
	if name == "" {
		return ""
	}
	return `; x_type "` + hocrEscaper.Replace(name) + `"`
}

func hocrBox(g geom.Polygon) string {
	r := geom.Bounds(g)
	return "bbox " + pointList([]geom.Point{r.Min, r.Max}, " ")
}

func hocrShape(g geom.Polygon, more string) string {
	return hocrBox(g) + more + "; poly " + pointList(g, " ")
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
