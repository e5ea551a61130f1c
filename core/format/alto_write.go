package format

import (
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

const altoTemplate = `<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"` +
	` xsi:schemaLocation="http://www.loc.gov/standards/alto/ns-v4# http://www.loc.gov/standards/alto/v4/alto-4-2.xsd">
  <Description>
    <MeasurementUnit>pixel</MeasurementUnit>
  </Description>
  <Layout>
    <Page/>
  </Layout>
</alto>`

type altoWriter struct {
	*patch
	tags     map[string]*element   // by ID
	typeTags map[[2]string]string  // the ID for a kind of shape and a type
	styles   map[textStyle]string  // their IDs
	follower map[*element]*element // see indexFollowers
}

// writeALTO writes version 4.2, as eScriptorium and kraken read it, or 4.3 if it needs BASEDIRECTION.
func writeALTO(out io.Writer, p *page.Page, opts *Options) error {
	patch, err := newPatch(p, opts, altoTemplate, (*source).isALTO)
	if err != nil {
		return err
	}
	w := &altoWriter{patch: patch, tags: byID(patch.root.find("Tags")), styles: map[textStyle]string{}}
	w.indexTypeTags()
	w.indexFollowers()
	return w.apply(out, w)
}

func (w *altoWriter) description() *element { return w.root.ensure("Description", 0) }

func (w *altoWriter) head() {
	if w.isNew || w.now.Image != w.was.Image && w.now.Image != "" {
		about := w.description()
		about.ensure("sourceImageInformation", about.after("MeasurementUnit")).ensure("fileName", 0).setText(w.now.Image)
	}
	if w.isNew {
		size := geom.Rect{Max: geom.Pt(float64(w.now.Width), float64(w.now.Height))}
		w.pageElement.set("ID", w.ids.fresh("page"), "PHYSICAL_IMG_NR", "1", "WIDTH", number(size.Max.X), "HEIGHT", number(size.Max.Y))
		if space := w.fromOrigin(w.origin.printSpace); len(space) > 2 {
			size = geom.Bounds(space)
		}
		setBox(w.pageElement.add("PrintSpace"), size)
	}
	if w.isNew || !slices.Equal(w.was.RegionTypes, w.now.RegionTypes) || !slices.Equal(w.was.LineTypes, w.now.LineTypes) {
		for _, name := range w.now.RegionTypes {
			w.typeTag("block", name)
		}
		for _, name := range w.now.LineTypes {
			w.typeTag("line", name)
		}
	}
}

func (w *altoWriter) record() {
	about := w.description()
	about.removeChildren(func(e *element) bool {
		return !w.isNew && strings.HasPrefix(e.word("ID"), "mistara") && strings.HasSuffix(e.name, "Processing")
	})
	id, date := "mistara", w.opts.Time.Format(time.RFC3339)
	if w.isNew {
		id, date = "segmentation", cmp.Or(w.origin.created, date)
	}
	var step *element
	if w.version < "4" {
		step = about.add("OCRProcessing", "ID", w.ids.fresh(id)).add("ocrProcessingStep")
	} else {
		step = about.add("Processing", "ID", w.ids.fresh(id))
	}
	if w.isNew {
		step.add("processingCategory").setText("contentGeneration")
	}
	step.add("processingDateTime").setText(date)
	step.add("processingStepDescription").setText("text line segmentation")
	step.add("processingStepSettings").setText(settings(w.now.Page))
	software := step.add("processingSoftware")
	name, version, _ := strings.Cut(w.program(), " ")
	if software.add("softwareName").setText(name); version != "" {
		software.add("softwareVersion").setText(version)
	}
}

func (w *altoWriter) regionName(r *page.Region, isHost bool) string {
	switch {
	case isHost || r.Kind == page.KindTable:
		return "ComposedBlock"
	case r.Kind == page.KindText:
		return "TextBlock"
	case r.Kind == page.KindSeparator:
		return "GraphicalElement"
	}
	return "Illustration"
}

func (w *altoWriter) canHost(x exportPage, r *page.Region) bool {
	return w.nests() && x.linesOf[r.ID] == nil
}

func (w *altoWriter) container(host *element) (*element, func() int) {
	if host == nil {
		host = w.pageElement.ensure("PrintSpace", len(w.pageElement.children))
	}
	return host, func() int { return len(host.children) }
}

func (w *altoWriter) region(e *element, was, r *page.Region) {
	if was.Type != r.Type {
		w.setTag(e, isTypeTag, w.typeTag("block", r.Type))
	}
	if role := w.role(r); role != cmp.Or(w.tagsOf(e, isRoleTag)...).attr("DESCRIPTION") {
		w.setTag(e, isRoleTag, w.roleTag(r, role))
	}
	if w.isReshaped(was, r) {
		w.shape(e, r.Polygon)
	}
	// kraken prefers TYPE to the tag, so it is written only where the tag does not tell the kind.
	if (e.name == "Illustration" || e.name == "ComposedBlock") && altoKind(e, r.Type) != r.Kind {
		if e.setOptional("TYPE", strings.ToLower(r.Kind)); altoKind(e, r.Type) != r.Kind {
			w.opts.losses.add("the kind of region " + r.Kind)
		}
	}
	if was.Text != r.Text && r.Text != "" && !slices.Equal(strings.Fields(r.Text), wordsOfLines(w.now.linesOf[r.ID])) {
		w.opts.losses.add("the regions' own text")
	}
	if was.ID == "" {
		e.setOptional("ROTATION", unless(w.origin.details[r.ID].rotation, 0))
		w.carryDetails(e, r.ID)
	}
	if e.name != "TextBlock" {
		return
	}
	if was.ID == "" { // a Page has no language before 4.4
		w.language(e, "", cmp.Or(r.Language, w.now.Language))
	} else {
		w.language(e, was.Language, r.Language)
	}
	if was.Direction != r.Direction {
		w.direction(e, r.Direction, inheritedDirection(w.now.Page, w.now.tree[r.Parent]))
	}
}

func wordsOfLines(lines []*page.Line) (words []string) {
	for _, l := range lines {
		words = append(words, strings.Fields(l.Text)...)
	}
	return words
}

func (w *altoWriter) line(e *element, was, l *page.Line) {
	if was.Type != l.Type {
		w.setTag(e, isTypeTag, w.typeTag("line", l.Type))
	}
	reshaped := !slices.Equal(was.Polygon, l.Polygon)
	// A level baseline takes its ends from the box.
	if !slices.Equal(was.Baseline, l.Baseline) || reshaped && len(w.list(e, "BASELINE")) == 1 {
		w.baseline(e, l)
	}
	if whole := wholeLineString(e); reshaped {
		follows := whole != nil && w.box(whole) == w.box(e) && whole.has("HPOS")
		if w.shape(e, l.Polygon); follows {
			setBox(whole, w.box(e))
		}
	}
	if was.ID == "" {
		w.loseConfidence(l)
	}
	if was.Direction != l.Direction || was.Region != l.Region {
		w.direction(e, l.Direction, w.now.tree[l.Region].Direction)
	}
	w.language(e, was.Language, l.Language)
	w.text(e, was, l)
}

// baseline writes one number if the file's version wants that and it says all.
func (w *altoWriter) baseline(e *element, l *page.Line) {
	points, box := w.inUnit(l.Baseline), geom.Bounds(w.inUnit(l.Polygon))
	if len(points) > 0 && w.version < "4.2" && len(w.list(e, "BASELINE")) < 2 {
		if y := points[0].Y; slices.Equal(points, []geom.Point{{X: box.Min.X, Y: y}, {X: box.Max.X, Y: y}}) {
			e.set("BASELINE", number(y))
			return
		}
		if w.version < "4" {
			w.opts.losses.outdated = "ALTO " + w.version[:1]
		}
	}
	e.setOptional("BASELINE", pointList(points, separatorOf(e.attr("BASELINE"))))
}

// shape gives e a box and a polygon. A word, and any shape in a file that has
// only boxes, gets no polygon that would repeat its box.
func (w *altoWriter) shape(e *element, g geom.Polygon) {
	points := w.inUnit(g)
	box := geom.Bounds(points)
	setBox(e, box)
	isWord := e.name == "String" || e.name == "Glyph"
	if e.find("Shape") == nil && (isWord || w.version < "4") && slices.Equal(points, box.Corners()) {
		return
	}
	if w.version < "3.1" && (isWord || e.name == "TextLine") {
		w.opts.losses.outdated = "ALTO " + w.version[:1]
	}
	shape := e.ensure("Shape", 0)
	shape.removeChildren(named("Ellipse", "Circle"))
	polygon := shape.ensure("Polygon", 0)
	polygon.set("POINTS", pointList(points, separatorOf(polygon.attr("POINTS"))))
}

func setBox(e *element, r geom.Rect) {
	e.set("HPOS", number(r.Min.X), "VPOS", number(r.Min.Y), "WIDTH", number(r.Max.X-r.Min.X), "HEIGHT", number(r.Max.Y-r.Min.Y))
}

// direction states d where it is right to left, as kraken needs, or not the inherited one.
func (w *altoWriter) direction(e *element, d, inherited page.Direction) {
	if d == page.LeftToRight && !statesDirection(e, "BASEDIRECTION", d, inherited) {
		return
	}
	if w.isNew && w.version < "4.3" {
		w.version = "4.3"
		w.root.set("schemaLocation", strings.Replace(w.root.attr("schemaLocation"), "alto-4-2", "alto-4-3", 1))
	}
	if w.version >= "4.3" || e.has("BASEDIRECTION") {
		e.set("BASEDIRECTION", string(d))
	}
}

func (w *altoWriter) language(e *element, was, tag string) {
	switch {
	case was == tag:
	case tag == "" || isLanguageTag(tag):
		e.setOptional("language", "", "LANG", tag)
	default:
		w.opts.losses.add("the language " + strconv.Quote(tag))
	}
}

// carryDetails gives a new element the style and the alternatives that its shape
// has in the file that is converted.
func (w *altoWriter) carryDetails(e *element, id string) {
	d := w.origin.details[id]
	if d.style != (textStyle{}) && e.name == "Glyph" {
		w.opts.losses.add("the styles of glyphs")
	} else if d.style != (textStyle{}) {
		if w.styles[d.style] == "" {
			w.styles[d.style] = w.ids.numbered("style")
			d.style.writeALTO(w.root.ensure("Styles", w.root.after("Description")).add("TextStyle", "ID", w.styles[d.style]))
		}
		e.set("STYLEREFS", w.styles[d.style])
	}
	for _, text := range d.alternatives {
		switch {
		case e.name == "String":
			e.insert(e.before("Glyph"), e.create("ALTERNATIVE")).setText(text)
		case e.name == "Glyph" && len([]rune(text)) <= 3: // the schema's limit
			e.add("Variant").set("CONTENT", text)
		default:
			w.opts.losses.add("alternative readings")
		}
	}
}
