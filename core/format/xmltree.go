package format

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
)

// An element is a node of an XML file, without its namespace. A nil element
// reads as an empty one.
//
// It keeps its own markup, so that a saved file differs only in the bytes that
// were edited. A DOM that is built from the tokens of encoding/xml cannot: they
// lose quotes, CDATA, and the difference between a line break and &#10; in an attribute.
type element struct {
	name     string
	attrs    []attribute
	content  []byte // the text before the first child
	children []*element
	parent   *element
	line     int
	used     bool // a reader has asked for it

	// The markup is lead, startTag, that of the children, rest and endTag.
	lead, startTag, rest, endTag string
}

type attribute struct {
	name, value string
	used        bool
}

// parseXML returns the document, whose only child is the root element. It neither
// fetches nor expands entities. With html it forgives what a browser would.
func parseXML(text string, html bool) (*element, error) {
	skipped := len(xmlDeclaration(text)) // it is dealt with, and encoding/xml would refuse version 1.1
	d := xml.NewDecoder(strings.NewReader(text[skipped:]))
	if html {
		d.Strict, d.AutoClose, d.Entity = false, xml.HTMLAutoClose, xml.HTMLEntity
	}
	document := &element{}
	open, depth, elements, lastTag := document, 0, 0, 0
	for {
		from := skipped + int(d.InputOffset())
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		to := skipped + int(d.InputOffset())
		switch t := token.(type) {
		case xml.StartElement:
			if depth++; depth > maxDepth {
				return nil, fmt.Errorf("XML nested deeper than the limit of %d", maxDepth)
			}
			if elements++; elements > maxElements {
				return nil, fmt.Errorf("more XML elements than the limit of %d", maxElements)
			}
			e := &element{name: t.Name.Local, attrs: make([]attribute, len(t.Attr)), parent: open, lead: text[lastTag:from], startTag: text[from:to]}
			for i, a := range t.Attr {
				if e.attrs[i] = (attribute{name: a.Name.Local, value: a.Value}); a.Name.Space == "xmlns" {
					e.attrs[i].name = "xmlns:" + a.Name.Local
				}
			}
			e.line, _ = d.InputPos()
			open.children = append(open.children, e)
			open, lastTag = e, to
		case xml.EndElement:
			open.rest, open.endTag = text[lastTag:from], text[from:to]
			open, depth, lastTag = open.parent, depth-1, to
		case xml.CharData:
			if html { // an element's content is then all the text within it
				for e := open; e != nil && e.attr("class") != "ocr_page"; e = e.parent {
					e.content = append(e.content, t...)
				}
			} else if len(open.children) == 0 {
				open.content = append(open.content, t...)
			}
		}
	}
	if n := len(document.children); n != 1 {
		return nil, fmt.Errorf("XML with %d root elements", n)
	}
	document.rest = text[lastTag:]
	return document, nil
}

// all yields the children of the given name.
func (e *element) all(name string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		if e == nil {
			return
		}
		for _, c := range e.children {
			if c.name == name {
				if c.used = true; !yield(c) {
					return
				}
			}
		}
	}
}

// find follows the first child of each name in turn.
func (e *element) find(path ...string) *element {
	if len(path) == 0 {
		return e
	}
	for c := range e.all(path[0]) {
		return c.find(path[1:]...)
	}
	return nil
}

// walk visits the elements below e in the file's order.
func (e *element) walk(visit func(*element)) {
	if e == nil {
		return
	}
	for _, c := range e.children {
		visit(c)
		c.walk(visit)
	}
}

// attrIndex returns the place of an attribute in e.attrs, or −1.
func (e *element) attrIndex(name string) int {
	if e != nil {
		for i := range e.attrs {
			if e.attrs[i].name == name {
				return i
			}
		}
	}
	return -1
}

func (e *element) has(name string) bool { return e.attrIndex(name) >= 0 }

func (e *element) attr(name string) string {
	i := e.attrIndex(name)
	if i < 0 {
		return ""
	}
	e.attrs[i].used = true
	return e.attrs[i].value
}

// word returns an attribute in which spaces at the ends mean nothing.
func (e *element) word(name string) string { return strings.TrimSpace(e.attr(name)) }

// lookUp returns what meanings has for the value of an attribute. One with
// another value does not count as used.
func (e *element) lookUp(name string, meanings map[string]string) string {
	i := e.attrIndex(name)
	if i < 0 {
		return ""
	}
	meaning, known := meanings[strings.TrimSpace(e.attrs[i].value)]
	e.attrs[i].used = known
	return meaning
}

func (e *element) text() string {
	if e == nil {
		return ""
	}
	return string(e.content)
}
