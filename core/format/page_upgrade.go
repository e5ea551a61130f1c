package format

import (
	"slices"
	"strings"
)

// scripts2019 are the names that PAGE 2019 has for the scripts of 2013.
var scripts2019 = map[string]string{
	"Arabic": "Arab - Arabic", "Bengali": "Beng - Bengali", "Chinese-simplified": "Hans - Han (Simplified variant)",
	"Chinese-traditional": "Hant - Han (Traditional variant)", "Cyrillic": "Cyrl - Cyrillic", "Devangari": "Deva - Devanagari (Nagari)",
	"Ethiopic": "Ethi - Ethiopic", "Greek": "Grek - Greek", "Gujarati": "Gujr - Gujarati", "Gurmukhi": "Guru - Gurmukhi",
	"Hebrew": "Hebr - Hebrew", "Latin": "Latn - Latin", "Thai": "Thai - Thai",
}

// upgrade makes a tree of PAGE 2013 one of 2019. What Transkribus adds to the
// schema becomes the standard's equivalent.
func (w *pageWriter) upgrade() {
	old := w.namespace()
	for _, a := range slices.Clone(w.root.attrs) {
		w.root.set(a.name, strings.ReplaceAll(a.value, old, pageNamespace+page2019))
		if strings.Contains(a.value, "www.w3.org/2001/XMLSchema-instance") { // which some spell with https
			w.root.set(a.name, "http://www.w3.org/2001/XMLSchema-instance")
		}
	}
	w.version = page2019
	for i := range w.was.Regions {
		r := &w.was.Regions[i]
		e := w.elements[r.ID]
		for _, name := range []string{"primaryScript", "secondaryScript"} {
			if script := e.lookUp(name, scripts2019); script != "" {
				e.set(name, script)
			}
		}
		if e.name == "TableCell" {
			if slices.ContainsFunc(e.attrs, func(a attribute) bool { return strings.HasSuffix(a.name, "BorderVisible") }) {
				w.opts.losses.add("the borders of cells")
			}
			e.rename("TextRegion", "id", "custom", "comments", "orientation", "readingDirection", "primaryLanguage")
			e.removeChildren(named("CornerPts"))
		}
		if r.Cell != nil {
			e.setOptional("custom", withGroup(e.attr("custom"), "cell", ""))
			w.cell(e, r.Cell)
		}
	}
	if metadata := w.root.find("Metadata"); metadata.find("TranskribusMetadata") != nil {
		old := metadata.find("TranskribusMetadata")
		old.detach()
		labels := metadata.add("MetadataItem", "type", "other", "name", "TranskribusMetadata", "value", "Transkribus").add("Labels")
		for _, a := range old.attrs {
			labels.add("Label").set("type", a.name, "value", a.value)
		}
		old.walk(func(e *element) { w.opts.losses.add("TranskribusMetadata/" + e.name) })
	}
}
