package format

import (
	"encoding/xml"
	"io"
	"slices"
	"strings"
)

// newDocument returns the root element of a template of our own.
func newDocument(template string) *element {
	document, err := parseXML(xml.Header+template+"\n", false)
	if err != nil {
		panic(err)
	}
	return document.children[0]
}

// markup returns the whole file that the root element e belongs to.
func (e *element) markup() string {
	var b strings.Builder
	var spell func(*element)
	spell = func(e *element) {
		b.WriteString(e.lead)
		b.WriteString(e.startTag)
		for _, c := range e.children {
			spell(c)
		}
		b.WriteString(e.rest)
		b.WriteString(e.endTag)
	}
	spell(e.parent)
	return b.String()
}

func (e *element) writeTo(w io.Writer) error {
	_, err := io.WriteString(w, e.markup())
	return err
}

// escape returns s as XML text, with U+FFFD for each character that XML cannot hold.
func escape(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s))
	return b.String()
}

// nameEnd returns the offset in the start tag at which the element's name ends.
func (e *element) nameEnd() int { return strings.IndexAny(e.startTag, " \t\r\n/>") }

// prefix returns that of e's namespace, with its colon.
func (e *element) prefix() string { return e.startTag[1 : e.nameEnd()-len(e.name)] }

// attrSpan locates attribute i in the start tag: the end of what precedes it,
// its opening quote, and its end. For i = −1, end is that of the element's name.
func (e *element) attrSpan(i int) (start, quote, end int) {
	end = e.nameEnd()
	for range i + 1 {
		start = end
		quote = start + strings.IndexAny(e.startTag[start:], `"'`)
		end = quote + 2 + strings.IndexByte(e.startTag[quote+1:], e.startTag[quote])
	}
	return start, quote, end
}

// set gives e attributes, as pairs of a name and a value, and returns e.
func (e *element) set(pairs ...string) *element {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		name, value := pairs[0], pairs[1]
		if i := e.attrIndex(name); i < 0 {
			_, _, end := e.attrSpan(len(e.attrs) - 1)
			e.startTag = e.startTag[:end] + " " + name + `="` + escape(value) + `"` + e.startTag[end:]
			e.attrs = append(e.attrs, attribute{name: name, value: value})
		} else if e.attrs[i].value != value {
			_, quote, end := e.attrSpan(i)
			e.startTag, e.attrs[i].value = e.startTag[:quote+1]+escape(value)+e.startTag[end-1:], value
		}
	}
	return e
}

// setOptional is like set, but an empty value removes its attribute.
func (e *element) setOptional(pairs ...string) *element {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		if pairs[1] != "" {
			e.set(pairs[0], pairs[1])
		} else if i := e.attrIndex(pairs[0]); i >= 0 {
			start, _, end := e.attrSpan(i)
			e.startTag, e.attrs = e.startTag[:start]+e.startTag[end:], slices.Delete(e.attrs, i, i+1)
		}
	}
	return e
}

// rename makes e another kind of element, with only the attributes in keep and
// its declarations of namespaces.
func (e *element) rename(name string, keep ...string) {
	for _, a := range slices.Clone(e.attrs) {
		if !slices.Contains(keep, a.name) && !strings.HasPrefix(a.name, "xmlns") {
			e.setOptional(a.name, "")
		}
	}
	qualified := e.prefix() + name
	if e.startTag, e.name = "<"+qualified+e.startTag[e.nameEnd():], name; e.endTag != "" {
		e.endTag = "</" + qualified + ">"
	}
}

// open gives e an end tag, if it has none.
func (e *element) open() *element {
	if e.endTag == "" {
		e.startTag, e.endTag = strings.TrimSuffix(e.startTag, "/>")+">", "</"+e.prefix()+e.name+">"
	}
	return e
}

func (e *element) setText(text string) *element {
	if e.open(); e.text() != text {
		e.content, e.children, e.rest = []byte(text), nil, strings.ReplaceAll(escape(text), "&#xA;", "\n")
	}
	return e
}

// indentation returns the line break and the spaces before e, or "" if it does not start a row.
func (e *element) indentation() string {
	i := strings.LastIndexByte(e.lead, '\n')
	switch {
	case i < 0 || strings.TrimSpace(e.lead[i:]) != "":
		return ""
	case i > 0 && e.lead[i-1] == '\r':
		i--
	}
	return e.lead[i:]
}

// create returns an element in e's namespace, which is not yet in the tree.
func (e *element) create(name string) *element {
	return &element{name: name, startTag: "<" + e.prefix() + name + "/>"}
}

// insert adds c as child i of e. Unless c has its own, it is indented as its neighbours are.
func (e *element) insert(i int, c *element) *element {
	if e.open(); len(e.children) == 0 && strings.TrimSpace(e.rest) == "" {
		e.rest = e.indentation()
	}
	if c.lead == "" && len(e.children) > 0 {
		c.lead = e.children[max(0, i-1)].indentation()
	} else if c.lead == "" && e.indentation() != "" {
		c.lead = e.indentation() + "  "
	}
	e.children, c.parent = slices.Insert(e.children, i, c), e
	return c
}

// add appends a new child with attributes, of which it leaves out the empty ones.
func (e *element) add(name string, pairs ...string) *element {
	return e.insert(len(e.children), e.create(name)).setOptional(pairs...)
}

// ensure returns the child of the given name. If there is none it adds one, as child i.
func (e *element) ensure(name string, i int) *element {
	if c := e.find(name); c != nil {
		return c
	}
	return e.insert(i, e.create(name))
}

// after returns the place that follows the last child with one of names, or else the first place.
func (e *element) after(names ...string) int {
	i := len(e.children)
	for i > 0 && !slices.Contains(names, e.children[i-1].name) {
		i--
	}
	return i
}

// before returns the place of the first child with one of names, or else the last place.
func (e *element) before(names ...string) int {
	if i := slices.IndexFunc(e.children, func(c *element) bool { return slices.Contains(names, c.name) }); i >= 0 {
		return i
	}
	return len(e.children)
}

// place returns the index of e in its parent. It looks from the end, where most are added.
func (e *element) place() int {
	i := len(e.parent.children) - 1
	for e.parent.children[i] != e {
		i--
	}
	return i
}

// detach takes e out of the tree. It may be nil, or out already.
func (e *element) detach() {
	if e != nil && e.parent != nil {
		i := e.place()
		e.parent.children, e.parent = slices.Delete(e.parent.children, i, i+1), nil
	}
}

// removeChildren detaches the chosen children.
func (e *element) removeChildren(chosen func(*element) bool) {
	e.children = slices.DeleteFunc(e.children, func(c *element) bool {
		if chosen(c) {
			c.parent = nil
		}
		return c.parent == nil
	})
}

func named(names ...string) func(*element) bool {
	return func(e *element) bool { return slices.Contains(names, e.name) }
}

// arrange puts members in order, which take over from the list was. Those that
// are in both lists stay in their parents, and trade places only if their order
// has changed. The others join their neighbour in members, or else become child i of e.
func (e *element) arrange(was, members []*element, i func() int) {
	if slices.Equal(was, members) {
		return
	}
	former, stays := setOf(was), map[*element]bool{}
	var staying []*element
	for _, m := range members {
		if stays[m] = former[m] && m.parent != nil; stays[m] {
			staying = append(staying, m)
		}
	}
	if !slices.Equal(staying, slices.DeleteFunc(slices.Clone(was), func(m *element) bool { return !stays[m] })) {
		byParent := map[*element][]*element{}
		for _, m := range staying {
			byParent[m.parent] = append(byParent[m.parent], m)
		}
		for parent, next := range byParent {
			for k, c := range parent.children {
				if stays[c] {
					parent.children[k], next = next[0], next[1:]
				}
			}
		}
	}
	for k, m := range members {
		if stays[m] {
			continue
		}
		switch m.detach(); {
		case k > 0:
			members[k-1].parent.insert(members[k-1].place()+1, m)
		case staying != nil:
			staying[0].parent.insert(staying[0].place(), m)
		default:
			e.insert(i(), m)
		}
	}
}

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}
