package format

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/page"
)

func (w *pageWriter) order() {
	if !w.orderChanged() {
		return
	}
	w.dropReferences()
	w.numberSiblings()
	for _, l := range w.now.Lines {
		setProperty(w.elements[l.ID], "pageOrder", "index", "")
	}
	if w.isNew {
		w.listRegions()
	} else {
		w.listNewRegions()
	}
	regions, lines := w.readsInOrder()
	if !regions {
		w.listRegions()
		_, lines = w.readsInOrder()
	}
	if !lines { // PAGE orders lines only within their region
		for i, l := range w.now.Lines {
			setProperty(w.elements[l.ID], "pageOrder", "index", strconv.Itoa(i))
		}
	}
}

// dropReferences removes what refers to deleted shapes, and each group, layer or
// relation that cannot do without them.
func (w *pageWriter) dropReferences() {
	var prune func(e *element) (goes bool)
	prune = func(e *element) bool {
		had := len(e.children)
		if w.isGone(e.word("regionRef")) {
			if had == 0 {
				return true
			}
			e.setOptional("regionRef", "")
		}
		if e.removeChildren(prune); len(e.children) == had {
			return false
		}
		renumber(e)
		return e.name == "Relation" || !slices.ContainsFunc(e.children, func(c *element) bool { return !named("UserDefined", "Labels")(c) })
	}
	w.pageElement.removeChildren(func(e *element) bool { return named("ReadingOrder", "Layers", "Relations")(e) && prune(e) })
}

// renumber counts the members of an ordered group from 0.
func renumber(group *element) {
	next := 0
	for _, member := range inOrder(group.children) {
		if member.has("index") {
			member.set("index", strconv.Itoa(next))
			next++
		}
	}
}

// numberSiblings updates the indexes by which Transkribus orders regions and lines.
// A file that has none gets none.
func (w *pageWriter) numberSiblings() {
	isNumbered := func(e *element) bool { return property(e.attr("custom"), "readingOrder", "index") != "" }
	number := func(siblings []*element) {
		inCustom := w.isNew || slices.ContainsFunc(siblings, isNumbered)
		inAttribute := slices.ContainsFunc(siblings, func(e *element) bool { return e.has("index") })
		for i, e := range siblings {
			if inCustom && e.name != "TableCell" {
				setProperty(e, "readingOrder", "index", strconv.Itoa(i))
			}
			if inAttribute {
				e.set("index", strconv.Itoa(i))
			}
		}
	}
	byParent := map[*element][]*element{}
	for _, r := range w.now.Regions {
		e := w.elements[r.ID]
		byParent[e.parent] = append(byParent[e.parent], e)
		if !slices.EqualFunc(w.was.linesOf[r.ID], w.now.linesOf[r.ID], func(a, b *page.Line) bool { return a.ID == b.ID }) {
			number(w.lineElements(w.now, r.ID))
		}
	}
	if !slices.Equal(regionIDs(w.was.Regions), regionIDs(w.now.Regions)) {
		for _, siblings := range byParent {
			number(siblings)
		}
	}
}

// listNewRegions adds each new region to the file's ReadingOrder, after the one that it follows.
func (w *pageWriter) listNewRegions() {
	references := map[string]*element{}
	var previous, first *element
	w.pageElement.find("ReadingOrder").walk(func(e *element) {
		if references[e.word("regionRef")] = e; first == nil && e.has("regionRef") {
			first = e
		}
	})
	if first == nil || first.parent.name == "ReadingOrder" {
		return
	}
	for _, r := range w.now.Regions {
		switch {
		case references[r.ID] != nil:
			previous = references[r.ID]
		case w.was.tree[r.ID] == nil:
			neighbour, offset := first, 0
			if previous != nil {
				neighbour, offset = previous, 1
			}
			name := "RegionRef"
			if strings.HasSuffix(neighbour.name, "Indexed") {
				name += "Indexed"
			}
			previous = neighbour.parent.insert(neighbour.place()+offset, neighbour.create(name)).setOptional("index", neighbour.word("index"), "regionRef", r.ID)
			renumber(previous.parent)
		}
	}
}

// listRegions makes the file's ReadingOrder one list of all regions.
func (w *pageWriter) listRegions() {
	if len(w.now.Regions) == 0 {
		return
	}
	order := w.pageElement.ensure("ReadingOrder", w.pageElement.after("AlternativeImage", "Border", "PrintSpace"))
	if unordered := order.find("UnorderedGroup"); unordered != nil {
		unordered.rename("OrderedGroup", "id", "caption", "type", "custom", "comments")
	}
	group := order.ensure("OrderedGroup", 0)
	if !group.has("id") {
		group.set("id", w.ids.fresh("order"))
	}
	group.removeChildren(func(e *element) bool {
		if strings.Contains(e.name, "Group") {
			w.opts.losses.add("the groups within the reading order")
		}
		return !named("UserDefined", "Labels")(e)
	})
	for i, r := range w.now.Regions {
		group.add("RegionRefIndexed", "index", strconv.Itoa(i), "regionRef", w.reference(r.ID))
	}
}
