package format

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mistara-dev/mistara/core/page"
)

// text writes the Strings of a line. ALTO has no text but theirs, so they must spell the line's.
func (w *altoWriter) text(e *element, was, l *page.Line) {
	if was.ID != "" && was.Text == l.Text && (len(was.Words)+len(l.Words) == 0 || reflect.DeepEqual(was.Words, l.Words)) {
		return
	}
	texts, spaces := spell(l)
	if texts == nil {
		if len(l.Words) > 0 {
			w.opts.losses.add("words that do not spell their line")
		}
		w.wholeText(e, was, l)
		return
	}
	if was.ID == "" {
		w.carryDetails(e, l.ID)
	}
	var members []*element
	for i, word := range l.Words {
		s, old := w.elementOf(word.ID, "String"), cmp.Or(w.oldWords[word.ID], &page.Word{})
		members = append(members, s)
		// A hyphen stays an element of its own as long as it ends the line.
		if hyphen := w.follower[s]; hyphen != nil && hyphen.name == "HYP" && i == len(l.Words)-1 {
			if text, ok := strings.CutSuffix(texts[i], hyphen.attr("CONTENT")); ok {
				texts[i], members = text, append(members, hyphen)
			}
		}
		if space := w.follower[s]; spaces[i] && space != nil && space.name == "SP" && slices.Equal(old.Polygon, word.Polygon) {
			members = append(members, space)
		} else if spaces[i] {
			members = append(members, e.create("SP"))
		}
	}
	isMember := setOf(members)
	e.removeChildren(func(c *element) bool { return named("String", "SP", "HYP")(c) && !isMember[c] })
	e.arrange(slices.DeleteFunc(slices.Clone(e.children), func(c *element) bool { return !isMember[c] }), members, func() int { return len(e.children) })
	for i, word := range l.Words {
		w.word(word, texts[i])
	}
}

// indexFollowers notes the SP or HYP after each String, which goes where the String goes.
func (w *altoWriter) indexFollowers() {
	w.follower = map[*element]*element{}
	for _, l := range w.was.Lines {
		children := w.elements[l.ID].children
		for i := 1; i < len(children); i++ {
			w.follower[children[i-1]] = children[i]
		}
	}
}

// spell returns the content of each word's String, and whether a space follows it.
// It returns nil if the words cannot be matched with the line's text.
func spell(l *page.Line) (texts []string, spaces []bool) {
	if len(l.Words) == 0 {
		return nil, nil
	}
	rest, spelt := strings.TrimSpace(l.Text), true
	for _, word := range l.Words {
		after, ok := strings.CutPrefix(rest, strings.TrimSpace(word.Text))
		rest, spelt = strings.TrimSpace(after), spelt && ok
		texts, spaces = append(texts, word.Text), append(spaces, len(rest) < len(after))
	}
	if !spelt || rest != "" {
		if texts = strings.Fields(l.Text); len(texts) != len(l.Words) {
			return nil, nil
		}
		spaces = append(slices.Repeat([]bool{true}, len(texts)-1), false)
	}
	// Readers put spaces between the Strings of a line that has no SP at all.
	spaces[len(spaces)-1] = len(spaces) > 1 && !slices.Contains(spaces, true)
	return texts, spaces
}

// wholeText writes a line's text as one String.
func (w *altoWriter) wholeText(e *element, was, l *page.Line) {
	var whole *element
	if len(was.Words) == 0 {
		whole = e.find("String")
	}
	e.removeChildren(func(c *element) bool { return named("String", "SP", "HYP")(c) && c != whole })
	for _, word := range l.Words {
		delete(w.elements, word.ID)
	}
	if whole == nil {
		whole = e.add("String").set("CONTENT", l.Text)
		setBox(whole, w.box(e))
		w.carryDetails(whole, l.ID)
	}
	whole.set("CONTENT", l.Text).setOptional("WC", unless(w.origin.details[l.ID].confidence, 0), "CC", "")
}

// word writes a word or a glyph, whose element is in its place.
func (w *altoWriter) word(word page.Word, text string) {
	e, old, confidence := w.elements[word.ID], cmp.Or(w.oldWords[word.ID], &page.Word{}), "WC"
	if !e.has("CONTENT") || e.attr("CONTENT") != text {
		e.set("CONTENT", text).setOptional("CC", "")
	}
	if len(word.Polygon) > 0 && !slices.Equal(old.Polygon, word.Polygon) {
		w.shape(e, word.Polygon)
	}
	if e.name == "Glyph" {
		confidence = "GC"
	} else {
		w.language(e, old.Language, word.Language)
		w.glyphs(e, old.Glyphs, word.Glyphs)
	}
	if old.Confidence != word.Confidence {
		e.setOptional(confidence, unless(min(1, max(0, word.Confidence)), 0))
	}
	if old.ID == "" {
		w.carryDetails(e, word.ID)
	}
}

func (w *altoWriter) glyphs(e *element, was, glyphs []page.Word) {
	glyphs = slices.DeleteFunc(slices.Clone(glyphs), func(g page.Word) bool {
		refused := utf8.RuneCountInString(g.Text) != 1 && w.oldWords[g.ID] == nil
		if refused {
			w.opts.losses.add("glyphs that are not one character")
		}
		return refused
	})
	e.arrange(w.wordElements(was, "Glyph"), w.wordElements(glyphs, "Glyph"), func() int { return len(e.children) })
	for _, g := range glyphs {
		w.word(g, g.Text)
	}
}
