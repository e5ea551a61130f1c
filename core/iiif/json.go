package iiif

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// MaxBytes is the size of the largest document that is read.
const MaxBytes = 64 << 20

// A node is any JSON value of either API. Version 2 calls "id" and "type" "@id"
// and "@type", and most fields may hold an object, a list or just an address.
type node struct{ value any }

func parseJSON(data []byte) (node, error) {
	if len(data) > MaxBytes {
		return node{}, fmt.Errorf("JSON larger than the limit of %d MiB", MaxBytes>>20)
	}
	var n node
	if err := json.Unmarshal(trim(data), &n.value); err != nil {
		return n, fmt.Errorf("not valid JSON: %w", err)
	}
	return n, nil
}

func trim(data []byte) []byte { return bytes.TrimLeft(data, "\ufeff \t\r\n") }

// IsJSON reports whether a file that starts with head may be a IIIF document.
func IsJSON(head []byte) bool { return bytes.HasPrefix(trim(head), []byte("{")) }

func (n node) object() map[string]any {
	object, _ := n.value.(map[string]any)
	return object
}

// all returns the values of the given fields as one list.
func (n node) all(fields ...string) (nodes []node) {
	for _, field := range fields {
		value := n.object()[field]
		list, ok := value.([]any)
		if !ok {
			list = []any{value}
		}
		for _, v := range list {
			if v != nil {
				nodes = append(nodes, node{v})
			}
		}
	}
	return nodes
}

func (n node) first(fields ...string) node { return append(n.all(fields...), node{})[0] }

// String returns a string or a number as text, and "" for anything else.
func (n node) String() string {
	switch v := n.value.(type) {
	case string:
		return strings.TrimSpace(v)
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return ""
}

func (n node) text(fields ...string) string { return n.first(fields...).String() }

// words returns all the strings in the given fields, in lower case, with spaces between.
func (n node) words(fields ...string) string {
	var b strings.Builder
	for _, v := range n.all(fields...) {
		b.WriteString(v.String() + " ")
	}
	return strings.ToLower(b.String())
}

func (n node) id() string {
	s, _ := n.value.(string)
	return cmp.Or(strings.TrimSpace(s), n.text("id", "@id"))
}

// kind returns the type without its prefix and in lower case, as publishers vary in both.
func (n node) kind() string {
	t := n.text("type", "@type")
	return strings.ToLower(t[strings.LastIndex(t, ":")+1:])
}

// count returns a positive whole number, which some publishers quote, or else 0.
func (n node) count() int {
	v, err := strconv.ParseFloat(n.String(), 64)
	if err != nil || !(v >= 1) {
		return 0
	}
	return int(min(1<<31-1, v+0.5))
}

func (n node) size() (width, height int) { return n.first("width").count(), n.first("height").count() }

// resolve returns an address that may be relative to base.
func resolve(address, base string) string {
	if address == "" || base == "" || strings.Contains(address, "://") {
		return address
	}
	if b, err := url.Parse(base); err == nil {
		if u, err := b.Parse(address); err == nil {
			return u.String()
		}
	}
	return address
}

// localised picks the reader's language from version 3's language map or version
// 2's values. It applies clean to each of several values, as only some may be HTML.
func localised(values []node, languages []string, clean func(string) string) string {
	primary := func(tag string) string {
		tag, _, _ = strings.Cut(strings.ToLower(tag), "-")
		return cmp.Or(tag, "none")
	}
	texts, first := map[string][]string{}, ""
	add := func(language string, value node) {
		if text := clean(value.String()); text != "" {
			language = primary(language)
			texts[language], first = append(texts[language], text), cmp.Or(first, language)
		}
	}
	for _, value := range values {
		switch object := value.object(); {
		case object == nil:
			add("", value)
		case object["@value"] != nil:
			add(value.text("@language"), value.first("@value"))
		default:
			for _, language := range slices.Sorted(maps.Keys(object)) {
				for _, v := range value.all(language) {
					add(language, v)
				}
			}
		}
	}
	for _, language := range append(slices.Clip(languages), "none", "en", first) {
		if chosen := texts[primary(language)]; chosen != nil {
			const maxRunes = 2000
			text := []rune(strings.Join(chosen, "; "))
			return string(text[:min(len(text), maxRunes)])
		}
	}
	return ""
}

// withoutMarkup returns the words of a value that is HTML, which the specification
// marks by its first and last character.
func withoutMarkup(text string) string {
	if !strings.HasPrefix(text, "<") || !strings.HasSuffix(text, ">") {
		return text
	}
	var b strings.Builder
	for part := range strings.SplitSeq(text, "<") {
		tag, after, _ := strings.Cut(part, ">")
		if tag = strings.ToLower(tag); strings.HasPrefix(tag, "br") || tag == "/p" {
			b.WriteByte(' ')
		}
		b.WriteString(after)
	}
	return strings.Join(strings.Fields(html.UnescapeString(b.String())), " ")
}

// parseBox reads "x,y,w,h". It returns nil for anything else, or for a box without area.
func parseBox(text string) *[4]float64 {
	var box [4]float64
	parts := strings.Split(text, ",")
	if len(parts) != len(box) {
		return nil
	}
	for i, part := range parts {
		v, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || !(v > -1e9 && v < 1e9) || i >= 2 && v <= 0 {
			return nil
		}
		box[i] = v
	}
	return &box
}

// fragmentOf returns the box that a target selects of a whole of the given size, or nil.
func fragmentOf(target node, width, height int) *[4]float64 {
	selector := target.first("selector")
	for _, text := range []string{selector.text("value"), selector.first("default").text("value"), target.id()} {
		if _, value, ok := strings.Cut(text, "xywh="); ok {
			value, _, _ = strings.Cut(strings.TrimPrefix(value, "pixel:"), "&")
			value, percent := strings.CutPrefix(value, "percent:")
			box := parseBox(value)
			for i := 0; percent && box != nil && i < len(box); i++ {
				box[i] *= float64([]int{width, height}[i%2]) / 100
			}
			return box
		}
	}
	return nil
}
