package format

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/mistara-dev/mistara/core/geom"
)

// An element is a node of an XML file, without its namespace. A nil element
// reads as an empty one.
type element struct {
	name     string
	attrs    []xml.Attr
	content  []byte
	children []*element
	line     int
}

// parseXML returns the root element. It neither fetches nor expands entities.
func parseXML(data []byte) (*element, error) {
	d := xml.NewDecoder(bytes.NewReader(data))
	open, count := []*element{{}}, 0
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		parent := open[len(open)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > maxDepth {
				return nil, fmt.Errorf("XML nested deeper than the limit of %d", maxDepth)
			}
			if count++; count > maxElements {
				return nil, fmt.Errorf("more XML elements than the limit of %d", maxElements)
			}
			e := &element{name: t.Name.Local, attrs: t.Attr}
			e.line, _ = d.InputPos()
			parent.children = append(parent.children, e)
			open = append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.children) == 0 {
				parent.content = append(parent.content, t...)
			}
		}
	}
	if n := len(open[0].children); n != 1 {
		return nil, fmt.Errorf("XML with %d root elements", n)
	}
	return open[0].children[0], nil
}

// all yields the children of the given name.
func (e *element) all(name string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		if e == nil {
			return
		}
		for _, c := range e.children {
			if c.name == name && !yield(c) {
				return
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

func (e *element) attr(name string) string {
	if e != nil {
		for _, a := range e.attrs {
			if a.Name.Local == name {
				return a.Value
			}
		}
	}
	return ""
}

// word returns an attribute in which spaces at the ends mean nothing.
func (e *element) word(name string) string { return strings.TrimSpace(e.attr(name)) }

func (e *element) text() string {
	if e == nil {
		return ""
	}
	return string(e.content)
}

// A numberReader reads attributes of numbers and keeps the first error.
type numberReader struct{ err error }

func (r *numberReader) fail(e *element, name, problem string) {
	if r.err == nil {
		r.err = fmt.Errorf("line %d: %s of <%s> %s", e.line, name, e.name, problem)
	}
}

// list reads numbers that are apart by spaces, commas or brackets.
func (r *numberReader) list(e *element, name string) (values []float64) {
	apart := func(c rune) bool { return c == ',' || c == '(' || c == ')' || unicode.IsSpace(c) }
	for field := range strings.FieldsFuncSeq(e.attr(name), apart) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || !(math.Abs(v) <= maxCoordinate) {
			r.fail(e, name, fmt.Sprintf("has %.20q, which is not a coordinate", field))
			return nil
		}
		values = append(values, v)
	}
	return values
}

// one reads a number, which is 0 if absent. It may have a decimal comma.
func (r *numberReader) one(e *element, name string) float64 {
	text := e.word(name)
	if text == "" {
		return 0
	}
	// "1,234" is a thousand to some and one to others.
	if whole, part, ok := strings.Cut(text, ","); ok && (len(part) != 3 || whole == "0") {
		text = whole + "." + part
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(v) <= maxCoordinate) {
		r.fail(e, name, fmt.Sprintf("is %.20q, which is not a coordinate", text))
		return 0
	}
	return v
}

func (r *numberReader) size(e *element, name string) int {
	v := r.one(e, name)
	if v < 0 {
		r.fail(e, name, "is negative")
	}
	return int(math.Round(v))
}

func (r *numberReader) points(e *element, name string) (points []geom.Point) {
	values := r.list(e, name)
	if len(values)%2 != 0 {
		r.fail(e, name, "has an odd count of coordinates")
	}
	for i := 1; i < len(values); i += 2 {
		points = append(points, geom.Pt(values[i-1], values[i]))
	}
	return points
}

// ring drops a last point that repeats the first.
func ring(points []geom.Point) geom.Polygon {
	if n := len(points); n > 1 && points[0] == points[n-1] {
		return points[:n-1]
	}
	return points
}
