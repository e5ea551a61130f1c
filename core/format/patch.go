package format

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A patch brings the tree of a file from the page that it describes to the page
// that is to be written, and touches only what differs between them. The file is
// the page's source if that has the format, and otherwise a template without regions.
type patch struct {
	*source
	opts     *Options
	was, now exportPage
	isNew    bool       // the file is a template
	origin   *source    // the file of another format that the page was read from, or an empty one
	scale    geom.Point // from the page's pixels to the file's unit

	oldLines map[string]*page.Line
	oldWords map[string]*page.Word // and glyphs
}

// A dialect spells the parts of a page in PAGE or in ALTO. In each call an element
// is in its place in the tree, and was is the zero value if the element is new.
type dialect interface {
	head()
	// regionName returns the name of the element for r, which holds elements of regions if isHost.
	regionName(r *page.Region, isHost bool) string
	// canHost reports whether the element of r in x can hold those of other regions.
	canHost(x exportPage, r *page.Region) bool
	// container returns the element for the regions of a host, which is nil for the page, and their place in it.
	container(host *element) (*element, func() int)
	region(e *element, was, r *page.Region)
	line(e *element, was, l *page.Line)
	// order makes the file's references and its reading order agree with the page.
	order()
	// record notes that we changed the file.
	record()
}

// newPatch opens p's source if patchable accepts it, and otherwise template.
func newPatch(p *page.Page, opts *Options, template string, patchable func(*source) bool) (*patch, error) {
	w := &patch{opts: opts, origin: &source{Page: &page.Page{}}, scale: geom.Pt(1, 1)}
	if p.Source != "" {
		s, err := parseSource(p.Source)
		if err != nil {
			return nil, fmt.Errorf("the file that the page was read from: %w", err)
		}
		if w.source = s; opts.Upgrade || !patchable(s) {
			w.source, w.origin = nil, s
		}
	}
	if w.source == nil {
		w.source, _ = readSource(newDocument(template))
		w.isNew = true
	}
	w.was = newExportPage(rounded(w.matchSize(p)), anyID)
	w.oldLines, w.oldWords = map[string]*page.Line{}, map[string]*page.Word{}
	for i := range w.was.Lines {
		l := &w.was.Lines[i]
		w.oldLines[l.ID] = l
		eachWord(l.Words, func(word *page.Word) { w.oldWords[word.ID] = word })
	}
	w.now = newExportPage(p, w.cleanID)
	for id := range w.now.ids {
		if !hasKey(w.ids, id) {
			w.ids[id] = 0
		}
	}
	for _, r := range w.now.renamed {
		if hasKey(w.origin.details, r.from) {
			w.origin.details[r.to] = w.origin.details[r.from]
		}
	}
	if w.origin.Width == p.Width {
		opts.losses.unit = w.origin.unit
	}
	opts.losses.renamed = slices.Concat(w.origin.renamed, w.now.renamed)
	return w, nil
}

func eachWord(words []page.Word, visit func(*page.Word)) {
	for i := range words {
		visit(&words[i])
		eachWord(words[i].Glyphs, visit)
	}
}

// matchSize returns the file's page at the size of p. The file keeps its own
// unit, unless p is of another picture.
func (w *patch) matchSize(p *page.Page) *page.Page {
	if min(w.Width, w.Height, p.Width, p.Height) <= 0 {
		was := w.Clone()
		was.Width, was.Height = p.Width, p.Height
		return was
	}
	toPixels := geom.Pt(float64(p.Width)/float64(w.Width), float64(p.Height)/float64(w.Height))
	was := w.Transform(func(v geom.Point) geom.Point { return geom.Pt(v.X*toPixels.X, v.Y*toPixels.Y) })
	was.Width, was.Height = p.Width, p.Height
	if p.Image == w.Image || p.Image == "" {
		w.scale = geom.Pt(1/toPixels.X, 1/toPixels.Y)
	} else if toPixels != geom.Pt(1, 1) {
		w.rescale(toPixels)
	}
	return was
}

// cleanID leaves the file's own IDs alone, and makes any other valid and unlike those.
func (w *patch) cleanID(id, stem string) string {
	if e := w.elements[id]; e != nil && stem == stemOf(e) {
		return id
	}
	if id = xmlID(id, stem); id == "" {
		return w.ids.numbered(stem)
	} else if hasKey(w.ids, id) {
		return w.ids.fresh(id)
	}
	return id
}

func stemOf(e *element) string {
	switch e.name {
	case "TextLine":
		return "line"
	case "Word", "String":
		return "word"
	case "Glyph":
		return "glyph"
	}
	return "region"
}

// apply patches the file and writes it.
func (w *patch) apply(out io.Writer, d dialect) error {
	d.head()
	w.removeDeleted()
	w.placeRegions(d)
	for i := range w.now.Regions {
		r := &w.now.Regions[i]
		e := w.elements[r.ID]
		e.arrange(w.lineElements(w.was, r.ID), w.lineElements(w.now, r.ID), func() int { return e.before("TextEquiv", "TextStyle") })
		d.region(e, cmp.Or(w.was.tree[r.ID], &page.Region{}), r)
		for _, l := range w.now.linesOf[r.ID] {
			d.line(w.elements[l.ID], cmp.Or(w.oldLines[l.ID], &page.Line{}), l)
		}
	}
	d.order()
	if w.isNew || w.choicesChanged() || w.root.markup() != w.now.Source {
		d.record()
	}
	if w.origin.root != nil {
		w.origin.reportUnused(w.opts.losses, w.isALTO())
	}
	return w.root.writeTo(out)
}

func (w *patch) choicesChanged() bool { return !slices.Equal(choices(w.was.Page), choices(w.now.Page)) }

// program returns the name and the version to record.
func (w *patch) program() string {
	if w.isNew || strings.HasPrefix(w.now.Producer.Program, "mistara") {
		return w.now.Producer.Program
	}
	return "mistara"
}

// removeDeleted takes out the elements of what the page no longer has.
func (w *patch) removeDeleted() {
	gone, parents := map[*element]bool{}, map[*element]bool{}
	for id, e := range w.elements {
		if !hasKey(w.now.ids, id) {
			gone[e], parents[e.parent] = true, true
			delete(w.elements, id)
		}
	}
	for parent := range parents {
		parent.removeChildren(func(e *element) bool { return gone[e] })
	}
}

// elementOf returns the element for an ID, which it creates if there is none.
func (w *patch) elementOf(id, name string) *element {
	if w.elements[id] == nil {
		w.elements[id] = w.root.create(name).set(w.idAttribute(), id)
	}
	return w.elements[id]
}

func (w *patch) idAttribute() string {
	if w.isALTO() {
		return "ID"
	}
	return "id"
}

// reference returns id, after making sure that its element has it.
func (w *patch) reference(id string) string {
	w.elements[id].set(w.idAttribute(), id)
	return id
}

// isGone reports whether id names a shape that the file had and no longer has.
func (w *patch) isGone(id string) bool {
	return w.elements[id] == nil && (w.was.tree[id] != nil || w.oldLines[id] != nil || w.oldWords[id] != nil)
}

// lineElements returns those of the lines that a region has in x, and that still exist.
func (w *patch) lineElements(x exportPage, region string) (elements []*element) {
	for _, l := range x.linesOf[region] {
		if hasKey(w.now.ids, l.ID) {
			elements = append(elements, w.elementOf(l.ID, "TextLine"))
		}
	}
	return elements
}

func (w *patch) wordElements(words []page.Word, name string) (elements []*element) {
	for _, word := range words {
		if hasKey(w.now.ids, word.ID) {
			elements = append(elements, w.elementOf(word.ID, name))
		}
	}
	return elements
}

// hostOf returns the ID of the region whose element holds that of r, or "".
func (w *patch) hostOf(d dialect, x exportPage, r *page.Region) string {
	for outer := range x.tree.Up(r.Parent) {
		if d.canHost(x, outer) {
			return outer.ID
		}
	}
	return ""
}

// nests reports whether the element of a region is to be within its parent's.
func (w *patch) nests() bool { return w.nested || w.origin.nested || w.isNew && w.opts.NestRegions }

// placeRegions gives each region an element of the right name, in the right place.
func (w *patch) placeRegions(d dialect) {
	guests := func(x exportPage) map[string][]string {
		byHost := map[string][]string{}
		for i := range x.Regions {
			host := w.hostOf(d, x, &x.Regions[i])
			byHost[host] = append(byHost[host], x.Regions[i].ID)
		}
		return byHost
	}
	was, now := guests(w.was), guests(w.now)
	for i := range w.now.Regions {
		r := &w.now.Regions[i]
		name := d.regionName(r, now[r.ID] != nil)
		e := w.elementOf(r.ID, name)
		old := w.was.tree[r.ID]
		gainsLines := w.was.linesOf[r.ID] == nil && w.now.linesOf[r.ID] != nil
		if old != nil && e.name != name && (old.Kind != r.Kind || gainsLines || was[r.ID] == nil && now[r.ID] != nil) && e.name != "TableCell" {
			e.rename(name, "id", "custom", "comments", "ID", "TAGREFS", "STYLEREFS", "HPOS", "VPOS", "WIDTH", "HEIGHT", "ROTATION", "IDNEXT")
			e.removeChildren(named("TextEquiv", "TextStyle", "Grid"))
		}
	}
	for _, r := range slices.Backward(w.was.Regions) { // so that none is moved into what it holds
		if stays := w.now.tree[r.ID]; stays != nil && w.hostOf(d, w.was, &r) != w.hostOf(d, w.now, stays) {
			w.elements[r.ID].detach()
		}
	}
	elements := func(ids []string) []*element {
		return mapSlice(ids, func(id string) *element { return w.elements[id] })
	}
	for _, host := range append([]string{""}, regionIDs(w.now.Regions)...) {
		if !slices.Equal(was[host], now[host]) && now[host] != nil {
			container, place := d.container(w.elements[host])
			container.arrange(elements(was[host]), elements(now[host]), place)
		}
	}
}

// isReshaped reports whether r needs a new polygon in the file. One that has none there gets none unasked.
func (w *patch) isReshaped(was, r *page.Region) bool {
	return !slices.Equal(was.Polygon, r.Polygon) && (!w.was.derived[r.ID] || !w.now.derived[r.ID])
}

// statedParent returns the Parent of r, unless the nesting of the elements tells it.
func (w *patch) statedParent(r *page.Region) string {
	if r.Parent == "" || w.elements[r.ID].parent == w.elements[r.Parent] {
		return ""
	}
	return w.reference(r.Parent)
}

// orderChanged reports whether regions or lines came, went or moved.
func (w *patch) orderChanged() bool {
	return !slices.EqualFunc(w.was.Regions, w.now.Regions, func(a, b page.Region) bool { return a.ID == b.ID && a.Parent == b.Parent }) ||
		!slices.EqualFunc(w.was.Lines, w.now.Lines, func(a, b page.Line) bool { return a.ID == b.ID && a.Region == b.Region })
}

// readsInOrder reads the tree as it is now, and reports whether its regions and its lines come in the page's order.
func (w *patch) readsInOrder() (regions, lines bool) {
	s, err := readSource(w.root)
	if err != nil {
		return false, false
	}
	same := func(got, want []string) bool {
		return slices.EqualFunc(got, want, func(a, b string) bool { return s.elements[a] == w.elements[b] })
	}
	return same(regionIDs(s.Regions), regionIDs(w.now.Regions)), same(lineIDs(s.Lines), lineIDs(w.now.Lines))
}

// inUnit returns points of the page in the file's unit.
func (w *patch) inUnit(points []geom.Point) []geom.Point {
	return mapSlice(points, func(v geom.Point) geom.Point { return geom.Pt(v.X*w.scale.X, v.Y*w.scale.Y).Round() })
}

// fromOrigin returns a shape of the file that is converted, in the page's pixels.
func (w *patch) fromOrigin(g geom.Polygon) geom.Polygon {
	from, to := w.origin, w.now
	if min(from.Width, from.Height) <= 0 {
		return nil
	}
	return mapSlice(g, func(v geom.Point) geom.Point {
		return geom.Pt(pixel(v.X*float64(to.Width)/float64(from.Width), to.Width), pixel(v.Y*float64(to.Height)/float64(from.Height), to.Height))
	})
}

// rescale multiplies all coordinates on the page's element and below, which are then pixels.
func (w *patch) rescale(by geom.Point) {
	var r numberReader
	scale := func(e *element) {
		for _, a := range slices.Clone(e.attrs) {
			factor := by.Y
			switch a.name {
			case "points", "POINTS", "BASELINE":
				if len(r.list(e, a.name)) > 1 {
					points := mapSlice(r.points(e, a.name), func(v geom.Point) geom.Point { return geom.Pt(v.X*by.X, v.Y*by.Y).Round() })
					e.set(a.name, pointList(points, separatorOf(a.value)))
					continue
				}
			case "x", "imageWidth", "HPOS", "WIDTH":
				factor = by.X
			case "y", "imageHeight", "VPOS", "HEIGHT":
			default:
				continue
			}
			if a.value != "" {
				e.set(a.name, number(round(r.one(e, a.name)*factor, 1)))
			}
		}
	}
	scale(w.pageElement)
	w.pageElement.walk(scale)
	if unit := w.root.find("Description", "MeasurementUnit"); unit != nil {
		unit.setText("pixel")
	}
}

// separatorOf returns what stands between x and y in a list of points.
func separatorOf(points string) string {
	if strings.Contains(points, ",") {
		return ","
	}
	return " "
}

// statesDirection reports whether e must say its direction: it differs from the
// one that is implied, or e says another.
func statesDirection(e *element, name string, direction, implied page.Direction) bool {
	return direction != implied || e.has(name)
}
