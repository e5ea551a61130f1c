package format

import (
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/page"
)

func (w *altoWriter) addTag(name, stem string, pairs ...string) string {
	if w.version < "2.1" {
		w.opts.losses.outdated = "ALTO " + w.version[:1]
	}
	id := w.ids.numbered(stem)
	w.tags[id] = w.root.ensure("Tags", w.root.after("Description", "Styles")).add(name, append([]string{"ID", id}, pairs...)...)
	return id
}

// indexTypeTags notes the file's tags of types. One that does not say serves blocks and lines alike.
func (w *altoWriter) indexTypeTags() {
	w.typeTags = map[[2]string]string{}
	w.root.find("Tags").walk(func(tag *element) {
		for of, other := range map[string]string{"block": "line", "line": "block"} {
			if key := [2]string{of, tag.attr("LABEL")}; isTypeTag(tag) && w.typeTags[key] == "" && !strings.HasPrefix(tag.attr("DESCRIPTION"), other+" type ") {
				w.typeTags[key] = tag.word("ID")
			}
		}
	})
}

// typeTag returns the ID of the tag for a type of "block" or "line", or "" for no type.
func (w *altoWriter) typeTag(of, name string) string {
	if name == "" {
		return ""
	}
	key := [2]string{of, name}
	if w.typeTags[key] == "" {
		w.typeTags[key] = w.addTag("OtherTag", strings.ToUpper(of[:1])+"T", "LABEL", name, "DESCRIPTION", of+" type "+name)
	}
	return w.typeTags[key]
}

// role spells what the nesting of blocks does not tell of r.
func (w *altoWriter) role(r *page.Region) string {
	return joinGroups(group("parent", "id", w.statedParent(r)), cellGroup(r.Cell))
}

// roleTag returns the ID of a new tag for a role, or "" for none.
func (w *altoWriter) roleTag(r *page.Region, role string) string {
	if role == "" {
		return ""
	}
	label := "InnerRegion"
	if r.Cell != nil {
		label = "TableCell"
	}
	return w.addTag("RoleTag", "role", "TYPE", "mistara", "LABEL", label, "DESCRIPTION", role)
}

// tagsOf returns the chosen tags that e refers to.
func (w *altoWriter) tagsOf(e *element, chosen func(*element) bool) (tags []*element) {
	for id := range strings.FieldsSeq(e.attr("TAGREFS")) {
		if tag := w.tags[id]; tag != nil && chosen(tag) {
			tags = append(tags, tag)
		}
	}
	return tags
}

// setTag makes e refer to id, which may be empty, instead of its first chosen tag.
// A type comes first, where eScriptorium looks for it.
func (w *altoWriter) setTag(e *element, chosen func(*element) bool, id string) {
	old := w.tagsOf(e, chosen)
	if id != "" {
		old = old[:min(1, len(old))]
	}
	ids := slices.DeleteFunc(strings.Fields(e.attr("TAGREFS")), func(other string) bool { return other == id || slices.Contains(old, w.tags[other]) })
	if id != "" && isTypeTag(w.tags[id]) {
		ids = append([]string{id}, ids...)
	} else {
		ids = append(ids, id)
	}
	e.setOptional("TAGREFS", joinGroups(ids...))
	for _, tag := range old {
		if isRoleTag(tag) {
			tag.detach()
		}
	}
}
