package format

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// altoOrderTag is the TYPE of the tag in which we list the blocks and lines, if
// their order is not the file's. ALTO has no element for that before 4.3.
const altoOrderTag = "reading order"

var altoDirections = map[string]string{"ltr": "ltr", "rtl": "rtl"}

type altoReader struct {
	*source
	tags, styles map[string]*element // by ID
}

// altoVersion goes by the name of the schema's file, or else by the namespace.
func (s *source) altoVersion() string {
	_, major, _ := strings.Cut(s.namespace(), "ns-v")
	major = cmp.Or(strings.TrimSuffix(major, "#"), "1")
	if _, minor, ok := strings.Cut(s.root.attr("schemaLocation"), "alto-"+major+"-"); ok && minor != "" {
		return major + "." + minor[:1]
	}
	return major + ".2"
}

func (s *source) readALTO() error {
	e, about := s.root.find("Layout", "Page"), s.root.find("Description")
	if e == nil {
		return errors.New("ALTO without a <Page>")
	}
	s.pageElement, s.version = e, s.altoVersion()
	s.Width, s.Height, s.Language = s.size(e, "WIDTH"), s.size(e, "HEIGHT"), e.word("LANG")
	if unit := strings.TrimSpace(about.find("MeasurementUnit").text()); unit == "mm10" || unit == "inch1200" {
		if s.unit = unit; s.Width == 0 || s.Height == 0 {
			return errors.New("ALTO in " + unit + " without the page's size cannot be matched to pixels")
		}
	}
	picture := about.find("sourceImageInformation")
	if s.Image = strings.Trim(picture.find("fileName").text(), " \t\r\n"); s.Image == "" {
		s.Image = strings.Trim(picture.find("fileIdentifier").text(), " \t\r\n")
	}

	r := altoReader{s, byID(s.root.find("Tags")), byID(s.root.find("Styles"))}
	if s.printSpace = r.shape(e.find("PrintSpace")); geom.Bounds(s.printSpace) == (geom.Rect{Max: geom.Pt(float64(s.Width), float64(s.Height))}) {
		s.printSpace = nil
	}
	r.regions(e, "")
	s.Direction = prevailingDirection(s.Page)
	r.vocabulary()
	r.processing(about)
	finishPage(s.Page, r.order())
	return nil
}

func byID(parent *element) map[string]*element {
	children := map[string]*element{}
	parent.walk(func(e *element) { children[e.word("ID")] = e })
	return children
}

// processing reads the steps that made the file. Those of other programs do not count as used.
func (r altoReader) processing(about *element) {
	about.walk(func(e *element) {
		switch e.name {
		case "processingDateTime":
			r.readCreated(strings.TrimSpace(e.text()))
		case "processingSoftware":
			r.Producer.Program = strings.TrimSpace(e.find("softwareName").text() + " " + e.find("softwareVersion").text())
		case "processingStepSettings":
			if readSettings(r.Page, e.text()) {
				e.parent.used = true
				e.parent.walk(func(e *element) { e.used = true })
			}
		}
	})
}

// order returns the IDs in our own tag, and then those in ReadingOrder, where a
// word stands for its line.
func (r altoReader) order() (order []string) {
	for tag := range r.root.find("Tags").all("OtherTag") {
		if tag.word("TYPE") == altoOrderTag {
			order = append(order, strings.Fields(tag.attr("DESCRIPTION"))...)
		}
	}
	r.root.find("ReadingOrder").walk(func(e *element) {
		e.used = e.name == "ElementRef" || e.parent.name == "ReadingOrder" && e.place() == 0
		for id := range strings.FieldsSeq(e.attr("REF")) {
			if word := r.elements[id]; word != nil && word.name == "String" {
				id = word.parent.word("ID")
			}
			order = append(order, id)
		}
	})
	return order
}

// vocabulary reads eScriptorium's lists of types, if they have more than the page uses.
func (r altoReader) vocabulary() {
	list := func(of string, used []string) (types []string) {
		for tag := range r.root.find("Tags").all("OtherTag") {
			if strings.HasPrefix(tag.attr("DESCRIPTION"), of+" type ") {
				types = append(types, tag.attr("LABEL"))
			}
		}
		isUsed := setOf(used)
		if !slices.ContainsFunc(types, func(name string) bool { return !isUsed[name] }) {
			return nil
		}
		return types
	}
	r.RegionTypes = list("block", mapSlice(r.Regions, func(r page.Region) string { return r.Type }))
	r.LineTypes = list("line", mapSlice(r.Lines, func(l page.Line) string { return l.Type }))
}

// regions reads the blocks below container, each followed by those within it.
func (r altoReader) regions(container *element, parent string) {
	for _, e := range container.children {
		if !slices.Contains(altoBlocks, e.name) && e.find("TextLine") == nil {
			if e.name != "TextLine" {
				e.used = e.used || strings.HasSuffix(e.name, "Margin")
				r.regions(e, parent)
			}
			continue
		}
		role := r.tagOf(e, isRoleTag).attr("DESCRIPTION")
		region := page.Region{
			ID: r.name(e, "region"), Type: r.tagOf(e, isTypeTag).attr("LABEL"), Polygon: r.shape(e),
			Parent: cmp.Or(property(role, "parent", "id"), parent), Cell: readCellGroup(role),
			Language: cmp.Or(e.word("LANG"), e.word("language")), Direction: page.Direction(e.lookUp("BASEDIRECTION", altoDirections)),
		}
		region.Kind = altoKind(e, region.Type)
		r.Regions, r.nested = append(r.Regions, region), r.nested || parent != ""
		r.details[region.ID] = details{style: r.styleOf(e), rotation: new(numberReader).one(e, "ROTATION")}
		for l := range e.all("TextLine") {
			r.Lines = append(r.Lines, r.line(l, region.ID))
		}
		r.regions(e, region.ID)
	}
}

var altoBlocks = []string{"TextBlock", "Illustration", "GraphicalElement", "ComposedBlock"}

// altoKinds maps a block's TYPE to a Kind.
var altoKinds = func() map[string]string {
	kinds := map[string]string{"Illustration": page.KindImage, "illustration": page.KindImage, "Advertisement": "Advert", "advertisement": "Advert"}
	for kind := range pageKinds {
		kinds[kind], kinds[strings.ToLower(kind)] = kind, kind
	}
	return kinds
}()

func altoKind(e *element, regionType string) string {
	switch stated := e.lookUp("TYPE", altoKinds); {
	case e.name == "TextBlock" || e.find("TextLine") != nil:
		return page.KindText
	case e.name == "GraphicalElement":
		return page.KindSeparator
	case e.name == "Illustration":
		return cmp.Or(stated, page.KindOf(regionType), page.KindImage)
	default:
		return stated
	}
}

func isTypeTag(tag *element) bool {
	kind := tag.word("TYPE")
	return tag.name == "LayoutTag" || tag.name == "StructureTag" || tag.name == "OtherTag" && (kind == "" || kind == "type" || kind == "region")
}

// isRoleTag reports whether tag is one in which we give a block's parent and its place in a table.
func isRoleTag(tag *element) bool {
	return tag.name == "RoleTag" && tag.word("TYPE") == "mistara"
}

// tagOf returns the first chosen tag that e refers to, or nil.
func (r altoReader) tagOf(e *element, chosen func(*element) bool) *element {
	for id := range strings.FieldsSeq(e.attr("TAGREFS")) {
		if tag := r.tags[id]; tag != nil && chosen(tag) && tag.attr("LABEL") != "" {
			tag.used = true
			return tag
		}
	}
	return nil
}

func (r altoReader) styleOf(e *element) textStyle {
	for id := range strings.FieldsSeq(e.attr("STYLEREFS")) {
		if style := r.styles[id]; style != nil && style.name == "TextStyle" {
			style.used = true
			return readALTOStyle(style, e.attr("STYLE"))
		}
	}
	return readALTOStyle(nil, e.attr("STYLE"))
}

func (r *numberReader) box(e *element) geom.Rect {
	corner := geom.Pt(r.one(e, "HPOS"), r.one(e, "VPOS"))
	return geom.Rect{Min: corner, Max: corner.Add(geom.Pt(r.one(e, "WIDTH"), r.one(e, "HEIGHT")))}
}

func (r altoReader) shape(e *element) geom.Polygon {
	box := r.box(e)
	if points := r.points(e.find("Shape", "Polygon"), "POINTS"); points != nil {
		return ring(points)
	}
	if box.Max.X > box.Min.X && box.Max.Y > box.Min.Y {
		return box.Corners()
	}
	return nil
}

func (r altoReader) line(e *element, region string) page.Line {
	l := page.Line{
		ID: r.name(e, "line"), Region: region, Type: r.tagOf(e, isTypeTag).attr("LABEL"), Polygon: r.shape(e), Confidence: 1,
		Language: e.word("LANG"), Direction: page.Direction(e.lookUp("BASEDIRECTION", altoDirections)),
	}
	if y := r.list(e, "BASELINE"); len(y) == 1 { // before 4.2 a baseline is level
		box := geom.Bounds(l.Polygon)
		l.Baseline = geom.Polyline{{X: box.Min.X, Y: y[0]}, {X: box.Max.X, Y: y[0]}}
	} else {
		l.Baseline = r.points(e, "BASELINE")
	}
	// Where a line marks its spaces, strings without one between them touch.
	var text strings.Builder
	marked, whole, d := e.find("SP") != nil, wholeLineString(e), details{style: r.styleOf(e)}
	for _, c := range e.children {
		if text.Len() > 0 && (c.name == "SP" || c.name == "String" && !marked) {
			text.WriteByte(' ')
		}
		switch text.WriteString(c.attr("CONTENT")); {
		case c == whole:
			d.style, l.Language = cmp.Or(d.style, r.styleOf(c)), cmp.Or(l.Language, c.word("LANG"))
			d.confidence, _ = readConfidence(c, "WC")
			d.alternatives = altoAlternatives(c)
		case c.name == "String":
			l.Words = append(l.Words, r.word(c))
		case c.name == "HYP" && l.Words != nil:
			l.Words[len(l.Words)-1].Text += c.attr("CONTENT")
		}
		c.used = c.used || c.name == "SP" || c.name == "HYP"
	}
	if l.Text, r.details[l.ID] = text.String(), d; marked {
		l.Text = strings.TrimRight(l.Text, " ")
	}
	return l
}

// wholeLineString returns the String of a line if it is no word but holds the
// line's whole text, as eScriptorium writes it. Otherwise it returns nil.
func wholeLineString(line *element) *element {
	all := slices.Collect(line.all("String"))
	if len(all) != 1 || all[0].find("Glyph") != nil {
		return nil
	}
	var r numberReader
	content, box := all[0].attr("CONTENT"), r.box(all[0])
	if content == "" || strings.Contains(content, " ") || box == (geom.Rect{}) || box == r.box(line) && !all[0].has("ID") {
		return all[0]
	}
	return nil
}

// word reads a String or a Glyph.
func (r altoReader) word(e *element) page.Word {
	stem, confidence := "word", "WC"
	if e.name == "Glyph" {
		stem, confidence = "glyph", "GC"
	}
	w := page.Word{ID: r.name(e, stem), Text: e.attr("CONTENT"), Polygon: r.shape(e), Language: e.word("LANG")}
	w.Confidence, _ = readConfidence(e, confidence)
	if e.name == "String" {
		w.Glyphs = append(w.Glyphs, mapSlice(slices.Collect(e.all("Glyph")), r.word)...)
	}
	r.details[w.ID] = details{style: r.styleOf(e), alternatives: altoAlternatives(e)}
	return w
}

func altoAlternatives(e *element) (texts []string) {
	for c := range e.all("ALTERNATIVE") {
		texts = append(texts, c.text())
	}
	for c := range e.all("Variant") {
		texts = append(texts, c.attr("CONTENT"))
	}
	return texts
}
