package format

import (
	"cmp"
	"slices"
	"strings"
)

func (w *altoWriter) order() {
	w.dropReferences()
	if !w.orderChanged() {
		return
	}
	if tags := w.root.find("Tags"); tags != nil {
		tags.removeChildren(func(tag *element) bool { return tag.word("TYPE") == altoOrderTag })
	}
	w.linkBlocks()
	regions, lines := w.readsInOrder()
	if order := w.root.find("ReadingOrder"); order != nil && (!regions || !lines || slices.ContainsFunc(lineIDs(w.now.Lines), func(id string) bool { return w.oldLines[id] == nil })) {
		w.fillGroup(order)
		regions, lines = w.readsInOrder()
	}
	if !regions || !lines {
		w.addTag("OtherTag", "order", "TYPE", altoOrderTag, "LABEL", altoOrderTag, "DESCRIPTION", strings.Join(w.sequence(), " "))
	}
}

// sequence returns the IDs of the lines, and among them those of the regions without any.
func (w *altoWriter) sequence() (ids []string) {
	place, holdsLines, next := ranks(regionIDs(w.now.Regions)), map[string]bool{}, 0
	for id := range w.now.linesOf {
		for r := range w.now.tree.Up(id) {
			holdsLines[r.ID] = true
		}
	}
	regionsUpTo := func(end int) {
		for ; next < end; next++ {
			if id := w.now.Regions[next].ID; !holdsLines[id] {
				ids = append(ids, w.reference(id))
			}
		}
	}
	for _, l := range w.now.Lines {
		regionsUpTo(place[l.Region])
		ids = append(ids, w.reference(l.ID))
	}
	regionsUpTo(len(w.now.Regions))
	return ids
}

// fillGroup writes the page's order as the first group of ReadingOrder. If that
// says more than an order of this page, it stays and a new one precedes it.
func (w *altoWriter) fillGroup(order *element) {
	group, references := cmp.Or(order.children...), map[string]*element{}
	isPlain := group != nil && group.name == "OrderedGroup" && !slices.ContainsFunc(group.children, func(e *element) bool {
		references[e.word("REF")] = e
		return e.name != "ElementRef" || w.elements[e.word("REF")] == nil || w.oldWords[e.word("REF")] != nil
	})
	if !isPlain {
		group, references = order.insert(0, order.create("OrderedGroup")).set("ID", w.ids.fresh("order")), nil
	}
	ids := w.sequence()
	if isPlain && !slices.ContainsFunc(group.children, func(e *element) bool { return w.now.tree[e.word("REF")] == nil }) {
		ids = mapSlice(regionIDs(w.now.Regions), w.reference)
	}
	group.removeChildren(named("ElementRef"))
	for _, id := range ids {
		if references[id] != nil {
			group.insert(len(group.children), references[id])
		} else {
			group.add("ElementRef", "ID", w.ids.numbered("ref"), "REF", id)
		}
	}
}

// linkBlocks renews the chain of IDNEXT, where the file has one and the order of its blocks has changed.
func (w *altoWriter) linkBlocks() {
	was := regionIDs(w.was.Regions)
	place := ranks(was)
	for i, r := range w.now.Regions {
		e, next := w.elements[r.ID], ""
		k, existed := place[r.ID]
		if !existed || !e.has("IDNEXT") || k+1 == len(was) || e.word("IDNEXT") != was[k+1] {
			continue
		}
		if i+1 < len(w.now.Regions) {
			next = w.reference(w.now.Regions[i+1].ID)
		}
		e.setOptional("IDNEXT", next)
	}
}

// dropReferences removes what refers to deleted shapes, and each group that is then empty.
func (w *altoWriter) dropReferences() {
	for _, r := range w.now.Regions {
		if e := w.elements[r.ID]; w.isGone(e.word("IDNEXT")) {
			e.setOptional("IDNEXT", "")
		}
	}
	var prune func(e *element) (goes bool)
	prune = func(e *element) bool {
		if ids := strings.Fields(e.attr("REF")); slices.ContainsFunc(ids, w.isGone) {
			if e.setOptional("REF", strings.Join(slices.DeleteFunc(ids, w.isGone), " ")); !e.has("REF") && e.name == "ElementRef" {
				return true
			}
		}
		had := len(e.children)
		e.removeChildren(prune)
		return had > 0 && len(e.children) == 0
	}
	w.root.removeChildren(func(e *element) bool { return e.name == "ReadingOrder" && prune(e) })
}
