package format

import (
	"slices"
	"strconv"
	"strings"
)

// A textStyle is a font, as far as PAGE and ALTO can both describe it.
type textStyle struct {
	family, size string
	flags        uint // a bit for each of styleFlags
}

// styleFlags pair a boolean attribute of PAGE's TextStyle with a word in an attribute of ALTO's.
var styleFlags = [...]struct{ page, attribute, word string }{
	{"bold", "FONTSTYLE", "bold"}, {"italic", "FONTSTYLE", "italics"}, {"underlined", "FONTSTYLE", "underline"},
	{"subscript", "FONTSTYLE", "subscript"}, {"superscript", "FONTSTYLE", "superscript"},
	{"strikethrough", "FONTSTYLE", "strikethrough"}, {"smallCaps", "FONTSTYLE", "smallcaps"},
	{"serif", "FONTTYPE", "serif"}, {"monospace", "FONTWIDTH", "fixed"},
}

func fontSize(text string) string {
	if v, err := strconv.ParseFloat(text, 64); err == nil && v > 0 && v < maxCoordinate {
		return number(v)
	}
	return ""
}

func readPAGEStyle(e *element) textStyle {
	s := textStyle{family: e.word("fontFamily"), size: fontSize(e.word("fontSize"))}
	for i, flag := range styleFlags {
		if value := e.word(flag.page); value == "true" || value == "1" {
			s.flags |= 1 << i
		}
	}
	return s
}

func (s textStyle) writePAGE(e *element) {
	e.setOptional("fontFamily", s.family, "fontSize", s.size)
	for i, flag := range styleFlags {
		if s.flags>>i&1 == 1 {
			e.set(flag.page, "true")
		}
	}
}

// readALTOStyle reads a TextStyle, which may be nil, and the further words of a String's STYLE.
func readALTOStyle(e *element, more string) textStyle {
	s := textStyle{family: e.word("FONTFAMILY"), size: fontSize(e.word("FONTSIZE"))}
	for i, flag := range styleFlags {
		if slices.Contains(strings.Fields(e.attr(flag.attribute)+" "+more), flag.word) {
			s.flags |= 1 << i
		}
	}
	return s
}

func (s textStyle) writeALTO(e *element) {
	e.setOptional("FONTFAMILY", s.family, "FONTSIZE", s.size)
	for i, flag := range styleFlags {
		if s.flags>>i&1 == 1 {
			e.set(flag.attribute, strings.TrimSpace(e.attr(flag.attribute)+" "+flag.word))
		}
	}
}
