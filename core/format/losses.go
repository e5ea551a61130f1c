package format

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// losses collect what a person should know of one file that was written.
type losses struct {
	lost     []string // names of what the file does not have
	renamed  []renaming
	outdated string // the version of a source that had no place for an edit
	unit     string // of a source whose coordinates were taken for pixels
	unnamed  bool   // the picture has no name
}

const unnamedWarning = "the picture has no name, so other programs will not find it"

// maxNames is the most losses that a warning names.
const maxNames = 40

func (l *losses) add(name string) {
	if name = fmt.Sprintf("%.60s", strings.Join(strings.Fields(name), " ")); len(l.lost) <= maxNames && !slices.Contains(l.lost, name) {
		l.lost = append(l.lost, name)
	}
}

// warning returns one line about a file of the named format, or "".
func (l *losses) warning(format string) string {
	var parts []string
	if len(l.lost) > maxNames {
		l.lost[maxNames] = "and more"
	}
	if l.lost != nil {
		parts = append(parts, "not kept in "+format+": "+strings.Join(l.lost, ", "))
	}
	if n := len(l.renamed); n > 0 {
		part := fmt.Sprintf("the id %.40q is invalid or repeated, and became %.40q", l.renamed[0].from, l.renamed[0].to)
		if n > 1 {
			part += fmt.Sprintf(" (%d ids changed in all)", n)
		}
		parts = append(parts, part)
	}
	if l.outdated != "" {
		parts = append(parts, "the schema of "+l.outdated+" has no place for the edits, which are written as in ALTO 4.2 (convert --upgrade makes the file valid)")
	}
	if l.unit != "" {
		parts = append(parts, "coordinates in "+l.unit+" are written as if they were pixels, since the picture's size is not known")
	}
	if l.unnamed {
		parts = append(parts, unnamedWarning)
	}
	return strings.Join(parts, "; ")
}

// derivable are elements and attributes that say nothing that a conversion could lose.
var derivable = setOf(strings.Fields(`schemaLocation SCHEMAVERSION LastChange CornerPts caption rows columns PHYSICAL_IMG_NR
	PROCESSING IDNEXT HPOS VPOS WIDTH HEIGHT TAGREFS DESCRIPTION LABEL`))

// reportUnused adds the names of all that reading s has passed over.
func (s *source) reportUnused(l *losses, toALTO bool) {
	referred := map[string]bool{}
	s.pageElement.walk(func(e *element) {
		for id := range strings.FieldsSeq(e.attr("TAGREFS")) {
			referred[id] = true
		}
	})
	var visit func(e *element)
	visit = func(e *element) {
		for _, a := range e.attrs {
			if !a.used && !derivable[a.name] && !strings.HasPrefix(a.name, "xmlns") && e.name != "MetadataItem" {
				l.add(e.name + "/@" + a.name)
			}
		}
		for _, c := range e.children {
			switch {
			case e.name == "Tags":
				if referred[c.word("ID")] && !isTypeTag(c) && !isRoleTag(c) {
					l.add(strings.TrimSpace(c.name + " " + c.word("TYPE")))
				}
			case c.used:
				visit(c)
			case c.name == "Page":
				l.add("the pages after the first")
			case !derivable[c.name] && (len(c.attrs)+len(c.children) > 0 || strings.TrimSpace(c.text()) != ""):
				l.add(c.name)
			}
		}
	}
	visit(s.root)
	if !toALTO {
		return
	}
	tags := map[string]bool{}
	for _, d := range s.details {
		for name := range groups(d.custom) {
			tags[name] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		l.add("custom " + name)
	}
}
