package format

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// hocrKinds are the classes of regions, with their kinds.
var hocrKinds = map[string]string{
	"ocr_carea": page.KindText, "ocrx_block": page.KindText, "ocr_table": page.KindTable, "ocr_separator": page.KindSeparator,
	"ocr_noise": page.KindNoise, "ocr_image": page.KindImage, "ocr_photo": page.KindImage, "ocr_linedrawing": "LineDrawing",
}

// hocrLines are the classes of lines. Tesseract uses the last three for lines, and others for blocks.
var hocrLines = []string{"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}

type hocrReader struct {
	*page.Page
	numberReader
}

func readHOCR(text string) (*page.Page, error) {
	if !strings.Contains(text, "ocr_page") {
		return nil, fmt.Errorf("%w: it is HTML without hOCR", ErrUnknown)
	}
	document, err := parseXML(text, true)
	if err != nil {
		return nil, err
	}
	r := hocrReader{Page: &page.Page{}}
	var pages []*element
	document.walk(func(e *element) {
		switch {
		case hocrClass(e) == "ocr_page":
			pages = append(pages, e)
		case e.attr("name") == "ocr-system":
			r.Producer.Program = e.attr("content")
		case e.attr("name") == "description":
			readSettings(r.Page, e.attr("content"))
		}
	})
	if pages == nil {
		return nil, fmt.Errorf("%w: it is HTML without hOCR", ErrUnknown)
	}
	if len(pages) > 1 {
		return nil, fmt.Errorf("hOCR of %d pages: split it into one file for each, as hocr-split does", len(pages))
	}
	first := pages[0]
	title := hocrTitle(first)
	size := geom.Bounds(r.points(title, "bbox")).Max
	r.Image, r.Width, r.Height, r.Language = hocrString(title, "image"), int(max(0, size.X)), int(max(0, size.Y)), first.word("lang")
	r.Direction = cmp.Or(r.Direction, page.Direction(first.lookUp("dir", altoDirections)))
	if r.content(first, "", r.Direction); r.err != nil {
		return nil, r.err
	}
	nameAll(r.Page, anyID)
	markAsRead(r.Page)
	return r.Page, nil
}

// hocrClass returns the first class of e that hOCR defines.
func hocrClass(e *element) string {
	for class := range strings.FieldsSeq(e.attr("class")) {
		if strings.HasPrefix(class, "ocr") {
			return class
		}
	}
	return ""
}

// hocrTitle returns the properties in e's title as the attributes of an element.
func hocrTitle(e *element) *element {
	title := &element{name: e.name, line: e.line}
	for property := range strings.SplitSeq(e.attr("title"), ";") {
		name, value, _ := strings.Cut(strings.TrimSpace(property), " ")
		title.attrs = append(title.attrs, attribute{name: name, value: value})
	}
	return title
}

func hocrString(title *element, name string) string {
	text := strings.Trim(title.word(name), `"`)
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

func (r *hocrReader) shape(title *element) geom.Polygon {
	if points := r.points(title, "poly"); len(points) > 2 {
		return ring(points)
	}
	if corners := r.points(title, "bbox"); len(corners) == 2 {
		return geom.Bounds(corners).Corners()
	}
	return nil
}

// content reads the regions and lines within parent.
func (r *hocrReader) content(parent *element, region string, inherited page.Direction) {
	for _, e := range parent.children {
		class, title, direction := hocrClass(e), hocrTitle(e), cmp.Or(page.Direction(e.lookUp("dir", altoDirections)), inherited)
		holdsLines := slices.ContainsFunc(e.children, func(c *element) bool { return slices.Contains(hocrLines, hocrClass(c)) })
		switch kind, isRegion := hocrKinds[class]; {
		case isRegion:
			id := cmp.Or(e.word("id"), fmt.Sprint("region", len(r.Regions)+1))
			cell := append(strings.Fields(title.attr("x_cell")), "", "", "", "")
			r.Regions = append(r.Regions, page.Region{
				ID: id, Type: hocrString(title, "x_type"), Kind: kind, Polygon: r.shape(title), Parent: region,
				Cell: newCell(cell[0], cell[1], cell[2], cell[3]), Language: e.word("lang"), Direction: direction,
			})
			r.content(e, id, direction)
		case slices.Contains(hocrLines, class) && !holdsLines:
			l := r.line(e, title)
			l.Region, l.Direction = region, direction
			r.Lines = append(r.Lines, l)
		default:
			r.content(e, region, direction)
		}
	}
}

func (r *hocrReader) line(e, title *element) page.Line {
	l := page.Line{ID: e.word("id"), Type: hocrString(title, "x_type"), Polygon: r.shape(title), Text: plainText(e), Language: e.word("lang"), Confidence: 1}
	if line := r.list(title, "baseline"); len(line) == 2 { // a slope, and an offset from the lower left corner
		box := geom.Bounds(l.Polygon)
		y := box.Max.Y + line[1]
		l.Baseline = geom.Polyline{{X: box.Min.X, Y: y}, {X: box.Max.X, Y: y + line[0]*(box.Max.X-box.Min.X)}}
	}
	e.walk(func(c *element) {
		if hocrClass(c) == "ocrx_word" {
			title := hocrTitle(c)
			l.Words = append(l.Words, page.Word{
				ID: c.word("id"), Text: plainText(c), Polygon: r.shape(title), Language: c.word("lang"), Confidence: min(1, max(0, r.one(title, "x_wconf")/100)),
			})
		}
	})
	return l
}

// plainText returns the text within e as a browser shows it.
func plainText(e *element) string { return strings.Join(strings.Fields(e.text()), " ") }
