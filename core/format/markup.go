package format

import (
	"bufio"
	"encoding/xml"
	"io"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
)

// A markup writes indented XML. Attributes are pairs of a name and a value,
// and one whose name ends in "?" is left out if it is empty.
type markup struct {
	w    *bufio.Writer // it keeps the first error for finish
	open []string
}

func newMarkup(w io.Writer) *markup {
	m := &markup{w: bufio.NewWriter(w)}
	m.raw(xml.Header)
	return m
}

func (m *markup) raw(parts ...string) {
	for _, s := range parts {
		_, _ = m.w.WriteString(s)
	}
}

// escaped writes s, with U+FFFD for each character that XML cannot hold.
func (m *markup) escaped(s string) { _ = xml.EscapeText(m.w, []byte(s)) }

func (m *markup) tag(name string, attrs []string) {
	m.raw(strings.Repeat("  ", len(m.open)), "<", name)
	for i := 0; i < len(attrs); i += 2 {
		if key, optional := strings.CutSuffix(attrs[i], "?"); !optional || attrs[i+1] != "" {
			m.raw(" ", key, `="`)
			m.escaped(attrs[i+1])
			m.raw(`"`)
		}
	}
}

func (m *markup) start(name string, attrs ...string) {
	m.tag(name, attrs)
	m.raw(">\n")
	m.open = append(m.open, name)
}

func (m *markup) end() {
	last := len(m.open) - 1
	m.raw(strings.Repeat("  ", last), "</", m.open[last], ">\n")
	m.open = m.open[:last]
}

func (m *markup) empty(name string, attrs ...string) {
	m.tag(name, attrs)
	m.raw("/>\n")
}

func (m *markup) text(name, text string, attrs ...string) {
	m.tag(name, attrs)
	m.raw(">")
	m.escaped(text)
	m.raw("</", name, ">\n")
}

// finish ends the elements that are open.
func (m *markup) finish() error {
	for len(m.open) > 0 {
		m.end()
	}
	return m.w.Flush()
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// pointList spells points apart by spaces, with comma between x and y.
func pointList(points []geom.Point, comma string) string {
	parts := make([]string, len(points))
	for i, p := range points {
		parts[i] = number(p.X) + comma + number(p.Y)
	}
	return strings.Join(parts, " ")
}
