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

const (
	pageNamespace = "http://schema.primaresearch.org/PAGE/gts/pagecontent/"
	pageTemplate  = `<PcGts xmlns="NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="NS NS/pagecontent.xsd">
  <Metadata/>
  <Page/>
</PcGts>`
)

// pageTextTypes are the values of TextRegion's "type" since 2013.
var pageTextTypes = strings.Fields(`paragraph heading caption header footer page-number drop-capital credit
	floating signature-mark catch-word marginalia footnote footnote-continued endnote TOC-entry other`)

// pageKinds are the kinds of region besides text, each with the year since which PAGE has it.
var pageKinds = map[string]string{
	"Image": "2010", "LineDrawing": "2010", "Graphic": "2010", "Table": "2010", "Chart": "2010", "Separator": "2010", "Maths": "2010",
	"Noise": "2010", "Unknown": "2010", "Chem": "2013", "Music": "2013", "Advert": "2013", "Map": "2018", "Custom": "2018",
}

type pageWriter struct {
	*patch
	spans map[string][]string // see moveSpans
}

func writePAGE(version string) func(io.Writer, *page.Page, *Options) error {
	return func(out io.Writer, p *page.Page, opts *Options) error {
		template := strings.ReplaceAll(pageTemplate, "NS", pageNamespace+version)
		patch, err := newPatch(p, opts, template, func(s *source) bool { return !s.isALTO() && (version == page2019 || s.version == version) })
		if err != nil {
			return err
		}
		w := &pageWriter{patch: patch}
		if w.version == page2013 && version == page2019 {
			w.upgrade()
		}
		w.moveSpans()
		return w.apply(out, w)
	}
}

func (w *pageWriter) head() {
	e, was, now := w.pageElement, w.was, w.now
	if w.isNew || now.Image != was.Image && now.Image != "" {
		e.set("imageFilename", now.Image)
	}
	if w.opts.ID != "" {
		w.root.set("pcGtsId", w.documentID())
	}
	if w.isNew {
		e.set("imageWidth", strconv.Itoa(now.Width), "imageHeight", strconv.Itoa(now.Height))
	}
	if w.version >= "2016" {
		if was.Direction != now.Direction {
			e.set("readingDirection", pageDirection(now.Direction))
		}
		w.language(e, "primaryLanguage", was.Language, now.Language)
	}
	if border := w.fromOrigin(ring(w.origin.pageShape(w.origin.pageElement.find("Border", "Coords")))); len(border) > 2 {
		w.shape(e.add("Border").add("Coords"), border)
	}
	if space := w.fromOrigin(w.origin.printSpace); len(space) > 2 {
		w.shape(e.add("PrintSpace").add("Coords"), space)
	}
}

// documentID returns Options.ID, unless that is invalid or something within the file has it.
func (w *pageWriter) documentID() string {
	id := w.opts.ID
	if id != w.root.attr("pcGtsId") {
		if id = w.ids.fresh(xmlID(id, "")); id != w.opts.ID {
			w.opts.losses.renamed = append(w.opts.losses.renamed, renaming{w.opts.ID, id})
		}
	}
	return id
}

func (w *pageWriter) record() {
	now, metadata := w.opts.Time.Format(time.RFC3339), w.root.ensure("Metadata", 0)
	if metadata.find("Creator") == nil {
		metadata.ensure("Creator", 0).setText(w.program())
		metadata.ensure("Created", 1).setText(cmp.Or(w.origin.created, now))
	}
	metadata.ensure("LastChange", metadata.after("Creator", "Created")).setText(now)
	isOurs := func(text string) bool { return readSettings(&page.Page{}, text) }
	inComments := w.isNew || isOurs(metadata.find("Comments").text()) || w.version < "2018" && w.choicesChanged()
	if inComments {
		comments := metadata.ensure("Comments", metadata.after("LastChange"))
		comments.setText(withGroup(comments.text(), "mistara", settings(w.now.Page)))
	}
	if !w.isNew && w.version >= "2018" {
		metadata.removeChildren(func(e *element) bool { return isOurs(e.attr("value")) })
		metadata.add("MetadataItem", "type", "processingStep", "name", "layout/segmentation/line", "value", w.program()+" "+settings(w.now.Page), "date", now)
	}
}

func (w *pageWriter) regionName(r *page.Region, _ bool) string {
	switch since, known := pageKinds[r.Kind]; {
	case r.Kind == page.KindText:
		return "TextRegion"
	case known && w.version >= since:
		return r.Kind + "Region"
	case w.was.tree[r.ID] == nil:
		w.opts.losses.add("the kind of region " + r.Kind)
	}
	return "UnknownRegion"
}

func (w *pageWriter) canHost(exportPage, *page.Region) bool {
	return w.nests() || w.isNew && w.version == page2013
}

func (w *pageWriter) container(host *element) (*element, func() int) {
	if host == nil {
		return w.pageElement, func() int { return len(w.pageElement.children) }
	}
	return host, func() int { return host.before("TextLine", "TextEquiv", "TextStyle", "Grid") }
}

func (w *pageWriter) region(e *element, was, r *page.Region) {
	if was.ID == "" {
		w.carryCustom(e, r.ID)
		if angle := w.origin.details[r.ID].rotation; !slices.Contains([]string{"NoiseRegion", "UnknownRegion", "CustomRegion"}, e.name) {
			e.setOptional("orientation", unless(angle, 0))
		}
	}
	if w.isReshaped(was, r) {
		w.shape(e.ensure("Coords", e.after("AlternativeImage")), r.Polygon)
		if corners := e.find("CornerPts"); corners != nil {
			corners.setText(cornerIndexes(r.Polygon))
		}
	}
	if was.Type != r.Type || was.Kind != r.Kind {
		setProperty(e, "structure", "type", r.Type)
		// kraken and eScriptorium prefer "type" to "custom", so it must not paraphrase a SegmOnto type.
		if e.setOptional("type", ""); e.name == "TextRegion" && slices.Contains(pageTextTypes, r.Type) {
			e.set("type", r.Type)
		}
	}
	if was.Parent != r.Parent {
		setProperty(e, "parent", "id", w.statedParent(r))
	}
	if cellGroup(was.Cell) != cellGroup(r.Cell) {
		w.cell(e, r.Cell)
	}
	if size := w.now.grids[r.ID]; e.name == "TableRegion" && size != w.was.grids[r.ID] {
		e.setOptional("rows", unless(size.Y, 0), "columns", unless(size.X, 0))
	}
	if e.name != "TextRegion" && e.name != "TableCell" {
		return
	}
	if was.Direction != r.Direction && (statesDirection(e, "readingDirection", r.Direction, page.LeftToRight) || w.differsFromParent(r)) {
		e.set("readingDirection", pageDirection(r.Direction))
	}
	if was.ID == "" && w.version < "2016" {
		w.language(e, "primaryLanguage", "", cmp.Or(r.Language, w.now.Language))
	} else {
		w.language(e, "primaryLanguage", was.Language, r.Language)
	}
	w.text(e, r.ID, was.Text, r.Text, len(e.children)-countTrailing(e, "TextStyle", "CornerPts"))
}

func (w *pageWriter) differsFromParent(r *page.Region) bool {
	return r.Direction != inheritedDirection(w.now.Page, w.now.tree[r.Parent])
}

// countTrailing returns how many children at the end of e have one of names.
func countTrailing(e *element, names ...string) (n int) {
	for n < len(e.children) && slices.Contains(names, e.children[len(e.children)-1-n].name) {
		n++
	}
	return n
}

func (w *pageWriter) line(e *element, was, l *page.Line) {
	if was.ID == "" {
		w.carryCustom(e, l.ID)
	}
	if !slices.Equal(was.Polygon, l.Polygon) {
		w.shape(e.ensure("Coords", e.after("AlternativeImage")), l.Polygon)
	}
	if l.Baseline == nil && was.Baseline != nil {
		e.find("Baseline").detach()
	} else if !slices.Equal(was.Baseline, l.Baseline) {
		w.shape(e.ensure("Baseline", e.after("AlternativeImage", "Coords")), l.Baseline)
	}
	if coords := e.find("Coords"); was.ID == "" || was.Confidence != l.Confidence {
		if baseline := e.find("Baseline"); baseline != nil {
			baseline.setOptional("conf", "")
		}
		if coords != nil && w.version >= "2018" {
			coords.setOptional("conf", unless(l.Confidence, 1))
		} else {
			w.loseConfidence(l)
		}
	}
	if was.Type != l.Type {
		setProperty(e, "structure", "type", l.Type)
	}
	if (was.Direction != l.Direction || was.Region != l.Region) && statesDirection(e, "readingDirection", l.Direction, w.now.tree[l.Region].Direction) {
		if w.version >= "2016" {
			e.set("readingDirection", pageDirection(l.Direction))
		} else {
			w.opts.losses.add("the directions of single lines")
		}
	}
	w.language(e, "primaryLanguage", was.Language, l.Language)
	w.words(e, "Word", was.Words, l.Words, l.Polygon)
	w.text(e, l.ID, was.Text, l.Text, e.before("TextStyle", "UserDefined", "Labels"))
	for _, span := range w.spans[l.ID] {
		e.set("custom", addGroup(e.attr("custom"), span))
	}
}

// loseConfidence reports a confidence that a file gave and the format cannot hold.
func (w *patch) loseConfidence(l *page.Line) {
	if l.Confidence < 1 && l.Origin == page.FromFile {
		w.opts.losses.add("the lines' confidence")
	}
}

// words writes the children of parent that are of the given kind, Word or Glyph.
// One without a polygon gets outer, since the schema wants one.
func (w *pageWriter) words(parent *element, kind string, was, words []page.Word, outer geom.Polygon) {
	parent.arrange(w.wordElements(was, kind), w.wordElements(words, kind), func() int { return parent.after("AlternativeImage", "Coords", "Baseline") })
	for _, word := range words {
		e, old, polygon := w.elements[word.ID], cmp.Or(w.oldWords[word.ID], &page.Word{}), outer
		if len(word.Polygon) > 0 {
			polygon = w.now.area(slices.Clone(word.Polygon), nil)
		}
		if old.ID == "" {
			w.carryCustom(e, word.ID)
		}
		if old.ID == "" || !slices.Equal(old.Polygon, word.Polygon) {
			w.shape(e.ensure("Coords", e.after("AlternativeImage")), polygon)
		}
		if kind == "Word" {
			w.language(e, "language", old.Language, word.Language)
			w.words(e, "Glyph", old.Glyphs, word.Glyphs, polygon)
		}
		w.text(e, word.ID, old.Text, word.Text, e.before("TextStyle", "UserDefined", "Labels"))
		if reading := mainReading(e); reading != nil && (old.Confidence != word.Confidence || old.Text != word.Text) {
			reading.setOptional("conf", unless(min(1, max(0, word.Confidence)), 0))
		}
	}
}

// text changes the main reading of e, which becomes child i if there is none, and
// adds the details of a file that is converted.
func (w *pageWriter) text(e *element, id, was, text string, i int) {
	d := w.origin.details[id]
	if was != text {
		reading := mainReading(e)
		if reading == nil {
			reading = e.insert(i, e.create("TextEquiv"))
		}
		if plain := reading.find("PlainText"); plain != nil {
			plain.setText(text)
		}
		reading.setOptional("conf", unless(d.confidence, 0)).ensure("Unicode", len(reading.children)).setText(text)
		if d.alternatives != nil && w.version < "2016" {
			w.opts.losses.add("alternative readings")
		} else if d.alternatives != nil {
			reading.set("index", "1")
			for k, other := range d.alternatives {
				e.add("TextEquiv", "index", strconv.Itoa(k+2)).add("Unicode").setText(other)
			}
		}
	}
	if d.style != (textStyle{}) {
		d.style.writePAGE(e.add("TextStyle"))
	}
}

func (w *pageWriter) carryCustom(e *element, id string) {
	e.setOptional("custom", w.origin.details[id].custom)
}

func (w *pageWriter) language(e *element, name, was, tag string) {
	if was != tag {
		if e.setOptional(name, pageLanguage(tag)); tag != "" && !e.has(name) {
			w.opts.losses.add("the language " + tag)
		}
	}
}

// shape gives points to a Coords or a Baseline.
func (w *pageWriter) shape(e *element, points []geom.Point) {
	points = w.inUnit(points)
	if e.removeChildren(named("Point")); w.version >= "2013" || e.has("points") {
		e.set("points", pointList(points, ","))
		return
	}
	for _, p := range points {
		e.add("Point", "x", number(p.X), "y", number(p.Y))
	}
}

func pageDirection(d page.Direction) string {
	if d == page.RightToLeft {
		return "right-to-left"
	}
	return "left-to-right"
}

func setProperty(e *element, group, key, value string) {
	if custom := withProperty(e.attr("custom"), group, key, value); custom != e.attr("custom") {
		e.setOptional("custom", custom)
	}
}
