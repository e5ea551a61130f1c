package format

import (
	"cmp"
	"errors"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// altoOrderTag is the TYPE of the tag in which we list lines whose order goes
// back and forth between blocks. ALTO has no element for that before 4.3.
const altoOrderTag = "reading order"

type altoReader struct {
	numberReader
	types map[string]string // by the tag's ID
}

func readALTO(root *element) (*page.Page, error) {
	e := root.find("Layout", "Page")
	if e == nil {
		return nil, errors.New("ALTO without a <Page>")
	}
	r := altoReader{types: map[string]string{}}
	p := &page.Page{Width: r.size(e, "WIDTH"), Height: r.size(e, "HEIGHT")}
	about := root.find("Description")
	if unit := strings.TrimSpace(about.find("MeasurementUnit").text()); (p.Width == 0 || p.Height == 0) && (unit == "mm10" || unit == "inch1200") {
		return nil, errors.New("ALTO in " + unit + " without the page's size cannot be matched to pixels")
	}
	source := about.find("sourceImageInformation")
	p.Image = strings.Trim(cmp.Or(source.find("fileName").text(), source.find("fileIdentifier").text()), " \t\r\n")
	about.walk(func(e *element) {
		switch e.name {
		case "processingSoftware":
			p.Producer.Program = strings.TrimSpace(e.find("softwareName").text() + " " + e.find("softwareVersion").text())
		case "processingStepSettings":
			readSettings(p, e.text())
		}
	})

	var order []string
	root.find("ReadingOrder").walk(func(e *element) { order = append(order, strings.Fields(e.attr("REF"))...) })
	root.find("Tags").walk(func(tag *element) {
		switch kind := tag.word("TYPE"); {
		case kind == altoOrderTag:
			order = append(order, strings.Fields(tag.attr("DESCRIPTION"))...)
		case tag.name == "LayoutTag", tag.name == "StructureTag", tag.name == "OtherTag" && (kind == "" || kind == "type" || kind == "region"):
			r.types[tag.word("ID")] = tag.attr("LABEL")
		}
	})

	var blocks []block
	e.walk(func(e *element) {
		kind, ok := altoKind(e)
		if !ok {
			return
		}
		b := block{Region: page.Region{ID: e.word("ID"), Type: r.typeOf(e), Polygon: r.shape(e), Kind: kind}}
		for l := range e.all("TextLine") {
			b.lines = append(b.lines, r.line(l))
		}
		blocks = append(blocks, b)
	})
	if r.err != nil {
		return nil, r.err
	}
	assemble(p, blocks, order)
	return p, nil
}

// altoKind returns the Kind of region that e is, if it is one.
func altoKind(e *element) (string, bool) {
	switch {
	case e.name == "TextBlock" || e.find("TextLine") != nil:
		return "", true
	case e.name == "GraphicalElement":
		return "Separator", true
	case e.name == "Illustration" && pageKinds[e.word("TYPE")]:
		return e.word("TYPE"), true
	}
	return "Image", e.name == "Illustration"
}

// pageKinds are the kinds of region besides text that PAGE has had since 2013.
var pageKinds = map[string]bool{
	"Image": true, "LineDrawing": true, "Graphic": true, "Table": true, "Chart": true, "Separator": true,
	"Maths": true, "Chem": true, "Music": true, "Advert": true, "Noise": true, "Unknown": true,
}

func (r *altoReader) typeOf(e *element) string {
	for id := range strings.FieldsSeq(e.attr("TAGREFS")) {
		if t := r.types[id]; t != "" {
			return t
		}
	}
	return ""
}

func (r *altoReader) box(e *element) geom.Rect {
	corner := geom.Pt(r.one(e, "HPOS"), r.one(e, "VPOS"))
	return geom.Rect{Min: corner, Max: corner.Add(geom.Pt(r.one(e, "WIDTH"), r.one(e, "HEIGHT")))}
}

func (r *altoReader) shape(e *element) geom.Polygon {
	if points := r.points(e.find("Shape", "Polygon"), "POINTS"); points != nil {
		return ring(points)
	}
	if box := r.box(e); box.Max.X > box.Min.X && box.Max.Y > box.Min.Y {
		return corners(box)
	}
	return nil
}

func corners(r geom.Rect) geom.Polygon {
	return geom.Polygon{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

func (r *altoReader) line(e *element) page.Line {
	l := page.Line{ID: e.word("ID"), Type: r.typeOf(e), Polygon: r.shape(e), Confidence: 1}
	if y := r.list(e, "BASELINE"); len(y) == 1 { // before 4.2 a baseline is level
		box := geom.Bounds(l.Polygon)
		l.Baseline = geom.Polyline{{X: box.Min.X, Y: y[0]}, {X: box.Max.X, Y: y[0]}}
	} else {
		l.Baseline = r.points(e, "BASELINE")
	}
	// Where a line marks its spaces, strings without one between them touch.
	var text strings.Builder
	marked := e.find("SP") != nil
	for _, c := range e.children {
		if text.Len() > 0 && (c.name == "SP" || c.name == "String" && !marked) {
			text.WriteByte(' ')
		}
		text.WriteString(c.attr("CONTENT"))
	}
	l.Text = text.String()
	if marked {
		l.Text = strings.TrimRight(l.Text, " ")
	}
	return l
}
